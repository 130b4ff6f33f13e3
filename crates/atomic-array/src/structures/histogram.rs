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
/// This is a handle: a clone is cheap and refers to the same cells. Recording
/// is one atomic add. Every reading is linear in the buckets, and atomic
/// bucket by bucket.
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
    /// The cells that [`lay_over`](Self::lay_over) needs.
    ///
    /// ```
    /// assert_eq!(atomic_array::Histogram::size_for(2), Ok(7304));
    /// ```
    pub fn size_for(digits: u32) -> Result<usize, StructureError> {
        View::size_for(digits.into())
    }

    /// An empty histogram that keeps 1, 2 or 3 significant digits of each value.
    ///
    /// ```
    /// # use atomic_array::*;
    /// assert_eq!(Histogram::new(4).err(), Some(StructureError::Invalid(Parameter::Digits)));
    /// ```
    pub fn new(digits: u32) -> Result<Self, StructureError> {
        let array = AtomicArray::from(allocate(Kind::Histogram, Self::size_for(digits)?)?);
        Self::lay_over(&array, digits)
    }

    /// Lays a histogram over a zeroed array, or checks the one that is there.
    /// Any number of processes may race to do so.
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

    /// The histogram that was laid over `array`, whatever its digits.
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

    /// The array beneath, header included.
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

    /// The significant digits.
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

    /// Counts a value. One above 2^63 − 1 is [`Error::OutOfBounds`].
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

    /// Counts a value `times` times, in one step.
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

    /// Counts each value, or none if one is too large. Linear in the values.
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

    /// How many values there are: the sum of the buckets, modulo 2^64.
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

    /// The bottom of the first bucket in use.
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

    /// The top of the last bucket in use.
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

    /// The mean, with each value taken as the middle of its bucket.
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

    /// The top of the bucket that holds the ⌈percent × count / 100⌉th smallest
    /// value, the first at least. `None` if the histogram is empty or `percent`
    /// is not from 0 to 100.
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

    /// Each [`percentile`](Self::percentile), in the order given, from one walk
    /// up the buckets. A higher percent never gets a lower value, whatever
    /// others record meanwhile.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let histogram = Histogram::new(2)?;
    /// histogram.record_all([10, 20, 30])?;
    /// assert_eq!(histogram.percentiles(&[100.0, 0.0]), Some(vec![30, 10]));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn percentiles(&self, percents: &[f64]) -> Option<Vec<u64>> {
        let mut rising: Vec<_> = percents.iter().copied().enumerate().collect();
        rising.sort_by(|left, right| left.1.total_cmp(&right.1));
        let mut walk = self.view().percentiles()?;
        let mut values = vec![0; percents.len()];
        for (place, percent) in rising {
            values[place] = walk.at(percent)?;
        }
        Some(values)
    }

    /// The buckets in use, from the lowest up, each read as it is reached.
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

    /// Adds the counts of `source`, which must have the same digits.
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

    /// Forgets every value. One that is recorded meanwhile may be forgotten too.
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

    /// Moves the counts into a new histogram in memory. A value recorded
    /// meanwhile is in one of the two.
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
