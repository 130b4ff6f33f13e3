//! Operations on many cells. Each is a job (see `job.rs`), and checks all of its arguments
//! before the first stage that changes a cell.

use std::ops::Range;

use atomic_array::raw::core::{CELL_BYTES, Cells, check_merge};
use atomic_array::{ByteOrder, Error};
use rustler::{Binary, OwnedBinary, Term, sys};

use crate::array::{self, access_cost, read_signedness, subject};
use crate::call::{Call, NifTable, Reply, Stop, cost, has_room, nifs};
use crate::job::{self, Job, Work};
use crate::{atoms, integer, list};

pub const FUNCTIONS: NifTable = nifs! {
    c"from_list" / 2 => |call| job::run(call, from_list),
    c"from_bit_array" / 4 => |call| job::run(call, from_bit_array),
    c"to_bit_array" / 2 => |call| job::run(call, to_bit_array),
    c"window" / 3 => |call| job::run(call, window),
    c"drain" / 1 => |call| job::run(call, drain),
    c"fill" / 2 => |call| job::run(call, fill),
    c"sum" / 1 => |call| job::run(call, sum),
    c"get_many" / 2 => |call| job::run(call, get_many),
    c"add_many" / 2 => |call| job::run(call, add_many),
    c"merge" / 3 => |call| job::run(call, merge),
};

fn read_byte_order(call: &Call<'_>, position: usize) -> Result<ByteOrder, Stop> {
    let term = call.argument(position);
    if atoms::little_endian() == term {
        Ok(ByteOrder::Little)
    } else if atoms::big_endian() == term {
        Ok(ByteOrder::Big)
    } else {
        Err(Stop::BadArgument)
    }
}

/// Runs a stage that passes all of `cells` to `act`, one slice at a time, together with the
/// slice's range of indexes. `each` is the cost of one cell.
#[inline]
fn each_slice<'a>(
    job: &mut Job<'_, '_>,
    cells: Cells<'a>,
    each: usize,
    mut act: impl FnMut(&mut Work, Cells<'a>, Range<usize>) -> Result<(), Stop>,
) -> Result<(), Stop> {
    job.slices(cells.size(), each, |work, range| {
        act(work, cells.window(range.start, range.len()), range)
    })
}

/// Builds an Erlang list of the values that `take` yields for each slice of `cells`.
#[inline]
fn to_list<'a, Values: Iterator<Item = u64>>(
    job: &mut Job<'_, 'a>,
    cells: Cells<'a>,
    each: usize,
    take: impl Fn(Cells<'a>) -> Values,
) -> Reply<'a> {
    let call = job.call;
    list::expect(job, cells.size())?;
    each_slice(job, cells, each, |work, slice, _| {
        work.words.extend(take(slice));
        Ok(())
    })?;
    list::make(job, |bits| integer::term(call, bits, cells.signedness()))
}

#[inline(always)]
fn checked_index(cells: Cells<'_>, term: Term<'_>) -> Result<u64, Stop> {
    let index = integer::index(term);
    Ok(cells.cell(index).map(|_| index as u64)?)
}

fn from_list<'a>(job: &mut Job<'_, 'a>) -> Reply<'a> {
    let (call, signedness) = (job.call, read_signedness(job.call, 1)?);
    list::read(job, 0, |term| Ok([integer::item_bits(call, term)?]))?;
    let size = job.work.words.len();
    let array = match array::create(job, size as u64, signedness)? {
        Ok(array) => array,
        Err(error) => return call.error(array::new_error(call, error, size)),
    };
    each_slice(
        job,
        array::read(array)?.cells(),
        cost::WRITE,
        |work, slice, range| {
            slice.write(work.words[range].iter().copied());
            Ok(())
        },
    )?;
    call.ok(array)
}

/// Creates an array from a binary. The Erlang caller has checked that the binary is a whole
/// number of cells, and passes its length as the last argument.
///
/// The BEAM copies a binary that starts in the middle of a byte as soon as a NIF inspects
/// it. The binary is therefore inspected in slices, so that no single copy takes long.
fn from_bit_array<'a>(job: &mut Job<'_, 'a>) -> Reply<'a> {
    let call = job.call;
    let (signedness, order) = (read_signedness(call, 1)?, read_byte_order(call, 2)?);
    let (env, bytes) = (call.env.as_c_arg(), call.argument(0).as_c_arg());
    let size = call.decode::<usize>(3)? / CELL_BYTES;
    let array = match array::create(job, size as u64, signedness)? {
        Ok(array) => array,
        Err(error) => {
            return call
                .error(call.pair(atoms::cannot_create(), array::new_error(call, error, size)));
        }
    };
    each_slice(
        job,
        array::read(array)?.cells(),
        2 * cost::WRITE,
        |_, slice, range| {
            let (start, length) = (range.start * CELL_BYTES, range.len() * CELL_BYTES);
            // SAFETY: the part is within the binary. This function is not exported, and
            // its one caller takes the length from the binary itself.
            let part = unsafe { call.wrap(sys::enif_make_sub_binary(env, bytes, start, length)) };
            let part = Binary::from_term(part).map_err(|_| Stop::BadArgument)?;
            slice.write(order.decode_all(&part));
            Ok(())
        },
    )?;
    call.ok(array)
}

