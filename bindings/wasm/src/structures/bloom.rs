//! The Bloom filter.
//!
//! A bitset travels through the key page as little-endian cells, which are exactly the bytes of
//! Parquet's format.

use atomic_array_core::CELL_BYTES;
use atomic_array_core::bloom::Bloom;

use super::numbers::{outcome, parameter, size_or_error, view_exports};
use super::{host, key, page};
use crate::runtime::export;

/// The seed with which Parquet hashes a key.
const SEED: u64 = 0;

export! {
    /// Returns how many cells a filter with these parameters needs, or an error.
    pub fn bloom_size_for(capacity: f64, error_rate: f64) -> f64 {
        size_or_error(Bloom::size_for(parameter(capacity), error_rate))
    }

    /// Raises a capacity until the bitset's length is a power of two, or returns an error.
    pub fn bloom_power_of_two_capacity(capacity: f64, error_rate: f64) -> f64 {
        match Bloom::power_of_two_capacity(parameter(capacity), error_rate) {
            Ok(capacity) => capacity as f64,
            Err(error) => size_or_error(Err(error)),
        }
    }

    /// Returns how many cells a filter with a bitset of `length` bytes needs, or an error.
    pub fn bloom_size_for_bitset(length: f64) -> f64 {
        size_or_error(Bloom::size_for_bitset(parameter(length)))
    }
}

view_exports! {
    /// Lays a filter over zeroed cells, or checks the filter that they already hold.
    fn bloom_lay_over(cells, capacity: f64, error_rate: f64) -> f64 {
        outcome(Bloom::lay_over(cells, parameter(capacity), error_rate))
    }

    /// Lays an empty filter over new cells, ready to receive a bitset of `length` bytes.
    fn bloom_lay_over_for_bitset(cells, length: f64) -> f64 {
        outcome(Bloom::lay_over_for_bitset(cells, parameter(length)))
    }

    /// Checks that the cells hold a filter.
    fn bloom_open(cells) -> f64 {
        outcome(Bloom::open(cells))
    }

    /// Adds a key.
    fn bloom_insert(cells, length: usize, a: key::Part, b: key::Part, c: key::Part, d: key::Part) {
        Bloom::reopen(cells).insert(key::hash(length, [a, b, c, d], SEED));
    }

    /// Adds a key, and returns whether it was new.
    fn bloom_insert_new(cells, length: usize, a: key::Part, b: key::Part, c: key::Part, d: key::Part) -> bool {
        Bloom::reopen(cells).insert_new(key::hash(length, [a, b, c, d], SEED))
    }

    /// Returns whether a key may have been added.
    fn bloom_contains(cells, length: usize, a: key::Part, b: key::Part, c: key::Part, d: key::Part) -> bool {
        Bloom::reopen(cells).contains(key::hash(length, [a, b, c, d], SEED))
    }

    /// Forgets every key.
    fn bloom_clear(cells) {
        Bloom::reopen(cells).clear();
    }

    /// Estimates how many keys were added.
    fn bloom_estimate_count(cells) -> f64 {
        Bloom::reopen(cells).estimate_count() as f64
    }

    /// Returns the length of the bitset in bytes.
    fn bloom_byte_length(cells) -> usize {
        Bloom::reopen(cells).bitset().size() * CELL_BYTES
    }

    /// Adds the keys of another filter in this memory.
    fn bloom_merge(cells, source: usize, source_size: usize) -> f64 {
        // SAFETY: the caller guarantees that `source` is an array in this memory.
        let source = unsafe { crate::arguments::cells(source, source_size, false) };
        outcome(Bloom::reopen(cells).merge(Bloom::reopen(source)))
    }

    /// Writes the filter's parameters to the key page, for `bloom_check_merge` to read.
    fn bloom_send_parameters(cells) {
        let bloom = Bloom::reopen(cells);
        host::put_cell(0, bloom.capacity());
        host::put_cell(1, bloom.error_rate().to_bits());
        host::put_cell(2, bloom.length());
    }

    /// Checks that the filter whose parameters are in the key page can be merged into this filter.
    fn bloom_check_merge(cells) -> f64 {
        let error_rate = f64::from_bits(host::get_cell(1));
        outcome(Bloom::reopen(cells).check_merge(host::get_cell(0), error_rate, host::get_cell(2)))
    }

    /// Copies the bitset's cells from `start` on to the key page, and returns how many fitted.
    fn bloom_send(cells, start: usize) -> usize {
        host::send(Bloom::reopen(cells).bitset().window(start, usize::MAX).values(), page::CELLS)
    }

    /// Adds the bits of the key page's first `count` cells to the bitset's cells from `start` on.
    fn bloom_receive(cells, start: usize, count: usize) {
        Bloom::reopen(cells).add_bits(start, host::receive(count));
    }
}
