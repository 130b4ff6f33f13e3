//! Arithmetic for `atomic_array/word`. On Erlang, a word is an unsigned 64-bit integer.

use atomic_array::raw::core::word;

use crate::array::read_signedness;
use crate::call::{Call, NifTable, Reply, nifs};
use crate::integer::{self, bits};

pub const FUNCTIONS: NifTable = nifs! {
    c"word_apply" / 4 => apply,
    c"word_multiply" / 2 => multiply,
    c"word_shift" / 3 => shift,
};

fn apply<'a>(call: &Call<'a>) -> Reply<'a> {
    let (left, right) = (bits(call.argument(0))?, bits(call.argument(1))?);
    let operation = integer::operation(call.argument(2))?;
    Ok(call.encode(operation.apply(left, right, read_signedness(call, 3)?)))
}

fn multiply<'a>(call: &Call<'a>) -> Reply<'a> {
    Ok(call.encode(word::multiply(
        bits(call.argument(0))?,
        bits(call.argument(1))?,
    )))
}

fn shift<'a>(call: &Call<'a>) -> Reply<'a> {
    let (value, places) = (bits(call.argument(0))?, integer::wide(call.argument(1))?);
    Ok(call.encode(word::shift(value, places, read_signedness(call, 2)?)))
}
