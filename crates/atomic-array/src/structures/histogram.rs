use std::borrow::Borrow;
use std::fmt;

use atomic_array_core::Error;
use atomic_array_core::histogram::{Bucket, Histogram as View};
use atomic_array_core::structure::{Kind, StructureError};

use super::storage::allocate;
use crate::array::AtomicArray;
use crate::integer::Integer;
use crate::raw::array::RawArray;

/// A histogram of values from 0 to 2^63 − 1, with HdrHistogram's buckets.
///
/// This is a handle: a clone is cheap and refers to the same cells. Recording is one atomic
/// add. A query takes time linear in the number of buckets. It reads each count atomically,
/// but is not a snapshot.
///
/// ```
/// # use atomic_array::*;
/// let histogram = Histogram::new(2)?;
/// histogram.record_all([10, 20, 30])?;
/// assert_eq!(histogram.percentile(50.0), Some(20));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Histogram {
    raw: RawArray,
    digits: u32,
}

impl Histogram {
    /// Returns the size of the array that [`lay_over`](Self::lay_over) needs for these
    /// parameters.
    ///
    /// ```
    /// assert_eq!(atomic_array::Histogram::size_for(2), Ok(7304));
    /// ```
    pub fn size_for(digits: u32) -> Result<usize, StructureError> {
        View::size_for(digits.into())
    }

    /// Creates an empty histogram that keeps 1, 2 or 3 significant decimal digits of each
    /// value.
    ///
    /// ```
    /// # use atomic_array::*;
    /// assert_eq!(Histogram::new(4).err(), Some(StructureError::Invalid(Parameter::Digits)));
    /// ```
    pub fn new(digits: u32) -> Result<Self, StructureError> {
        let array = AtomicArray::from(allocate(Kind::Histogram, Self::size_for(digits)?)?);
        Self::lay_over(&array, digits)
    }

