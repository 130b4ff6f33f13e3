//! The array as bits.

use std::ptr::NonNull;

use atomic_array::raw::RawArray;
use atomic_array::raw::core::Bit;

use crate::array::{access_cost, subject};
use crate::call::{Call, NifTable, Reply, Stop, cost, nifs};
use crate::integer::bit_index;
use crate::job::{self, Job};
use crate::{atoms, list};

pub const FUNCTIONS: NifTable = nifs! {
    c"get_bit" / 4 => |call| on_bit(call, |bit| bit.get()),
    c"set_bit" / 4 => |call| on_bit(call, |bit| bit.set()),
    c"clear_bit" / 4 => |call| on_bit(call, |bit| bit.clear()),
    c"toggle_bit" / 4 => |call| on_bit(call, |bit| bit.toggle()),
    c"set_bits" / 2 => |call| job::run(call, set_many),
    c"test_bits" / 2 => |call| job::run(call, test_many),
    c"count_ones" / 1 => |call| job::run(call, count_ones),
};

/// Applies `act` to one bit. The call's last two arguments are the replies `{ok, false}`
/// and `{ok, true}`, which Erlang passes in so that the NIF need not allocate them.
#[inline(always)]
fn on_bit<'a>(call: &Call<'a>, act: impl FnOnce(Bit<'a>) -> bool) -> Reply<'a> {
    match subject(call)?
        .cells()
        .bits()
        .bit(bit_index(call.argument(1)))
    {
        Ok(bit) => Ok(call.argument(2 + usize::from(act(bit)))),
        Err(_) => call.out_of_bounds(),
    }
}

/// Reads the list of bit indexes into the job's words. It checks them all, so that a bad
/// index is found before any bit changes.
fn read_indexes<'a>(job: &mut Job<'_, 'a>) -> Result<&'a RawArray, Stop> {
    let array = subject(job.call)?;
    let bits = array.cells().bits();
    list::read(job, 1, |term| {
        let index = bit_index(term);
        Ok(bits.bit(index).map(|_| [index])?)
    })?;
    Ok(array)
}

fn set_many<'a>(job: &mut Job<'_, 'a>) -> Reply<'a> {
    let array = read_indexes(job)?;
    job.slices(job.work.words.len(), access_cost(array), |work, range| {
        Ok(array
            .cells()
            .bits()
            .set_many(work.words[range].iter().copied())?)
    })?;
    job.call.ok(atoms::nil())
}

fn test_many<'a>(job: &mut Job<'_, 'a>) -> Reply<'a> {
    let (call, array) = (job.call, read_indexes(job)?);
    let (bits, length) = (array.cells().bits(), job.work.words.len());
    list::expect(job, length)?;
    job.slices(length, access_cost(array), |work, range| {
        for word in &mut work.words[range] {
            *word = bits.bit(*word)?.get().into();
        }
        Ok(())
    })?;
    let booleans = [call.encode(false), call.encode(true)];
    call.ok(list::make(job, |bit| booleans[usize::from(bit != 0)])?)
}

fn count_ones<'a>(job: &mut Job<'_, 'a>) -> Reply<'a> {
    let array = subject(job.call)?;
    job.slices(array.cells().size(), cost::READ, |work, range| {
        let atomics = NonNull::from(&array.atomics()[range]);
        // SAFETY: `array` outlives this handle.
        work.total +=
            unsafe { RawArray::borrowing(atomics, array.cells().signedness()) }.count_ones();
        Ok(())
    })?;
    Ok(job.call.encode(job.work.total))
}
