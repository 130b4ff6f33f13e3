//! A histogram of values from 0 to 2^63 − 1, with HdrHistogram's buckets.
//!
//! The histogram stores only a count for each bucket, with no separate total or sum.
//! Recording is therefore one atomic add, and there is no second figure that could fall out
//! of step.
//!
//! There are 960, 7,296 or 55,296 buckets, for 1, 2 or 3 significant digits. A query scans
//! them, in time linear in their number. It reads each count atomically, but is not a
//! snapshot.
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

/// The index of the header cell that holds the number of significant digits.
const DIGITS: usize = 2;
/// The number of cells before the first bucket.
const HEADER: usize = 8;

/// The largest value that a histogram records.
pub const MAX_VALUE: u64 = i64::MAX as u64;

/// An array seen as a histogram.
#[derive(Clone, Copy, Debug)]
pub struct Histogram<'a> {
    cells: Cells<'a>,
}

impl<'a> Histogram<'a> {
    /// Returns how many cells a histogram of 1, 2 or 3 significant digits needs.
    #[inline(always)]
    pub fn size_for(digits: u64) -> Result<usize, StructureError> {
        require((1..=3).contains(&digits), Parameter::Digits)?;
        Ok(HEADER + Precision::of(digits).buckets())
    }

    /// Writes a histogram's header into zeroed cells. If the cells already hold a
    /// histogram, checks that it has these digits.
    #[inline(always)]
    pub fn lay_over(cells: Cells<'a>, digits: u64) -> Result<Self, StructureError> {
        let draft = Draft::begin(cells, Kind::Histogram, Self::size_for(digits)?, DIGITS)?;
        draft.agree(DIGITS, Parameter::Digits, digits)?;
        draft.seal()?;
        Self::open(cells)
    }

    /// Checks the header in `cells`, and returns the histogram that they hold.
    #[inline(always)]
    pub fn open(cells: Cells<'a>) -> Result<Self, StructureError> {
        header::check(cells, Kind::Histogram, DIGITS)?;
        let histogram = Self { cells };
        intact(matches!(Self::size_for(histogram.digits()), Ok(size) if size == cells.size()))?;
        Ok(histogram)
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

    /// Returns how many significant decimal digits of each value are kept: 1, 2 or 3.
    #[inline(always)]
    pub fn digits(self) -> u64 {
        read(self.cells, DIGITS)
    }

    /// Records one value. A value above 2^63 − 1 returns [`Error::OutOfBounds`].
    #[inline(always)]
    pub fn record(self, value: u64) -> Result<(), Error> {
        self.record_times(value, 1)
    }

    /// Records `value` `times` times, with one atomic add. A bucket's count wraps at 2^64.
    #[inline(always)]
    pub fn record_times(self, value: u64, times: u64) -> Result<(), Error> {
        self.record_knowing(self.digits(), value, times)
    }

    /// Does the same as [`record_times`](Self::record_times) without reading the header,
    /// for a caller that remembers the histogram's digits.
    #[inline(always)]
    pub fn record_knowing(self, digits: u64, value: u64, times: u64) -> Result<(), Error> {
        // A value that is too large has its bucket past the array's end.
        let index = HEADER + Precision::of(digits).index(value);
        self.cells.cell(index)?.fetch(Operation::Add, times);
        Ok(())
    }

    /// Records every value. If any is above 2^63 − 1, none is recorded. Takes time linear
    /// in the number of values.
    #[inline(always)]
    pub fn record_all(self, mut values: impl Iterator<Item = u64> + Clone) -> Result<(), Error> {
        if values.clone().any(|value| value > MAX_VALUE) {
            return Err(Error::OutOfBounds);
        }
        values.try_for_each(|value| self.record(value))
    }

    /// Returns the number of recorded values, modulo 2^64.
    #[inline(always)]
    pub fn count(self) -> u64 {
        self.counts().sum()
    }

    /// Iterates over the buckets that are not empty, in ascending order. Each count is read
    /// when the iterator reaches it.
    #[inline(always)]
    pub fn buckets(self) -> impl DoubleEndedIterator<Item = Bucket> {
        let precision = self.precision();
        let counts = self.counts().values().enumerate();
        counts
            .filter(|&(_, count)| count != 0)
            .map(move |(index, count)| precision.bucket(index, count))
    }

    /// Returns the lower bound of the lowest bucket that is not empty, or `None` if the
    /// histogram is empty.
    #[inline(always)]
    pub fn minimum(self) -> Option<u64> {
        self.buckets().next().map(|bucket| bucket.lowest)
    }

    /// Returns the upper bound of the highest bucket that is not empty, or `None` if the
    /// histogram is empty.
    #[inline(always)]
    pub fn maximum(self) -> Option<u64> {
        self.buckets().next_back().map(|bucket| bucket.highest)
    }

    /// Returns the mean, counting each value as the midpoint of its bucket, or `None` if
    /// the histogram is empty.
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

    /// Returns one percentile, as [`Percentiles::at`] defines it. Returns `None` if the
    /// histogram is empty or `percent` is not from 0 to 100.
    #[inline(always)]
    pub fn percentile(self, percent: f64) -> Option<u64> {
        self.percentiles()?.at(percent)
    }

    /// Totals the buckets, and returns a cursor that finds any number of ascending
    /// percentiles in one more pass. Returns `None` if the histogram is empty.
    #[inline(always)]
    pub fn percentiles(self) -> Option<Percentiles<'a>> {
        Percentiles::new(self.counts(), self.precision())
    }

    /// Adds the counts of `source` to this histogram. Both must have the same number of
    /// significant digits.
    #[inline(always)]
    pub fn merge(self, source: Histogram<'_>) -> Result<(), StructureError> {
        self.check_merge(source.digits())?;
        self.add_counts(0, source.counts().values());
        Ok(())
    }

    /// Moves the counts into `target`, which must have the same digits. A value that is
    /// recorded during the call ends up in exactly one of the two histograms.
    #[inline(always)]
    pub fn drain_into(self, target: Histogram<'_>) -> Result<(), StructureError> {
        target.check_merge(self.digits())?;
        target.add_counts(0, self.drain_counts(0));
        Ok(())
    }

    /// Empties the histogram. A value that is recorded during the call may be removed too.
    #[inline(always)]
    pub fn clear(self) {
        self.drain_counts(0).for_each(drop);
    }

    /// Checks that a histogram with these digits can be merged into this one.
    ///
    /// This method, [`counts`](Self::counts), [`add_counts`](Self::add_counts) and
    /// [`drain_counts`](Self::drain_counts) are the steps of a merge or a drain. They serve
    /// a caller that works in slices, or that cannot borrow both histograms at once.
    #[inline(always)]
    pub fn check_merge(self, digits: u64) -> Result<(), StructureError> {
        same(Parameter::Digits, self.digits(), digits)
    }

    /// Returns the cells after the header, each of which is the count of one bucket.
    #[inline(always)]
    pub fn counts(self) -> Cells<'a> {
        self.cells.window(HEADER, usize::MAX)
    }

    /// Adds `counts` to consecutive buckets, beginning at bucket `start`.
    #[inline(always)]
    pub fn add_counts(self, start: usize, counts: impl Iterator<Item = u64>) {
        for (cell, count) in self.counts().window(start, usize::MAX).each().zip(counts) {
            // Most buckets are empty. Adding zero to them would make the system allocate
            // memory for pages that are otherwise never written.
            if count != 0 {
                cell.fetch(Operation::Add, count);
            }
        }
    }

    /// Iterates over the counts from bucket `start` on, and sets each to zero as it is
    /// returned.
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
