//! Operations on one cell.
//!
//! Most operations take and return doubles, and return NaN or false if an argument is invalid.
//! The `exact_` forms take and return BigInts. Every BigInt is a valid result, so these forms
//! panic on a bad index, and JavaScript checks the index with `has_cell` first.

use atomic_array_core::{Cell, Cells, Operation, Signedness, double};

use crate::arguments::{cell_at, checked_cell, checked_operation, exports};
use crate::host;
use crate::runtime::export;

/// Calls `act` with the cell at `index` and the bits of `value`, if both are valid.
fn with_cell<T>(
    cells: Cells<'_>,
    index: usize,
    value: f64,
    act: impl FnOnce(Cell<'_>, u64) -> T,
) -> Option<T> {
    Some(act(cell_at(cells, index)?, double::to_bits(value)?))
}

/// Converts a cell's bits to a double, and `None` to NaN.
fn to_number(cells: Cells<'_>, bits: Option<u64>) -> f64 {
    bits.map_or(f64::NAN, |bits| double::from_bits(bits, cells.signedness()))
}

/// Returns the value in either side of an `add_within` result, and reports an error to JavaScript.
#[inline]
fn value_or_refusal(outcome: Result<u64, u64>) -> u64 {
    outcome.unwrap_or_else(|current| {
        host::refuse();
        current
    })
}

export! {
    /// Returns whether this platform's 64-bit atomic operations take no lock.
    pub fn is_lock_free() -> bool {
        atomic_array_core::is_lock_free()
    }
}

exports! {
    /// Returns whether the array has a cell at `index`.
    fn has_cell(cells, index: usize) -> bool {
        cell_at(cells, index).is_some()
    }

    /// Reads a cell.
    fn get(cells, index: usize) -> f64 {
        to_number(cells, cell_at(cells, index).map(Cell::get))
    }

    /// Reads all 64 bits of a cell.
    fn exact_get(cells, index: usize) -> u64 {
        checked_cell(cells, index).get()
    }

    /// Writes a cell.
    fn set(cells, index: usize, value: f64) -> bool {
        with_cell(cells, index, value, |cell, value| cell.set(value)).is_some()
    }

    /// Adds to a cell.
    fn add(cells, index: usize, amount: f64) -> bool {
        with_cell(cells, index, amount, |cell, amount| cell.fetch(Operation::Add, amount)).is_some()
    }

    /// Subtracts from a cell.
    fn subtract(cells, index: usize, amount: f64) -> bool {
        with_cell(cells, index, amount, |cell, amount| cell.fetch(Operation::Subtract, amount)).is_some()
    }

    /// Adds to a cell, and returns its new value.
    fn add_get(cells, index: usize, amount: f64) -> f64 {
        to_number(cells, with_cell(cells, index, amount, |cell, amount| cell.add_get(amount)))
    }

    /// Writes a cell, and returns its previous value.
    fn exchange(cells, index: usize, value: f64) -> f64 {
        to_number(cells, with_cell(cells, index, value, |cell, value| cell.exchange(value)))
    }

    /// Writes a cell, and returns its previous bits.
    fn exact_exchange(cells, index: usize, value: u64) -> u64 {
        checked_cell(cells, index).exchange(value)
    }

    /// Applies an operation to a cell, and returns its previous value.
    fn fetch(cells, index: usize, value: f64, operation: u32) -> f64 {
        let fetch = |operation| with_cell(cells, index, value, |cell, value| cell.fetch(operation, value));
        to_number(cells, Operation::from_code(operation).and_then(fetch))
    }

    /// Applies an operation to a cell, and returns its previous bits.
    fn exact_fetch(cells, index: usize, value: u64, operation: u32) -> u64 {
        checked_cell(cells, index).fetch(checked_operation(operation), value)
    }

    /// Writes a cell if it holds `expected`. Returns infinity if it did, or else the cell's value.
    fn compare_exchange(cells, index: usize, expected: f64, value: f64) -> f64 {
        let attempt = |expected| with_cell(cells, index, value, |cell, value| cell.compare_exchange(expected, value));
        match double::to_bits(expected).and_then(attempt) {
            Some(Ok(())) => f64::INFINITY,
            outcome => to_number(cells, outcome.and_then(Result::err)),
        }
    }

    /// Writes a cell if it holds `expected`, and returns the bits that the cell held.
    fn exact_compare_exchange(cells, index: usize, expected: u64, value: u64) -> u64 {
        checked_cell(cells, index).compare_exchange(expected, value).err().unwrap_or(expected)
    }

    /// Adds to a cell if the sum is within the bounds, and returns the sum. Otherwise it calls
    /// `refuse` and returns the cell's value.
    fn add_within(cells, index: usize, amount: f64, minimum: f64, maximum: f64) -> f64 {
        let wide = double::to_wide;
        let attempt = || Some(cell_at(cells, index)?.add_within(wide(amount)?, wide(minimum)?, wide(maximum)?));
        to_number(cells, attempt().map(value_or_refusal))
    }

    /// As `add_within`, on bits. The amount is signed, and the bounds have the array's signedness.
    fn exact_add_within(cells, index: usize, amount: u64, minimum: u64, maximum: u64) -> u64 {
        let (amount, read) = (Signedness::Signed.read(amount), |bits| cells.signedness().read(bits));
        value_or_refusal(checked_cell(cells, index).add_within(amount, read(minimum), read(maximum)))
    }
}
