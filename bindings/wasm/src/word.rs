//! Arithmetic on exact 64-bit values, which JavaScript holds as BigInts.

use atomic_array_core::{double, word};

use crate::arguments::{checked_operation, signedness};
use crate::runtime::export;

export! {
    /// Applies an operation, such as addition or exclusive or, to two words.
    pub fn word_apply(left: u64, right: u64, operation: u32, signed: bool) -> u64 {
        checked_operation(operation).apply(left, right, signedness(signed))
    }

    /// Multiplies two words.
    pub fn word_multiply(left: u64, right: u64) -> u64 {
        word::multiply(left, right)
    }

    /// Shifts a word by a whole number of places.
    pub fn word_shift(value: u64, places: f64, signed: bool) -> u64 {
        word::shift(value, (places as i64).into(), signedness(signed))
    }

    /// Rounds a word to a double.
    pub fn word_to_number(value: u64, signed: bool) -> f64 {
        double::from_bits(value, signedness(signed))
    }

    /// Reduces a whole number modulo 2^64.
    pub fn word_from_number(number: f64) -> u64 {
        double::to_bits(number).expect("the caller checked that it is whole")
    }
}
