//! A histogram of values from 0 to 2^63 − 1, with HdrHistogram's buckets.
//!
//! The buckets are all that it keeps, so recording is one atomic add and no two
//! figures can disagree. Every reading is linear in the buckets, of which there
//! are 960, 7,296 or 55,296, and is atomic bucket by bucket.
//!
//! ```
//! use atomic_array_core::histogram::Histogram;
//! # use atomic_array_core::{*, structure::*};
//! let memory: Vec<_> = (0..Histogram::size_for(2)?).map(|_| 0.into()).collect();
//! let histogram = Histogram::lay_over(Cells::new(&memory, Signedness::Unsigned), 2)?;
//!
//! histogram.record_all(1..=100).unwrap();
//! assert_eq!(histogram.percentile(99.0), Some(99));
//! # Ok::<(), StructureError>(())
//! ```

mod bucket;
mod percentiles;

pub use bucket::Bucket;
use bucket::Precision;
pub use percentiles::{Percentiles, is_percent};

use crate::structure::header::{self, Draft, intact, read, require, same};
use crate::structure::{Kind, Parameter, StructureError};
use crate::{Cells, Error, Operation};

const DIGITS: usize = 2;
const HEADER: usize = 8;

/// The largest value that a histogram records.
pub const MAX_VALUE: u64 = i64::MAX as u64;

/// An array seen as a histogram.
#[derive(Clone, Copy, Debug)]
pub struct Histogram<'a> {
    cells: Cells<'a>,
}

impl<'a> Histogram<'a> {
    /// The cells for a histogram of 1, 2 or 3 significant digits.
    #[inline(always)]
    pub fn size_for(digits: u64) -> Result<usize, StructureError> {
        require((1..=3).contains(&digits), Parameter::Digits)?;
        Ok(HEADER + Precision::of(digits).buckets())
    }

    /// Lays a histogram over zeroed cells, or checks the one that is there.
    #[inline(always)]
    pub fn lay_over(cells: Cells<'a>, digits: u64) -> Result<Self, StructureError> {
        let draft = Draft::begin(cells, Kind::Histogram, Self::size_for(digits)?, DIGITS)?;
        draft.agree(DIGITS, Parameter::Digits, digits)?;
        draft.seal()?;
        Self::open(cells)
    }

