//! Parquet's split-block Bloom filter. A key sets one bit in each of the eight
//! 32-bit words of one block, which is four cells.
//!
//! ```
//! use atomic_array_core::bloom::{self, Bloom};
//! # use atomic_array_core::{*, structure::*};
//! let memory: Vec<_> = (0..Bloom::size_for(100, 0.01)?).map(|_| 0.into()).collect();
//! let seen = Bloom::lay_over(Cells::new(&memory, Signedness::Unsigned), 100, 0.01)?;
//!
//! seen.insert(bloom::hash(b"alice"));
//! assert!(seen.contains(bloom::hash(b"alice")));
//! assert!(!seen.contains(bloom::hash(b"bob")));
//! # Ok::<(), StructureError>(())
//! ```

mod sizing;

use core::ops::Range;

use crate::hash::xxh64;
use crate::structure::header::{self, Draft, checked_size, intact, read, require, same};
use crate::structure::{Kind, Parameter, StructureError};
use crate::{CELL_BYTES, Cells, Operation};

const CAPACITY: usize = 2;
const ERROR_RATE: usize = 3;
const LENGTH: usize = 4;
const HEADER: usize = 8;

const BLOCK_CELLS: usize = 4;
const BLOCK_BYTES: u64 = 32;

/// What stands for `key` in any filter: its XXH64 with seed 0. Linear in its length.
#[inline(always)]
pub fn hash(key: &[u8]) -> u64 {
    xxh64(key, 0)
}

/// An array seen as a Bloom filter. Keys are given as their [`hash`].
#[derive(Clone, Copy, Debug)]
pub struct Bloom<'a> {
    cells: Cells<'a>,
}

impl<'a> Bloom<'a> {
    /// The cells for a filter whose rate of false positives stays under
    /// `error_rate` until it holds `capacity` keys.
    #[inline(always)]
    pub fn size_for(capacity: u64, error_rate: f64) -> Result<usize, StructureError> {
        require(capacity > 0, Parameter::Capacity)?;
        require(error_rate > 0.0 && error_rate < 1.0, Parameter::ErrorRate)?;
        Self::size_for_bitset(sizing::blocks_for(capacity, error_rate) * BLOCK_BYTES)
    }

    /// A capacity, no less than the one given, for which the bitset's length is a power of
    /// two. Arrow reads no other. Below an error rate of about 10^-5 the next such length
    /// may be passed over.
    #[inline(always)]
    pub fn power_of_two_capacity(capacity: u64, error_rate: f64) -> Result<u64, StructureError> {
        let cells = |capacity| Self::size_for(capacity, error_rate).map(|size| size - HEADER);
        let mut fitting = capacity;
        while !cells(fitting)?.is_power_of_two() {
            let wanted = cells(fitting)?.next_power_of_two();
            let is_short = |capacity| cells(capacity).is_ok_and(|cells| cells < wanted);
            // The least capacity that is not short, by doubling and then halving a step.
            let mut step = 1;
            while is_short(fitting + step) {
                step *= 2;
            }
            while step > 1 {
                step /= 2;
                fitting += if is_short(fitting + step) { step } else { 0 };
            }
            fitting += 1;
        }
        Ok(fitting)
    }

    /// The cells for a filter whose bitset has `length` bytes.
    #[inline(always)]
    pub fn size_for_bitset(length: u64) -> Result<usize, StructureError> {
        let is_whole = length > 0 && length.is_multiple_of(BLOCK_BYTES);
        require(is_whole, Parameter::Length)?;
        checked_size(HEADER as u64 + length / CELL_BYTES as u64)
    }

    /// Lays a filter over zeroed cells, or checks the one that is there. Linear
    /// in the size if the cells are zeroed.
    #[inline(always)]
    pub fn lay_over(
        cells: Cells<'a>,
        capacity: u64,
        error_rate: f64,
    ) -> Result<Self, StructureError> {
        let size = Self::size_for(capacity, error_rate)?;
        Self::lay_out(cells, size, capacity, error_rate.to_bits())
    }