    /// Sets up a histogram in an array of zeros, whose size comes from
    /// [`size_for`](Self::size_for). If the array already holds a histogram, checks that it
    /// has these digits. Any number of threads or processes may call this at once.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let histogram = Histogram::new(2)?;
    /// histogram.record_all([10, 20, 30])?;
    /// assert_eq!(Histogram::lay_over(&histogram.array(), 2)?.count(), 3);
    /// assert!(Histogram::lay_over(&histogram.array(), 3).is_err());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn lay_over<T: Integer>(
        array: &AtomicArray<T>,
        digits: u32,
    ) -> Result<Self, StructureError> {
        View::lay_over(array.raw.cells(), digits.into())?;
        let raw = array.raw.clone();
        Ok(Self { raw, digits })
    }

    /// Opens the histogram that `array` already holds, whatever its digits.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let histogram = Histogram::new(2)?;
    /// histogram.record_all([10, 20, 30])?;
    /// assert_eq!(Histogram::open(&histogram.array())?.count(), 3);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn open<T: Integer>(array: &AtomicArray<T>) -> Result<Self, StructureError> {
        let digits = View::open(array.raw.cells())?.digits() as u32;
        let raw = array.raw.clone();
        Ok(Self { raw, digits })
    }

    /// Returns a handle to the underlying array, including its header cells.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let histogram = Histogram::new(2)?;
    /// histogram.record_all([10, 20, 30])?;
    /// assert_eq!(histogram.array().size(), 7304);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn array(&self) -> AtomicArray<u64> {
        self.raw.clone().into()
    }

    /// Returns how many significant decimal digits of each value are kept: 1, 2 or 3.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let histogram = Histogram::new(2)?;
    /// histogram.record_all([10, 20, 30])?;
    /// assert_eq!(histogram.digits(), 2);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn digits(&self) -> u32 {
        self.digits
    }

    /// Records one value. A value above 2^63 − 1 returns [`Error::OutOfBounds`].
    ///
    /// ```
    /// # use atomic_array::*;
    /// let histogram = Histogram::new(2)?;
    /// histogram.record_all([10, 20, 30])?;
    /// histogram.record(40)?;
    /// assert_eq!(histogram.record(1 << 63), Err(Error::OutOfBounds));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn record(&self, value: u64) -> Result<(), Error> {
        self.record_times(value, 1)
    }

    /// Records `value` `times` times, with one atomic add. A bucket's count wraps at 2^64.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let histogram = Histogram::new(2)?;
    /// histogram.record_all([10, 20, 30])?;
    /// histogram.record_times(40, 7)?;
    /// assert_eq!(histogram.count(), 10);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn record_times(&self, value: u64, times: u64) -> Result<(), Error> {
        self.view().record_knowing(self.digits.into(), value, times)
    }

    /// Records every value. If any is above 2^63 − 1, none is recorded. Takes time linear
    /// in the number of values.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let histogram = Histogram::new(2)?;
    /// histogram.record_all([10, 20, 30])?;
    /// assert!(histogram.record_all([40, u64::MAX]).is_err());
    /// assert_eq!(histogram.count(), 3);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn record_all(
        &self,
        values: impl IntoIterator<Item: Borrow<u64>, IntoIter: Clone>,
    ) -> Result<(), Error> {
        let values = values.into_iter().map(|value| *value.borrow());
        self.view().record_all(values)
    }

    /// Returns the number of recorded values, modulo 2^64.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let histogram = Histogram::new(2)?;
    /// histogram.record_all([10, 20, 30])?;
    /// assert_eq!(histogram.count(), 3);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn count(&self) -> u64 {
        self.view().count()
    }

    /// Returns the lower bound of the lowest bucket that is not empty, or `None` if the
    /// histogram is empty.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let histogram = Histogram::new(2)?;
    /// histogram.record_all([10, 20, 30])?;
    /// assert_eq!(histogram.minimum(), Some(10));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn minimum(&self) -> Option<u64> {
        self.view().minimum()
    }

    /// Returns the upper bound of the highest bucket that is not empty, or `None` if the
    /// histogram is empty.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let histogram = Histogram::new(2)?;
    /// histogram.record_all([10, 20, 30])?;
    /// assert_eq!(histogram.maximum(), Some(30));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn maximum(&self) -> Option<u64> {
        self.view().maximum()
    }

    /// Returns the mean, counting each value as the midpoint of its bucket, or `None` if
    /// the histogram is empty.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let histogram = Histogram::new(2)?;
    /// histogram.record_all([10, 20, 30])?;
    /// assert_eq!(histogram.mean(), Some(20.0));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn mean(&self) -> Option<f64> {
        self.view().mean()
    }

    /// Returns a percentile: 99.0 asks for the value that 99% of the recorded values do not
    /// exceed. Returns `None` if the histogram is empty or `percent` is not from 0 to 100.
    ///
    /// The result is the upper bound of the bucket that holds the k-th smallest value,
    /// where k is ⌈percent × count / 100⌉, and at least 1.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let histogram = Histogram::new(2)?;
    /// histogram.record_all([10, 20, 30])?;
    /// assert_eq!(histogram.percentile(99.9), Some(30));
    /// assert_eq!(histogram.percentile(101.0), None);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn percentile(&self, percent: f64) -> Option<u64> {
        self.view().percentile(percent)
    }

    /// Returns the [`percentile`](Self::percentile) for each of `percents`, in the order
    /// given. All are found in one scan, so a higher percent never gets a lower value, even
    /// while other threads record.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let histogram = Histogram::new(2)?;
    /// histogram.record_all([10, 20, 30])?;
    /// assert_eq!(histogram.percentiles(&[100.0, 0.0]), Some(vec![30, 10]));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn percentiles(&self, percents: &[f64]) -> Option<Vec<u64>> {
        let mut ascending: Vec<_> = percents.iter().copied().enumerate().collect();
        ascending.sort_by(|left, right| left.1.total_cmp(&right.1));
        let mut cursor = self.view().percentiles()?;
        let mut values = vec![0; percents.len()];
        for (position, percent) in ascending {
            values[position] = cursor.at(percent)?;
        }
        Some(values)
    }

    /// Iterates over the buckets that are not empty, in ascending order. Each count is read
    /// when the iterator reaches it.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let histogram = Histogram::new(2)?;
    /// histogram.record_all([10, 20, 30])?;
    /// assert_eq!(histogram.buckets().next(), Some(Bucket { lowest: 10, highest: 10, count: 1 }));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn buckets(&self) -> impl DoubleEndedIterator<Item = Bucket> {
        self.view().buckets()
    }

    /// Adds the counts of `source` to this histogram. Both must have the same number of
    /// significant digits.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let histogram = Histogram::new(2)?;
    /// histogram.record_all([10, 20, 30])?;
    /// let total = Histogram::new(2)?;
    /// total.merge(&histogram)?;
    /// assert_eq!(total.count(), 3);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn merge(&self, source: &Self) -> Result<(), StructureError> {
        self.view().merge(source.view())
    }

    /// Empties the histogram. A value that is recorded during the call may be removed too.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let histogram = Histogram::new(2)?;
    /// histogram.record(10)?;
    /// histogram.clear();
    /// assert_eq!(histogram.count(), 0);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn clear(&self) {
        self.view().clear();
    }

    /// Empties this histogram, and returns its counts as a new histogram in memory. A value
    /// that is recorded during the call ends up in exactly one of the two.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let histogram = Histogram::new(2)?;
    /// histogram.record_all([10, 20, 30])?;
    /// let snapshot = histogram.drain()?;
    /// assert_eq!((snapshot.count(), histogram.count()), (3, 0));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn drain(&self) -> Result<Self, StructureError> {
        let snapshot = Self::new(self.digits())?;
        self.view().drain_into(snapshot.view())?;
        Ok(snapshot)
    }

    #[inline]
    fn view(&self) -> View<'_> {
        View::reopen(self.raw.cells())
    }
}

impl fmt::Debug for Histogram {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Histogram")
            .field("digits", &self.digits())
            .field("count", &self.count())
            .finish_non_exhaustive()
    }
}
