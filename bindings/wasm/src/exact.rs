//! Exact 64-bit values, which JavaScript holds as BigInts.
//!
//! The cell operations here trap on a bad index or operation; callers ask
//! `has_cell` first.

use atomic_array_core::{Cell, Cells, Operation, Signedness, double, word};
use wasm_bindgen::prelude::wasm_bindgen;

use crate::{cell_at, exports, host, signedness};

pub fn checked_cell(cells: Cells<'_>, index: usize) -> Cell<'_> {
    cell_at(cells, index).expect("the caller checked the index")
}

pub fn checked_operation(code: u32) -> Operation {
    Operation::from_code(code).expect("the package names only known operations")
}

exports! {
    /// Whether `index` names a cell.
    fn has_cell(cells, index: usize) -> bool {
        cell_at(cells, index).is_some()
    }

    /// Reads a cell.
    fn exact_get(cells, index: usize) -> u64 {
        checked_cell(cells, index).get()
    }

    /// Gives the old value.
    fn exact_exchange(cells, index: usize, value: u64) -> u64 {
        checked_cell(cells, index).exchange(value)
    }

    /// Gives the value that was found, which is `expected` on success.
    fn exact_compare_exchange(cells, index: usize, expected: u64, value: u64) -> u64 {
        checked_cell(cells, index).compare_exchange(expected, value).err().unwrap_or(expected)
    }

    /// Gives the old value.
    fn exact_fetch(cells, index: usize, value: u64, operation: u32) -> u64 {
        checked_cell(cells, index).fetch(checked_operation(operation), value)
    }

    /// The amount is signed, and the bounds are read as the cells are.
    fn exact_add_within(cells, index: usize, amount: u64, minimum: u64, maximum: u64) -> u64 {
        let (amount, read) = (Signedness::Signed.read(amount), |bits| cells.signedness().read(bits));
        host::either(checked_cell(cells, index).add_within(amount, read(minimum), read(maximum)))
    }
}

/// Combines two words.
#[wasm_bindgen]
pub fn word_apply(left: u64, right: u64, operation: u32, signed: bool) -> u64 {
    checked_operation(operation).apply(left, right, signedness(signed))
}

/// Multiplies two words.
#[wasm_bindgen]
pub fn word_multiply(left: u64, right: u64) -> u64 {
    word::multiply(left, right)
}

/// Shifts a word by a whole number of places.
#[wasm_bindgen]
pub fn word_shift(value: u64, places: f64, signed: bool) -> u64 {
    word::shift(value, (places as i64).into(), signedness(signed))
}

/// Rounds a word to a double.
#[wasm_bindgen]
pub fn word_to_number(value: u64, signed: bool) -> f64 {
    double::from_bits(value, signedness(signed))
}

/// Reduces a whole number modulo 2^64.
#[wasm_bindgen]
pub fn word_from_number(number: f64) -> u64 {
    double::to_bits(number).expect("the caller checked that it is whole")
}
