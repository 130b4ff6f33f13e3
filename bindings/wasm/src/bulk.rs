//! Operations on many cells, one scratch page at a time.

use atomic_array_core::{
    ByteOrder, CELL_BYTES, Cells, Error, Signedness, check_merge as check, double,
};

use crate::arguments::{self, checked_operation, exports, signedness};
use crate::runtime::{Uint8Array, export, scratch_items};
use crate::scratch::{Numbers, scratch_exports};

/// A number as a cell's index; one that no array has if it is not an index.
fn to_index(number: f64) -> usize {
    usize::try_from(double::to_index(number)).unwrap_or(usize::MAX)
}

fn byte_order(is_big_endian: bool) -> ByteOrder {
    if is_big_endian {
        ByteOrder::Big
    } else {
        ByteOrder::Little
    }
}

fn write_values(numbers: Numbers<'_>, cells: Cells<'_>, values: impl Iterator<Item = u64>) {
    numbers.write(values.map(|bits| double::from_bits(bits, cells.signedness())));
}

export! {
    /// Gives 0 if two arrays can be merged, 1 if their sizes differ, and 2 if their signedness does.
    pub fn check_merge(size: usize, signed: bool, source_size: usize, source_signed: bool) -> u32 {
        match check(
            (size, signedness(signed)),
            (source_size, signedness(source_signed)),
        ) {
            Ok(()) => 0,
            Err(Error::SizeMismatch) => 1,
            Err(_) => 2,
        }
    }
}

exports! {
    /// Writes `value` to every cell.
    fn fill(cells, value: u64) {
        cells.fill(value);
    }

    /// The wrapping sum, rounded.
    fn sum(cells) -> f64 {
        double::from_bits(cells.sum(), cells.signedness())
    }

    /// Merges the `count` cells at `source`, in this memory, into those from `start` on.
    fn merge(cells, start: usize, source: usize, count: usize, operation: u32) {
        // SAFETY: `source` is an array or a scratch page.
        let source = unsafe { arguments::cells(source, count, cells.signedness() == Signedness::Signed) };
        let merged = cells.window(start, count).merge(source, checked_operation(operation));
        assert!(merged.is_ok(), "the caller checked the sizes");
    }

    /// Fills `bytes`, which fits in the scratch page, with the cells from `start` on.
    fn export_bytes(cells, scratch: usize, start: usize, bytes: &Uint8Array, is_big_endian: bool) {
        let window = cells.window(start, bytes.length() as usize / CELL_BYTES);
        // SAFETY: that is the condition on every export.
        let page = unsafe { scratch_items::<[u8; CELL_BYTES]>(scratch, window.size()) };
        for (cell, bits) in page.iter_mut().zip(window.values()) {
            *cell = byte_order(is_big_endian).encode(bits);
        }
        bytes.copy_from(page.as_flattened());
    }

    /// Writes `bytes`, which fits in the scratch page, to the cells from `start` on.
    fn import_bytes(cells, scratch: usize, start: usize, bytes: &Uint8Array, is_big_endian: bool) {
        // SAFETY: that is the condition on every export.
        let page = unsafe { scratch_items(scratch, bytes.length() as usize) };
        bytes.copy_to(page);
        cells.window(start, usize::MAX).write(byte_order(is_big_endian).decode_all(page));
    }
}

scratch_exports! {
    /// Reads the cells from `start` on.
    fn read(cells, numbers, start: usize) {
        write_values(numbers, cells, cells.window(start, numbers.count()).values());
    }

    /// Drains the cells from `start` on.
    fn drain(cells, numbers, start: usize) {
        write_values(numbers, cells, cells.window(start, numbers.count()).drain());
    }

    /// Writes whole numbers to the cells from `start` on.
    fn write(cells, numbers, start: usize) {
        cells.window(start, numbers.count()).write(numbers.read().map_while(double::to_bits));
    }

    /// Replaces each index with its cell's value.
    fn get_many(cells, numbers) -> bool {
        let values = cells.get_many(numbers.read().map(to_index));
        values.map(|values| write_values(numbers, cells, values)).is_ok()
    }

    /// Checks pairs of index and amount and, unless this is a trial, adds them.
    fn add_many(cells, numbers, is_trial: bool) -> bool {
        // An amount that is not whole spoils its index.
        let amounts = numbers.read_pairs().map(|(index, amount)| {
            double::to_bits(amount).map_or((usize::MAX, 0), |amount| (to_index(index), amount))
        });
        if is_trial {
            cells.get_many(amounts.map(|(index, _)| index)).is_ok()
        } else {
            cells.add_many(amounts).is_ok()
        }
    }
}
