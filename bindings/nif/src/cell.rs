//! Operations on one cell. The arguments start with the array and the index.
//!
//! A function that replies `{ok, nil}` on success receives that term as its last argument.
//! Erlang has it as a literal, whereas the NIF would have to allocate it on every call.

use atomic_array::raw::core::Cell;
use atomic_array::{Operation, Signedness};
use rustler::Term;

use crate::call::{Call, NifTable, Reply, Stop, nifs};
use crate::integer::{self, bits};
use crate::{array, atoms};

pub const FUNCTIONS: NifTable = nifs! {
    c"get" / 2 => |call| reply_with_number(call, Cell::get),
    c"get_or" / 3 => get_or,
    c"set" / 4 => |call| reply_with_nil(call, Cell::set),
    c"add" / 4 => |call| apply(call, Operation::Add),
    c"subtract" / 4 => |call| apply(call, Operation::Subtract),
    c"add_get" / 3 => add_get,
    c"exchange" / 3 => exchange,
    c"compare_exchange" / 5 => compare_exchange,
    c"replace" / 4 => replace,
    c"fetch" / 4 => fetch,
    c"add_within" / 5 => add_within,
};

/// Returns the cell that the first two arguments name, or `None` if the index is out of
/// bounds.
#[inline(always)]
fn locate<'a>(call: &Call<'a>) -> Result<Option<(Cell<'a>, Signedness)>, Stop> {
    let index = integer::index(call.argument(1));
    let cells = array::subject(call)?.cells();
    Ok(cells
        .cell(index)
        .ok()
        .map(|cell| (cell, cells.signedness())))
}

/// Applies `act` to the cell, and replies `{ok, Number}` with its result.
#[inline(always)]
fn reply_with_number<'a>(call: &Call<'a>, act: impl FnOnce(Cell<'a>) -> u64) -> Reply<'a> {
    match locate(call)? {
        Some((cell, signedness)) => call.ok(integer::term(call, act(cell), signedness)),
        None => call.out_of_bounds(),
    }
}

/// Applies `act` to the cell and the value in the third argument. The reply is the fourth
/// argument, which is `{ok, nil}`.
#[inline(always)]
fn reply_with_nil<'a>(call: &Call<'a>, act: impl FnOnce(Cell<'a>, u64)) -> Reply<'a> {
    let value = bits(call.argument(2))?;
    let Some((cell, _)) = locate(call)? else {
        return call.out_of_bounds();
    };
    act(cell, value);
    Ok(call.argument(3))
}

#[inline(always)]
fn get_or<'a>(call: &Call<'a>) -> Reply<'a> {
    let read = |(cell, signedness): (Cell<'_>, _)| -> Term<'a> {
        integer::term(call, cell.get(), signedness)
    };
    Ok(locate(call)?.map_or(call.argument(2), read))
}

#[inline(always)]
fn apply<'a>(call: &Call<'a>, operation: Operation) -> Reply<'a> {
    reply_with_nil(call, |cell, value| _ = cell.fetch(operation, value))
}

#[inline(always)]
fn add_get<'a>(call: &Call<'a>) -> Reply<'a> {
    let amount = bits(call.argument(2))?;
    reply_with_number(call, |cell| cell.add_get(amount))
}

#[inline(always)]
fn exchange<'a>(call: &Call<'a>) -> Reply<'a> {
    let value = bits(call.argument(2))?;
    reply_with_number(call, |cell| cell.exchange(value))
}

#[inline(always)]
fn fetch<'a>(call: &Call<'a>) -> Reply<'a> {
    let value = bits(call.argument(2))?;
    let operation = integer::operation(call.argument(3))?;
    reply_with_number(call, |cell| cell.fetch(operation, value))
}

#[inline(always)]
fn compare_exchange<'a>(call: &Call<'a>) -> Reply<'a> {
    let (expected, value) = (bits(call.argument(2))?, bits(call.argument(3))?);
    let Some((cell, signedness)) = locate(call)? else {
        return call.error(atoms::comparison_out_of_bounds());
    };
    match cell.compare_exchange(expected, value) {
        Ok(()) => Ok(call.argument(4)),
        Err(actual) => call.error(call.pair(
            atoms::comparison_failed(),
            integer::term(call, actual, signedness),
        )),
    }
}

/// The compare-and-exchange step of `update`. On success it replies with the new value
/// alone, which saves allocating a tuple. Otherwise it replies `{error, Actual}`.
#[inline(always)]
fn replace<'a>(call: &Call<'a>) -> Reply<'a> {
    let (old, new) = (bits(call.argument(2))?, bits(call.argument(3))?);
    let (cell, signedness) = locate(call)?.ok_or(Stop::BadArgument)?;
    match cell.compare_exchange(old, new) {
        Ok(()) => Ok(integer::term(call, new, signedness)),
        Err(actual) => call.error(integer::term(call, actual, signedness)),
    }
}

fn add_within<'a>(call: &Call<'a>) -> Reply<'a> {
    let wide = |position| integer::wide(call.argument(position));
    let (amount, minimum, maximum) = (wide(2)?, wide(3)?, wide(4)?);
    let Some((cell, signedness)) = locate(call)? else {
        return call.error(atoms::add_out_of_bounds());
    };
    match cell.add_within(amount, minimum, maximum) {
        Ok(new) => call.ok(integer::term(call, new, signedness)),
        Err(current) => call.error(call.pair(
            atoms::out_of_range(),
            integer::term(call, current, signedness),
        )),
    }
}