    /// Lays a filter with no known capacity over zeroed cells that nobody else
    /// has yet. The caller then writes `length` bytes to its [`bitset`](Self::bitset).
    #[inline(always)]
    pub fn lay_over_for_bitset(cells: Cells<'a>, length: u64) -> Result<Self, StructureError> {
        Self::lay_out(cells, Self::size_for_bitset(length)?, 0, 0)
    }

    #[inline(always)]
    fn lay_out(
        cells: Cells<'a>,
        size: usize,
        capacity: u64,
        error_rate: u64,
    ) -> Result<Self, StructureError> {
        let draft = Draft::begin(cells, Kind::Bloom, size, LENGTH)?;
        draft.agree(CAPACITY, Parameter::Capacity, capacity)?;
        draft.agree(ERROR_RATE, Parameter::ErrorRate, error_rate)?;
        let length = (size - HEADER) as u64 * CELL_BYTES as u64;
        draft.agree(LENGTH, Parameter::Length, length)?;
        draft.seal()?;
        Self::open(cells)
    }

    /// The filter that was laid over `cells`.
    #[inline(always)]
    pub fn open(cells: Cells<'a>) -> Result<Self, StructureError> {
        header::check(cells, Kind::Bloom, LENGTH)?;
        let size = Self::size_for_bitset(read(cells, LENGTH));
        intact(matches!(size, Ok(size) if size == cells.size()))?;
        Ok(Self { cells })
    }

    /// As [`open`](Self::open) without the checks, for cells that have passed
    /// them. On other cells the answers mean nothing, but nothing panics.
    #[inline(always)]
    pub const fn reopen(cells: Cells<'a>) -> Self {
        Self { cells }
    }

