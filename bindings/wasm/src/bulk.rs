//! Operations on many cells, one scratch page at a time.

use atomic_array_core::{
    ByteOrder, CELL_BYTES, Cells, Error, Signedness, check_merge as check, double,
};

use crate::arguments::{self, checked_operation, exports, signedness};
use crate::runtime::{Uint8Array, export, scratch_items};
use crate::scratch::{Numbers, scratch_exports};

/// Converts a number to a cell's index. A negative or fractional number becomes `usize::MAX`,
/// which is out of bounds in every array.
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
    /// Returns 0 if two arrays can be merged, 1 if they differ in size, and 2 if in signedness.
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

    /// Returns the wrapping sum of the cells, rounded to a double.
    fn sum(cells) -> f64 {
        double::from_bits(cells.sum(), cells.signedness())
    }

    /// Merges the `count` cells at the address `source` into the cells from `start` on.
    fn merge(cells, start: usize, source: usize, count: usize, operation: u32) {
        // SAFETY: the caller guarantees that `source` is an array or a scratch page in this memory.
        let source = unsafe { arguments::cells(source, count, cells.signedness() == Signedness::Signed) };
        let merged = cells.window(start, count).merge(source, checked_operation(operation));
        assert!(merged.is_ok(), "the caller checked the sizes");
    }

    /// Fills `bytes` with the cells from `start` on. The bytes must fit in the scratch page.
    fn export_bytes(cells, scratch: usize, start: usize, bytes: &Uint8Array, is_big_endian: bool) {
        let window = cells.window(start, bytes.length() as usize / CELL_BYTES);
        // SAFETY: the caller has claimed the scratch page, and guarantees that the bytes fit.
        let page = unsafe { scratch_items::<[u8; CELL_BYTES]>(scratch, window.size()) };
        for (cell, bits) in page.iter_mut().zip(window.values()) {
            *cell = byte_order(is_big_endian).encode(bits);
        }
        bytes.copy_from(page.as_flattened());
    }

    /// Writes `bytes` to the cells from `start` on. The bytes must fit in the scratch page.
    fn import_bytes(cells, scratch: usize, start: usize, bytes: &Uint8Array, is_big_endian: bool) {
        // SAFETY: the caller has claimed the scratch page, and guarantees that the bytes fit.
        let page = unsafe { scratch_items(scratch, bytes.length() as usize) };
        bytes.copy_to(page);
        cells.window(start, usize::MAX).write(byte_order(is_big_endian).decode_all(page));
    }
}

scratch_exports! {
    /// Fills `numbers` with the values of the cells from `start` on.
    fn read(cells, numbers, start: usize) {
        write_values(numbers, cells, cells.window(start, numbers.count()).values());
    }

    /// Fills `numbers` with the values of the cells from `start` on, and leaves those cells zero.
    fn drain(cells, numbers, start: usize) {
        write_values(numbers, cells, cells.window(start, numbers.count()).drain());
    }

    /// Writes `numbers` to the cells from `start` on, stopping at any that is not whole.
    fn write(cells, numbers, start: usize) {
        cells.window(start, numbers.count()).write(numbers.read().map_while(double::to_bits));
    }

    /// Replaces each index in `numbers` with its cell's value. Returns false if one is out of bounds.
    fn get_many(cells, numbers) -> bool {
        let values = cells.get_many(numbers.read().map(to_index));
        values.map(|values| write_values(numbers, cells, values)).is_ok()
    }

    /// Adds to many cells, given pairs of index and amount in `numbers`. If a pair is invalid,
    /// it returns false and adds nothing. With `is_dry_run`, it only checks the pairs.
    fn add_many(cells, numbers, is_dry_run: bool) -> bool {
        // A pair whose amount is not whole gets an index that is out of bounds, so the core refuses it.
        let amounts = numbers.read_pairs().map(|(index, amount)| {
            double::to_bits(amount).map_or((usize::MAX, 0), |amount| (to_index(index), amount))
        });
        if is_dry_run {
            cells.get_many(amounts.map(|(index, _)| index)).is_ok()
        } else {
            cells.add_many(amounts).is_ok()
        }
    }
}
