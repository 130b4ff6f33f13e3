//! The array as bits.

use atomic_array::raw::core::Bit;

use crate::array::{access_cost, subject};
use crate::call::{Call, Reply, cost};
use crate::integer::bit_index;
use crate::{atoms, list};

/// The last two arguments are the constant replies for a clear and a set bit.
#[inline(always)]
pub fn one<'a>(call: &Call<'a>, act: impl FnOnce(Bit<'a>) -> bool) -> Reply<'a> {
    match subject(call)?
        .cells()
        .bits()
        .bit(bit_index(call.argument(1)))
    {
        Ok(bit) => Ok(call.argument(2 + usize::from(act(bit)))),
        Err(_) => call.out_of_bounds(),
    }
}

pub fn set_many<'a>(call: &Call<'a>) -> Reply<'a> {
    let array = subject(call)?;
    let indexes = list::read(call, call.argument(1), access_cost(array), |term| {
        Ok(bit_index(term))
    })?;
    match array.cells().bits().set_many(indexes.iter().copied()) {
        Ok(()) => call.ok(atoms::nil()),
        Err(_) => call.out_of_bounds(),
    }
}

pub fn test_many<'a>(call: &Call<'a>) -> Reply<'a> {
    let array = subject(call)?;
    let indexes = list::read(call, call.argument(1), access_cost(array), |term| {
        Ok(bit_index(term))
    })?;
    let Ok(bits) = array.cells().bits().test_many(indexes.iter().copied()) else {
        return call.out_of_bounds();
    };
    let booleans = [call.encode(false), call.encode(true)];
    call.ok(list::make(
        call,
        indexes.len(),
        bits.map(|bit| booleans[usize::from(bit)]),
    )?)
}

pub fn count_ones<'a>(call: &Call<'a>) -> Reply<'a> {
    let array = subject(call)?;
    call.spend(array.cells().size(), cost::READ)?;
    Ok(call.encode(array.count_ones()))
}