    /// The whole array, header included.
    #[inline(always)]
    pub const fn cells(self) -> Cells<'a> {
        self.cells
    }

    /// The cells after the header. As little-endian bytes they are Parquet's bitset.
    #[inline(always)]
    pub fn bitset(self) -> Cells<'a> {
        self.cells.window(HEADER, usize::MAX)
    }

    /// The keys that it was sized for, or zero if it was made from a bitset.
    #[inline(always)]
    pub fn capacity(self) -> u64 {
        read(self.cells, CAPACITY)
    }

    /// The rate that it was sized for, or zero if it was made from a bitset.
    #[inline(always)]
    pub fn error_rate(self) -> f64 {
        f64::from_bits(read(self.cells, ERROR_RATE))
    }

    /// The bytes in its bitset.
    #[inline(always)]
    pub fn length(self) -> u64 {
        read(self.cells, LENGTH)
    }

    /// Adds a key. Once this returns, every caller finds it.
    #[inline(always)]
    pub fn insert(self, hash: u64) {
        // Reading first spares a write, and other cores their copy of the block.
        // It decides once for all four cells: no processor could predict each.
        let mut missing = 0;
        self.all_of_block(hash, |cells, index, mask| {
            missing |= mask & !read(cells, index);
            true
        });
        if missing == 0 {
            return;
        }
        self.all_of_block(hash, |cells, index, mask| {
            if let Ok(cell) = cells.cell(index) {
                cell.fetch(Operation::Or, mask);
            }
            true
        });
    }

    /// Adds a key, and says whether it was new. Of callers that race with one key, at most
    /// one gets `true`. A new key gets `false` at the rate of false positives.
    #[inline(always)]
    pub fn insert_new(self, hash: u64) -> bool {
        let mut last_lacking = None;
        self.all_of_block(hash, |cells, index, mask| {
            if read(cells, index) & mask != mask {
                last_lacking = Some(index);
            }
            true
        });
        // Each racer sets the cells in order. So one that changes its last lacking cell
        // has left no earlier cell for a rival, and has seen that no later one lacks a bit.
        let mut is_new = false;
        self.all_of_block(hash, |cells, index, mask| {
            let Some(cell) = cells
                .cell(index)
                .ok()
                .filter(|_| Some(index) <= last_lacking)
            else {
                return false;
            };
            is_new = cell.fetch(Operation::Or, mask) & mask != mask;
            true
        });
        is_new
    }

    /// Whether a key may have been added. `false` is certain.
    #[inline(always)]
    pub fn contains(self, hash: u64) -> bool {
        self.all_of_block(hash, |cells, index, mask| read(cells, index) & mask == mask)
    }

    /// Adds the keys of `source`, which must have the same parameters or, if
    /// either was made from a bitset, the same length. Linear in the size.
    #[inline(always)]
    pub fn merge(self, source: Bloom<'_>) -> Result<(), StructureError> {
        self.check_merge(source.capacity(), source.error_rate(), source.length())?;
        self.add_bits(0, source.bitset().values());
        Ok(())
    }

    /// Whether a filter with these parameters can be merged into this one. This
    /// and the next are the steps of a merge, for a caller whose two arrays are
    /// in separate memories.
    #[inline(always)]
    pub fn check_merge(self, capacity: u64, rate: f64, length: u64) -> Result<(), StructureError> {
        if self.capacity() != 0 && capacity != 0 {
            same(Parameter::Capacity, self.capacity(), capacity)?;
            let own_rate = self.error_rate().to_bits();
            same(Parameter::ErrorRate, own_rate, rate.to_bits())?;
        }
        same(Parameter::Length, self.length(), length)
    }

    /// Sets the bits of `cells` in the bitset's cells from `start` on.
    #[inline(always)]
    pub fn add_bits(self, start: usize, cells: impl Iterator<Item = u64>) {
        for (cell, bits) in self.bitset().window(start, usize::MAX).each().zip(cells) {
            if cell.get() & bits != bits {
                cell.fetch(Operation::Or, bits);
            }
        }
    }

    /// Forgets every key. One that is added meanwhile may be forgotten too.
    /// Linear in the size.
    #[inline(always)]
    pub fn clear(self) {
        self.clear_part(0..usize::MAX);
    }

    /// Zeroes these cells of the bitset.
    #[inline(always)]
    pub fn clear_part(self, part: Range<usize>) {
        for cell in self.bitset().window(part.start, part.len()).each() {
            if cell.get() != 0 {
                cell.set(0);
            }
        }
    }

    /// About how many different keys were added. Linear in the size.
    #[inline(always)]
    pub fn estimate_count(self) -> u64 {
        self.estimate_from_ones(self.bitset().bits().count_ones())
    }

    /// The estimate for a caller that has counted the bitset's ones itself.
    #[inline(always)]
    pub fn estimate_from_ones(self, ones: u64) -> u64 {
        sizing::keys_for(ones, self.bitset().size() as u64 * 64)
    }

    /// Visits the four cells of a key's block with their masks, while `visit` agrees.
    #[inline(always)]
    fn all_of_block(self, hash: u64, mut visit: impl FnMut(Cells<'a>, usize, u64) -> bool) -> bool {
        let blocks = self.cells.size().saturating_sub(HEADER) / BLOCK_CELLS;
        let index = (((hash >> 32) * blocks as u64) >> 32) as usize;
        let block = self.cells.window(HEADER + index * BLOCK_CELLS, BLOCK_CELLS);
        let bit = |salt: u32| 1_u64 << ((hash as u32).wrapping_mul(salt) >> 27);
        // The salts are those of Parquet's specification.
        block.size() == BLOCK_CELLS
            && visit(block, 0, bit(0x47b6_137b) | bit(0x4497_4d91) << 32)
            && visit(block, 1, bit(0x8824_ad5b) | bit(0xa2b7_289d) << 32)
            && visit(block, 2, bit(0x7054_95c7) | bit(0x2df1_424b) << 32)
            && visit(block, 3, bit(0x9efc_4947) | bit(0x5c6b_fb31) << 32)
    }
}