    /// The histogram that was laid over `cells`.
    #[inline(always)]
    pub fn open(cells: Cells<'a>) -> Result<Self, StructureError> {
        header::check(cells, Kind::Histogram, DIGITS)?;
        let histogram = Self { cells };
        intact(matches!(Self::size_for(histogram.digits()), Ok(size) if size == cells.size()))?;
        Ok(histogram)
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

    /// The significant digits.
    #[inline(always)]
    pub fn digits(self) -> u64 {
        read(self.cells, DIGITS)
    }

    /// Counts a value. One above [`MAX_VALUE`] is [`Error::OutOfBounds`].
    #[inline(always)]
    pub fn record(self, value: u64) -> Result<(), Error> {
        self.record_times(value, 1)
    }

    /// Counts a value `times` times, in one step. Counts wrap at 2^64.
    #[inline(always)]
    pub fn record_times(self, value: u64, times: u64) -> Result<(), Error> {
        self.record_knowing(self.digits(), value, times)
    }

    /// As [`record_times`](Self::record_times), for a caller that has kept the digits.
    #[inline(always)]
    pub fn record_knowing(self, digits: u64, value: u64, times: u64) -> Result<(), Error> {
        // A value that is too large has its bucket past the array's end.
        let index = HEADER + Precision::of(digits).index(value);
        self.cells.cell(index)?.fetch(Operation::Add, times);
        Ok(())
    }

    /// Counts each value, or none if one is too large. Linear in the values.
    #[inline(always)]
    pub fn record_all(self, mut values: impl Iterator<Item = u64> + Clone) -> Result<(), Error> {
        if values.clone().any(|value| value > MAX_VALUE) {
            return Err(Error::OutOfBounds);
        }
        values.try_for_each(|value| self.record(value))
    }

    /// The sum of the buckets, modulo 2^64.
    #[inline(always)]
    pub fn count(self) -> u64 {
        self.counts().sum()
    }

    /// The buckets in use, from the lowest up.
    #[inline(always)]
    pub fn buckets(self) -> impl DoubleEndedIterator<Item = Bucket> {
        let precision = self.precision();
        let counts = self.counts().values().enumerate();
        counts
            .filter(|&(_, count)| count != 0)
            .map(move |(index, count)| precision.bucket(index, count))
    }

    /// The bottom of the first bucket in use.
    #[inline(always)]
    pub fn minimum(self) -> Option<u64> {
        self.buckets().next().map(|bucket| bucket.lowest)
    }

    /// The top of the last bucket in use.
    #[inline(always)]
    pub fn maximum(self) -> Option<u64> {
        self.buckets().next_back().map(|bucket| bucket.highest)
    }

    /// The mean, with each value taken as the middle of its bucket.
    #[inline(always)]
    pub fn mean(self) -> Option<f64> {
        let (mut sum, mut total) = (0.0, 0.0);
        for bucket in self.buckets() {
            let middle = bucket.lowest + (bucket.highest - bucket.lowest).div_ceil(2);
            sum += middle as f64 * bucket.count as f64;
            total += bucket.count as f64;
        }
        (total > 0.0).then(|| sum / total)
    }

    /// One percentile; see [`Percentiles::at`]. `None` if the histogram is empty.
    #[inline(always)]
    pub fn percentile(self, percent: f64) -> Option<u64> {
        self.percentiles()?.at(percent)
    }

    /// Counts the values, ready to give any number of percentiles in one more
    /// pass. `None` if there are none.
    #[inline(always)]
    pub fn percentiles(self) -> Option<Percentiles<'a>> {
        Percentiles::new(self.counts(), self.precision())
    }

    /// Adds the counts of `source`, which must have the same digits.
    #[inline(always)]
    pub fn merge(self, source: Histogram<'_>) -> Result<(), StructureError> {
        self.check_merge(source.digits())?;
        self.add_counts(0, source.counts().values());
        Ok(())
    }

    /// Moves the counts into `target`, which must have the same digits. A value
    /// recorded meanwhile is either moved or stays.
    #[inline(always)]
    pub fn drain_into(self, target: Histogram<'_>) -> Result<(), StructureError> {
        target.check_merge(self.digits())?;
        target.add_counts(0, self.drain_counts(0));
        Ok(())
    }

    /// Forgets every value. One that is recorded meanwhile may be forgotten too.
    #[inline(always)]
    pub fn clear(self) {
        self.drain_counts(0).for_each(drop);
    }

    /// Whether a histogram with these digits can be merged into this one. This
    /// and the next three are the steps of a merge or a drain, for a caller
    /// whose two arrays are in separate memories.
    #[inline(always)]
    pub fn check_merge(self, digits: u64) -> Result<(), StructureError> {
        same(Parameter::Digits, self.digits(), digits)
    }

    /// The cells after the header: one for each bucket.
    #[inline(always)]
    pub fn counts(self) -> Cells<'a> {
        self.cells.window(HEADER, usize::MAX)
    }

    /// Adds `counts` to the buckets from `start` on.
    #[inline(always)]
    pub fn add_counts(self, start: usize, counts: impl Iterator<Item = u64>) {
        for (cell, count) in self.counts().window(start, usize::MAX).each().zip(counts) {
            // Most buckets are empty, and a write would commit their pages.
            if count != 0 {
                cell.fetch(Operation::Add, count);
            }
        }
    }

    /// Empties each bucket from `start` on as the iterator reaches it.
    #[inline(always)]
    pub fn drain_counts(self, start: usize) -> impl Iterator<Item = u64> {
        let cells = self.counts().window(start, usize::MAX).each();
        cells.map(|cell| if cell.get() == 0 { 0 } else { cell.exchange(0) })
    }

    #[inline(always)]
    fn precision(self) -> Precision {
        Precision::of(self.digits())
    }
}
