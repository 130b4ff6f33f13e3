//! The array as bits. A single bit's result is 0 or 1, or 2 for a bad index.

use atomic_array_core::{Bit, Cells, double};

use crate::arguments::exports;
use crate::scratch::scratch_exports;

fn one(cells: Cells<'_>, index: f64, act: impl FnOnce(Bit<'_>) -> bool) -> u32 {
    cells
        .bits()
        .bit(double::to_index(index))
        .map_or(2, |bit| act(bit).into())
}

exports! {
    /// Reads a bit.
    fn get_bit(cells, index: f64) -> u32 {
        one(cells, index, |bit| bit.get())
    }

    /// Sets a bit.
    fn set_bit(cells, index: f64) -> u32 {
        one(cells, index, |bit| bit.set())
    }

    /// Clears a bit.
    fn clear_bit(cells, index: f64) -> u32 {
        one(cells, index, |bit| bit.clear())
    }

    /// Flips a bit.
    fn toggle_bit(cells, index: f64) -> u32 {
        one(cells, index, |bit| bit.toggle())
    }

    /// Counts the set bits.
    fn count_ones(cells) -> f64 {
        cells.bits().count_ones() as f64
    }
}

scratch_exports! {
    /// Checks the indexes and, unless this is a trial, sets their bits.
    fn set_bits(cells, numbers, is_trial: bool) -> bool {
        let indexes = numbers.read().map(double::to_index);
        if is_trial {
            cells.bits().test_many(indexes).is_ok()
        } else {
            cells.bits().set_many(indexes).is_ok()
        }
    }

    /// Replaces each index with its bit.
    fn test_bits(cells, numbers) -> bool {
        let bits = cells.bits().test_many(numbers.read().map(double::to_index));
        bits.map(|bits| numbers.write(bits.map(f64::from))).is_ok()
    }
}
