//! Operations on many cells. Each declares its cost before it changes anything,
//! so that a long one can start again on a dirty scheduler.

use atomic_array::raw::core::{CELL_BYTES, Cells, cells_in_bytes};
use atomic_array::{ByteOrder, Error};
use rustler::{Binary, NewBinary};

use crate::array::{self, access_cost, read_signedness, subject};
use crate::call::{Call, Reply, Stop, cost, has_room};
use crate::{atoms, integer, list};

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

/// The subject's cells, paid for at `each` apiece.
fn all_cells<'a>(call: &Call<'a>, each: usize) -> Result<Cells<'a>, Stop> {
    let cells = subject(call)?.cells();
    call.spend(cells.size(), each)?;
    Ok(cells)
}

#[inline]
fn integers<'a>(
    call: &Call<'a>,
    cells: Cells<'_>,
    length: usize,
    values: impl Iterator<Item = u64>,
) -> Reply<'a> {
    list::make(
        call,
        length,
        values.map(|bits| integer::term(call, bits, cells.signedness())),
    )
}

pub fn from_list<'a>(call: &Call<'a>) -> Reply<'a> {
    let signedness = read_signedness(call, 1)?;
    let values = list::read(call, call.argument(0), cost::WRITE, |term| {
        integer::listed_bits(call, term)
    })?;
    let size = values.len();
    match array::create(call, size as u64, signedness, values)? {
        Ok(array) => call.ok(array),
        Err(error) => call.error(array::new_error(call, error, size)),
    }
}

/// The Erlang side has checked that the first argument is whole bytes. Reading
/// a binary that starts mid-byte copies it, so that side also says how long it is.
pub fn from_bit_array<'a>(call: &Call<'a>) -> Reply<'a> {
    let (signedness, order) = (read_signedness(call, 1)?, read_byte_order(call, 2)?);
    call.spend(call.decode::<usize>(3)? / CELL_BYTES, cost::WRITE)?;
    let bytes: Binary = call.decode(0)?;
    let Ok(size) = cells_in_bytes(bytes.len()) else {
        return call.error(call.pair(atoms::partial_cell(), bytes.len() as u64 * 8));
    };
    match array::create(call, size as u64, signedness, order.decode_all(&bytes))? {
        Ok(array) => call.ok(array),
        Err(error) => {
            call.error(call.pair(atoms::cannot_create(), array::new_error(call, error, size)))
        }
    }
}

pub fn to_bit_array<'a>(call: &Call<'a>) -> Reply<'a> {
    let (cells, order) = (all_cells(call, cost::WRITE)?, read_byte_order(call, 1)?);
    let length = cells.size() * CELL_BYTES;
    if length > 1 << 16 && !has_room(length) {
        return Err(Stop::OutOfMemory);
    }
    let mut binary = NewBinary::new(call.env, length);
    for (bytes, bits) in binary.as_chunks_mut().0.iter_mut().zip(cells.values()) {
        *bytes = order.encode(bits);
    }
    Ok(binary.into())
}

pub fn window<'a>(call: &Call<'a>) -> Reply<'a> {
    let (start, count) = (
        integer::index(call.argument(1)),
        integer::index(call.argument(2)),
    );
    let cells = subject(call)?.cells().window(start, count);
    integers(call, cells, cells.size(), cells.values())
}

pub fn drain<'a>(call: &Call<'a>) -> Reply<'a> {
    let cells = all_cells(call, cost::WRITE)?;
    integers(call, cells, cells.size(), cells.drain())
}

pub fn fill<'a>(call: &Call<'a>) -> Reply<'a> {
    all_cells(call, cost::WRITE)?.fill(integer::bits(call.argument(1))?);
    Ok(call.encode(atoms::nil()))
}

pub fn sum<'a>(call: &Call<'a>) -> Reply<'a> {
    let cells = all_cells(call, cost::READ)?;
    Ok(integer::term(call, cells.sum(), cells.signedness()))
}

pub fn get_many<'a>(call: &Call<'a>) -> Reply<'a> {
    let array = subject(call)?;
    let indexes = list::read(call, call.argument(1), access_cost(array), |term| {
        Ok(integer::index(term))
    })?;
    let Ok(values) = array.cells().get_many(indexes.iter().copied()) else {
        return call.out_of_bounds();
    };
    call.ok(integers(call, array.cells(), indexes.len(), values)?)
}

pub fn add_many<'a>(call: &Call<'a>) -> Reply<'a> {
    let array = subject(call)?;
    let amounts = list::read(call, call.argument(1), access_cost(array), |term| {
        let [index, amount] = list::read_pair(call, term)?;
        Ok((integer::index(index), integer::listed_bits(call, amount)?))
    })?;
    match array.cells().add_many(amounts.iter().copied()) {
        Ok(()) => call.ok(atoms::nil()),
        Err(_) => call.out_of_bounds(),
    }
}

pub fn merge<'a>(call: &Call<'a>) -> Reply<'a> {
    let (source, operation) = (
        array::TYPE.get(call.argument(1))?,
        integer::operation(call.argument(2))?,
    );
    match all_cells(call, cost::READ + cost::WRITE)?.merge(source.cells(), operation) {
        Ok(()) => call.ok(atoms::nil()),
        Err(Error::SizeMismatch) => call.error(atoms::size_mismatch()),
        Err(_) => call.error(atoms::signedness_mismatch()),
    }
}
