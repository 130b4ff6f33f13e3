//! A split-block Bloom filter, with the same bits as Parquet's.
//!
//! The bitset is divided into blocks of 256 bits, which is four cells or eight 32-bit
//! words. The high half of a key's hash chooses one block. The low half is multiplied by
//! eight fixed salts, and the top five bits of each product choose one bit in one of the
//! words. An insert sets those eight bits, and a lookup tests them, so either touches only
//! 32 bytes.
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

// The indexes of the header cells that hold the parameters. `LENGTH` is the bitset's length
// in bytes.
const CAPACITY: usize = 2;
const ERROR_RATE: usize = 3;
const LENGTH: usize = 4;
/// The number of cells before the bitset.
const HEADER: usize = 8;

const BLOCK_CELLS: usize = 4;
const BLOCK_BYTES: u64 = 32;

/// Hashes a key as Parquet does, with XXH64 and the seed 0. Takes time linear in the key's
/// length.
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
    /// Returns how many cells a filter needs to keep its rate of false positives under
    /// `error_rate` while it holds up to `capacity` keys.
    #[inline(always)]
    pub fn size_for(capacity: u64, error_rate: f64) -> Result<usize, StructureError> {
        require(capacity > 0, Parameter::Capacity)?;
        require(error_rate > 0.0 && error_rate < 1.0, Parameter::ErrorRate)?;
        Self::size_for_bitset(sizing::blocks_for(capacity, error_rate) * BLOCK_BYTES)
    }

    /// Rounds `capacity` up until the length of the filter's bitset is a power of two. Use
    /// it for a filter that Apache Arrow will read, since Arrow accepts no other length.
    ///
    /// For an error rate below about 10^-5, the result may skip the nearest such length.
    #[inline(always)]
    pub fn power_of_two_capacity(capacity: u64, error_rate: f64) -> Result<u64, StructureError> {
        let cells = |capacity| Self::size_for(capacity, error_rate).map(|size| size - HEADER);
        let mut fitting = capacity;
        while !cells(fitting)?.is_power_of_two() {
            let wanted = cells(fitting)?.next_power_of_two();
            let is_too_small = |capacity| cells(capacity).is_ok_and(|cells| cells < wanted);
            // Find the smallest capacity that needs at least `wanted` cells, by exponential
            // search and then binary search.
            let mut step = 1;
            while is_too_small(fitting + step) {
                step *= 2;
            }
            while step > 1 {
                step /= 2;
                fitting += if is_too_small(fitting + step) {
                    step
                } else {
                    0
                };
            }
            fitting += 1;
        }
        Ok(fitting)
    }

    /// Returns how many cells a filter needs for a bitset of `length` bytes, which must be
    /// a positive multiple of 32.
    #[inline(always)]
    pub fn size_for_bitset(length: u64) -> Result<usize, StructureError> {
        let is_whole = length > 0 && length.is_multiple_of(BLOCK_BYTES);
        require(is_whole, Parameter::Length)?;
        checked_size(HEADER as u64 + length / CELL_BYTES as u64)
    }

    /// Writes a filter's header into zeroed cells. If the cells already hold a filter,
    /// checks that it has these parameters. Zeroed cells are scanned first, in time linear
    /// in the size.
    #[inline(always)]
    pub fn lay_over(
        cells: Cells<'a>,
        capacity: u64,
        error_rate: f64,
    ) -> Result<Self, StructureError> {
        let size = Self::size_for(capacity, error_rate)?;
        Self::lay_out(cells, size, capacity, error_rate.to_bits())
    }

    /// Writes the header of a filter whose capacity is unknown, in order to import a
    /// bitset. The cells must be zeroed and not yet shared. The caller then writes `length`
    /// bytes to the [`bitset`](Self::bitset).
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

    /// Checks the header in `cells`, and returns the filter that they hold.
    #[inline(always)]
    pub fn open(cells: Cells<'a>) -> Result<Self, StructureError> {
        header::check(cells, Kind::Bloom, LENGTH)?;
        let size = Self::size_for_bitset(read(cells, LENGTH));
        intact(matches!(size, Ok(size) if size == cells.size()))?;
        Ok(Self { cells })
    }

    /// Skips the checks of [`open`](Self::open), for cells that have already passed them.
    /// On any other cells the results are meaningless, but no method panics.
    #[inline(always)]
    pub const fn reopen(cells: Cells<'a>) -> Self {
        Self { cells }
    }

    /// Returns the whole array, including the header.
    #[inline(always)]
    pub const fn cells(self) -> Cells<'a> {
        self.cells
    }

    /// Returns the cells after the header. Their little-endian bytes are Parquet's bitset.
    #[inline(always)]
    pub fn bitset(self) -> Cells<'a> {
        self.cells.window(HEADER, usize::MAX)
    }

    /// Returns the number of keys that the filter was sized for, or zero if it was made
    /// from a bitset.
    #[inline(always)]
    pub fn capacity(self) -> u64 {
        read(self.cells, CAPACITY)
    }

    /// Returns the rate of false positives that the filter was sized for, or zero if it was
    /// made from a bitset.
    #[inline(always)]
    pub fn error_rate(self) -> f64 {
        f64::from_bits(read(self.cells, ERROR_RATE))
    }

    /// Returns the length of the bitset in bytes.
    #[inline(always)]
    pub fn length(self) -> u64 {
        read(self.cells, LENGTH)
    }

    /// Adds a key. After this call returns, `contains` finds the key in every thread and
    /// process.
    #[inline(always)]
    pub fn insert(self, hash: u64) {
        // If the key's bits are all set already, nothing is written, so other cores keep
        // the block in their caches. One branch covers all four cells, because a branch for
        // each cell would often be mispredicted.
        let mut missing = 0;
        self.visit_block(hash, |cells, index, mask| {
            missing |= mask & !read(cells, index);
            true
        });
        if missing == 0 {
            return;
        }
        self.visit_block(hash, |cells, index, mask| {
            if let Ok(cell) = cells.cell(index) {
                cell.fetch(Operation::Or, mask);
            }
            true
        });
    }

    /// Adds a key, and returns whether it was new. If several callers insert the same key
    /// at once, at most one of them gets `true`. A false positive makes a new key return
    /// `false`.
    #[inline(always)]
    pub fn insert_new(self, hash: u64) -> bool {
        let mut last_incomplete = None;
        self.visit_block(hash, |cells, index, mask| {
            if read(cells, index) & mask != mask {
                last_incomplete = Some(index);
            }
            true
        });
        // Every caller sets the cells in the same order, and the key counts as new only for
        // a caller that changes the last cell in which it saw a bit missing. By then that
        // caller has set the bits in all earlier cells and has seen them set in all later
        // ones, so no other caller can also find the key new.
        let mut is_new = false;
        self.visit_block(hash, |cells, index, mask| {
            let Some(cell) = cells
                .cell(index)
                .ok()
                .filter(|_| Some(index) <= last_incomplete)
            else {
                return false;
            };
            is_new = cell.fetch(Operation::Or, mask) & mask != mask;
            true
        });
        is_new
    }

    /// Returns `false` if the key is certainly absent, and `true` if it was probably added.
    #[inline(always)]
    pub fn contains(self, hash: u64) -> bool {
        self.visit_block(hash, |cells, index, mask| read(cells, index) & mask == mask)
    }

    /// Adds every key of `source` to this filter. Both must have the same capacity and
    /// error rate. If either was made from a bitset's bytes, only their lengths must match.
    /// Takes time linear in the array's size.
    #[inline(always)]
    pub fn merge(self, source: Bloom<'_>) -> Result<(), StructureError> {
        self.check_merge(source.capacity(), source.error_rate(), source.length())?;
        self.add_bits(0, source.bitset().values());
        Ok(())
    }

    /// Checks that a filter with these parameters can be merged into this one.
    ///
    /// This method and [`add_bits`](Self::add_bits) are the two steps of a merge. They
    /// serve a caller that works in slices, or that cannot borrow both filters at once.
    #[inline(always)]
    pub fn check_merge(self, capacity: u64, rate: f64, length: u64) -> Result<(), StructureError> {
        if self.capacity() != 0 && capacity != 0 {
            same(Parameter::Capacity, self.capacity(), capacity)?;
            let own_rate = self.error_rate().to_bits();
            same(Parameter::ErrorRate, own_rate, rate.to_bits())?;
        }
        same(Parameter::Length, self.length(), length)
    }

    /// Combines `cells` into the bitset with a bitwise or, beginning at the bitset's cell
    /// `start`.
    #[inline(always)]
    pub fn add_bits(self, start: usize, cells: impl Iterator<Item = u64>) {
        for (cell, bits) in self.bitset().window(start, usize::MAX).each().zip(cells) {
            if cell.get() & bits != bits {
                cell.fetch(Operation::Or, bits);
            }
        }
    }

    /// Removes every key. A key that is inserted during the call may be removed too. Takes
    /// time linear in the array's size.
    #[inline(always)]
    pub fn clear(self) {
        self.clear_part(0..usize::MAX);
    }

    /// Zeroes a range of the bitset's cells, for a caller that clears the filter in slices.
    #[inline(always)]
    pub fn clear_part(self, part: Range<usize>) {
        for cell in self.bitset().window(part.start, part.len()).each() {
            if cell.get() != 0 {
                cell.set(0);
            }
        }
    }

    /// Estimates how many distinct keys were added, from the share of bits that are set.
    /// Takes time linear in the array's size.
    #[inline(always)]
    pub fn estimate_count(self) -> u64 {
        self.estimate_from_ones(self.bitset().bits().count_ones())
    }

    /// Computes [`estimate_count`](Self::estimate_count) from the number of set bits, for a
    /// caller that has counted them itself.
    #[inline(always)]
    pub fn estimate_from_ones(self, ones: u64) -> u64 {
        sizing::keys_for(ones, self.bitset().size() as u64 * 64)
    }

    /// Calls `visit` for each of the four cells in a key's block, with the block, the
    /// cell's index in it, and a mask of the key's two bits in that cell. Stops and returns
    /// `false` as soon as `visit` does.
    #[inline(always)]
    fn visit_block(self, hash: u64, mut visit: impl FnMut(Cells<'a>, usize, u64) -> bool) -> bool {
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
