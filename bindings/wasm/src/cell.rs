//! Operations on one cell, in doubles. NaN or `false` means a bad argument.

use atomic_array_core::{Cell, Cells, Operation, double};

use crate::{cell_at, exports, host};

/// Acts on the cell with `value`, if both are valid.
fn with<T>(
    cells: Cells<'_>,
    index: usize,
    value: f64,
    act: impl FnOnce(Cell<'_>, u64) -> T,
) -> Option<T> {
    Some(act(cell_at(cells, index)?, double::to_bits(value)?))
}

fn number(cells: Cells<'_>, bits: Option<u64>) -> f64 {
    bits.map_or(f64::NAN, |bits| double::from_bits(bits, cells.signedness()))
}

exports! {
    /// Reads a cell.
    fn get(cells, index: usize) -> f64 {
        number(cells, cell_at(cells, index).map(Cell::get))
    }

    /// Writes a cell.
    fn set(cells, index: usize, value: f64) -> bool {
        with(cells, index, value, |cell, value| cell.set(value)).is_some()
    }

    /// Adds to a cell.
    fn add(cells, index: usize, amount: f64) -> bool {
        with(cells, index, amount, |cell, amount| cell.fetch(Operation::Add, amount)).is_some()
    }

    /// Subtracts from a cell.
    fn subtract(cells, index: usize, amount: f64) -> bool {
        with(cells, index, amount, |cell, amount| cell.fetch(Operation::Subtract, amount)).is_some()
    }

    /// Gives the new value.
    fn add_get(cells, index: usize, amount: f64) -> f64 {
        number(cells, with(cells, index, amount, |cell, amount| cell.add_get(amount)))
    }

    /// Gives the old value.
    fn exchange(cells, index: usize, value: f64) -> f64 {
        number(cells, with(cells, index, value, |cell, value| cell.exchange(value)))
    }

    /// Gives the old value.
    fn fetch(cells, index: usize, value: f64, operation: u32) -> f64 {
        let fetch = |operation| with(cells, index, value, |cell, value| cell.fetch(operation, value));
        number(cells, Operation::from_code(operation).and_then(fetch))
    }

    /// Gives infinity on success, else the actual value.
    fn compare_exchange(cells, index: usize, expected: f64, value: f64) -> f64 {
        let attempt = |expected| with(cells, index, value, |cell, value| cell.compare_exchange(expected, value));
        match double::to_bits(expected).and_then(attempt) {
            Some(Ok(())) => f64::INFINITY,
            outcome => number(cells, outcome.and_then(Result::err)),
        }
    }

    /// Gives the new value, or the current one after calling `refuse`.
    fn add_within(cells, index: usize, amount: f64, minimum: f64, maximum: f64) -> f64 {
        let wide = double::to_wide;
        let attempt = || Some(cell_at(cells, index)?.add_within(wide(amount)?, wide(minimum)?, wide(maximum)?));
        number(cells, attempt().map(host::either))
    }
}