fn to_bit_array<'a>(job: &mut Job<'_, 'a>) -> Reply<'a> {
    let (cells, order) = (subject(job.call)?.cells(), read_byte_order(job.call, 1)?);
    let length = cells.size() * CELL_BYTES;
    each_slice(job, cells, cost::WRITE, |work, slice, range| {
        if range.start == 0 && length > 1 << 16 && !has_room(length) {
            return Err(Stop::OutOfMemory);
        }
        let binary = work.bytes.get_or_insert_with(|| OwnedBinary::new(length));
        for (bytes, bits) in binary.as_chunks_mut().0[range]
            .iter_mut()
            .zip(slice.values())
        {
            *bytes = order.encode(bits);
        }
        Ok(())
    })?;
    let binary = job.work.bytes.take().ok_or(Stop::Panicked)?;
    Ok(binary.release(job.call.env).into())
}

fn window<'a>(job: &mut Job<'_, 'a>) -> Reply<'a> {
    let [start, count] = [1, 2].map(|position| integer::index(job.call.argument(position)));
    let cells = subject(job.call)?.cells().window(start, count);
    to_list(job, cells, cost::READ, Cells::values)
}

fn drain<'a>(job: &mut Job<'_, 'a>) -> Reply<'a> {
    to_list(job, subject(job.call)?.cells(), cost::WRITE, Cells::drain)
}

fn fill<'a>(job: &mut Job<'_, 'a>) -> Reply<'a> {
    let cells = subject(job.call)?.cells();
    let value = integer::bits(job.call.argument(1))?;
    each_slice(job, cells, cost::WRITE, |_, slice, _| {
        slice.fill(value);
        Ok(())
    })?;
    Ok(job.call.encode(atoms::nil()))
}

fn sum<'a>(job: &mut Job<'_, 'a>) -> Reply<'a> {
    let cells = subject(job.call)?.cells();
    each_slice(job, cells, cost::READ, |work, slice, _| {
        work.total = work.total.wrapping_add(slice.sum());
        Ok(())
    })?;
    Ok(integer::term(job.call, job.work.total, cells.signedness()))
}

fn get_many<'a>(job: &mut Job<'_, 'a>) -> Reply<'a> {
    let (call, array) = (job.call, subject(job.call)?);
    let cells = array.cells();
    list::read(job, 1, |term| Ok([checked_index(cells, term)?]))?;
    let length = job.work.words.len();
    list::expect(job, length)?;
    job.slices(length, access_cost(array), |work, range| {
        for word in &mut work.words[range] {
            *word = cells.cell(*word as usize)?.get();
        }
        Ok(())
    })?;
    call.ok(list::make(job, |bits| {
        integer::term(call, bits, cells.signedness())
    })?)
}

fn add_many<'a>(job: &mut Job<'_, 'a>) -> Reply<'a> {
    let (call, array) = (job.call, subject(job.call)?);
    let cells = array.cells();
    list::read(job, 1, |term| {
        let [index, amount] = list::read_pair(call, term)?;
        Ok([
            checked_index(cells, index)?,
            integer::item_bits(call, amount)?,
        ])
    })?;
    job.slices(
        job.work.words.len() / 2,
        access_cost(array),
        |work, range| {
            let amounts = work.words.as_chunks().0[range].iter();
            Ok(cells.add_many(amounts.map(|&[index, amount]| (index as usize, amount)))?)
        },
    )?;
    call.ok(atoms::nil())
}

fn merge<'a>(job: &mut Job<'_, 'a>) -> Reply<'a> {
    let call = job.call;
    let cells = subject(call)?.cells();
    let source = array::read(call.argument(1))?.cells();
    let operation = integer::operation(call.argument(2))?;
    match check_merge(
        (cells.size(), cells.signedness()),
        (source.size(), source.signedness()),
    ) {
        Ok(()) => {}
        Err(Error::SizeMismatch) => return call.error(atoms::size_mismatch()),
        Err(_) => return call.error(atoms::signedness_mismatch()),
    }
    each_slice(job, cells, cost::READ + cost::WRITE, |_, slice, range| {
        Ok(slice.merge(source.window(range.start, range.len()), operation)?)
    })?;
    call.ok(atoms::nil())
}
