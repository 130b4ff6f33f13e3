//! Operations on an array's bits. An operation on one bit returns 0, 1 or [`OUT_OF_BOUNDS`].

use atomic_array_core::{Bit, Cells, double};

use crate::arguments::exports;
use crate::scratch::scratch_exports;

/// The result of an operation on a bit that the array does not have.
const OUT_OF_BOUNDS: u32 = 2;

fn with_bit(cells: Cells<'_>, index: f64, act: impl FnOnce(Bit<'_>) -> bool) -> u32 {
    cells
        .bits()
        .bit(double::to_index(index))
        .map_or(OUT_OF_BOUNDS, |bit| act(bit).into())
}

exports! {
    /// Reads a bit.
    fn get_bit(cells, index: f64) -> u32 {
        with_bit(cells, index, |bit| bit.get())
    }

    /// Sets a bit, and returns its previous value.
    fn set_bit(cells, index: f64) -> u32 {
        with_bit(cells, index, |bit| bit.set())
    }

    /// Clears a bit, and returns its previous value.
    fn clear_bit(cells, index: f64) -> u32 {
        with_bit(cells, index, |bit| bit.clear())
    }

    /// Flips a bit, and returns its previous value.
    fn toggle_bit(cells, index: f64) -> u32 {
        with_bit(cells, index, |bit| bit.toggle())
    }

    /// Counts the set bits.
    fn count_ones(cells) -> f64 {
        cells.bits().count_ones() as f64
    }
}

scratch_exports! {
    /// Sets the bits at the indexes in `numbers`. If an index is out of bounds, it returns false
    /// and sets none. With `is_dry_run`, it only checks the indexes.
    fn set_bits(cells, numbers, is_dry_run: bool) -> bool {
        let indexes = numbers.read().map(double::to_index);
        if is_dry_run {
            cells.bits().test_many(indexes).is_ok()
        } else {
            cells.bits().set_many(indexes).is_ok()
        }
    }

    /// Replaces each index in `numbers` with its bit. Returns false if one is out of bounds.
    fn test_bits(cells, numbers) -> bool {
        let bits = cells.bits().test_many(numbers.read().map(double::to_index));
        bits.map(|bits| numbers.write(bits.map(f64::from))).is_ok()
    }
}
