//! What a declaration gives: a handle through which a family's series are updated and read.

use std::fmt;

use atomic_array_core::metrics::{Missing, Refusal, Registry, Update, VALUE};

use super::declaration::{Declaration, Shape};
use super::error::{Extent, MetricsError};
use super::snapshot::read_figures;
use crate::raw::array::RawArray;

/// What counters, gauges and distributions have in common.
#[derive(Clone)]
pub(super) struct Metric {
    raw: RawArray,
    /// The offset of the family's declaration.
    family: usize,
    /// The offset of a bound handle's series.
    bound: Option<usize>,
    /// How many label values a call must give, which is none for a bound handle.
    labels: usize,
    buckets: usize,
}

impl Metric {
    /// Declares a family and returns its handle. A family with no labels has only one series,
    /// so that series is created at once and the handle is bound to it.
    pub(super) fn declare(raw: &RawArray, declaration: &Declaration) -> Result<Self, MetricsError> {
        let metric = Self {
            raw: raw.clone(),
            family: declaration.declare(Registry::reopen(raw.cells()))?,
            bound: None,
            labels: declaration.labels.len(),
            buckets: declaration.buckets(),
        };
        if metric.labels == 0 {
            metric.bind(&[])
        } else {
            Ok(metric)
        }
    }

    fn bind(&self, values: &[&str]) -> Result<Self, MetricsError> {
        let series = self.series(values, Missing::Create);
        Ok(Self {
            bound: Some(series.map_err(|refusal| self.explain(refusal, values))?),
            labels: 0,
            ..self.clone()
        })
    }

    #[inline]
    fn series(&self, values: &[&str], missing: Missing) -> Result<usize, Refusal> {
        match self.bound {
            Some(series) if values.is_empty() => Ok(series),
            Some(_) => Err(Refusal::WrongValueCount),
            None => self.look_up(values, missing),
        }
    }

    fn look_up(&self, values: &[&str], missing: Missing) -> Result<usize, Refusal> {
        Registry::reopen(self.raw.cells()).series(self.family, values, missing)
    }

    #[inline(always)]
    fn update(&self, values: &[&str], update: Update, amount: u64) -> Result<(), MetricsError> {
        let series = self.series(values, Missing::Create);
        let series = series.map_err(|refusal| self.explain(refusal, values))?;
        Registry::reopen(self.raw.cells()).update(self.family, series, update, amount);
        Ok(())
    }

    /// Reads a series' value or sum, and its cumulative bucket counts. A series that does not
    /// exist reads as zeros.
    fn read(&self, shape: Shape, values: &[&str]) -> Result<(i128, Vec<u64>), MetricsError> {
        let length = 1 + self.buckets;
        let cells = match self.series(values, Missing::Leave) {
            Ok(series) => self
                .raw
                .cells()
                .window(series + VALUE, length)
                .values()
                .collect(),
            Err(Refusal::Absent) => vec![0; length],
            Err(refusal) => return Err(self.explain(refusal, values)),
        };
        Ok(read_figures(shape, cells.into_iter()))
    }

    #[cold]
    fn explain(&self, refusal: Refusal, values: &[&str]) -> MetricsError {
        match refusal {
            Refusal::WrongValueCount => MetricsError::WrongValueCount {
                expected: self.labels,
                actual: values.len(),
            },
            Refusal::TooLong => MetricsError::PastLimit(Extent::ValueBytes),
            // Only `Full` can arrive here. A `str` is always UTF-8, and `read`, the only caller
            // that can get `Absent`, handles that itself.
            Refusal::Full | Refusal::NotText | Refusal::Absent => MetricsError::RegistryFull,
        }
    }
}

/// Lets an adapter count an update that it has itself refused for its data, such as a
/// label value that is not UTF-8.
pub trait CountDropped {
    /// Counts a dropped update, unless the update had the wrong number of label values.
    fn count_dropped(&self, value_count: usize);
}

macro_rules! count_dropped {
    ($($handle:ty),*) => {$(
        impl CountDropped for $handle {
            fn count_dropped(&self, value_count: usize) {
                if value_count == self.0.labels {
                    Registry::reopen(self.0.raw.cells()).count_dropped();
                }
            }
        }
    )*};
}

count_dropped!(Counter, Gauge, Distribution);

impl fmt::Debug for Metric {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Metric")
            .field("labels", &self.labels)
            .finish_non_exhaustive()
    }
}

/// A family of numbers that only rise, until they wrap at 2^64. Each method takes a value
/// for each label, in their order.
#[derive(Clone, Debug)]
pub struct Counter(pub(super) Metric);

impl Counter {
    /// Adds to a series. A new or removed series starts from zero.
    ///
    /// ```
    /// # use atomic_array::metrics::*;
    /// # let registry = Registry::new(10)?;
    /// let hits = registry.counter("hits_total", "Hits.", &["path"])?;
    /// hits.increment(&["/home"], 1)?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn increment(&self, values: &[&str], by: u64) -> Result<(), MetricsError> {
        self.0.update(values, Update::Add, by)
    }

    /// Gives a handle to one series, which appears at zero if it is new. The handle takes no
    /// label values and needs no lookup. If its series is [removed](super::Registry::remove),
    /// the handle's next update brings the series back.
    ///
    /// ```
    /// # use atomic_array::metrics::*;
    /// # let registry = Registry::new(10)?;
    /// let hits = registry.counter("hits_total", "Hits.", &["path"])?;
    /// let home = hits.bind(&["/home"])?;
    /// home.increment(&[], 1)?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn bind(&self, values: &[&str]) -> Result<Self, MetricsError> {
        self.0.bind(values).map(Self)
    }

    /// Reads a series. A series that does not exist reads as zero, and is not created.
    ///
    /// ```
    /// # use atomic_array::metrics::*;
    /// # let registry = Registry::new(10)?;
    /// let hits = registry.counter("hits_total", "Hits.", &["path"])?;
    /// assert_eq!(hits.value(&["/home"])?, 0);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn value(&self, values: &[&str]) -> Result<u64, MetricsError> {
        let (value, _) = self.0.read(Shape::Counter, values)?;
        Ok(value as u64)
    }
}

/// A family of signed numbers. Each method takes a value for each label, in their order.
/// A series starts at zero.
#[derive(Clone, Debug)]
pub struct Gauge(pub(super) Metric);

impl Gauge {
    /// Sets a series to `value`.
    ///
    /// ```
    /// # use atomic_array::metrics::*;
    /// # let registry = Registry::new(10)?;
    /// let jobs = registry.gauge("jobs", "Jobs in hand.", &["queue"])?;
    /// jobs.set(&["mail"], 7)?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn set(&self, values: &[&str], value: i64) -> Result<(), MetricsError> {
        self.0.update(values, Update::Set, value.cast_unsigned())
    }

    /// Adds `amount` to a series. A negative amount lowers it.
    ///
    /// ```
    /// # use atomic_array::metrics::*;
    /// # let registry = Registry::new(10)?;
    /// let jobs = registry.gauge("jobs", "Jobs in hand.", &["queue"])?;
    /// jobs.add(&["mail"], -1)?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn add(&self, values: &[&str], amount: i64) -> Result<(), MetricsError> {
        self.0.update(values, Update::Add, amount.cast_unsigned())
    }

    /// Raises a series to `value`, if the series is below that.
    ///
    /// ```
    /// # use atomic_array::metrics::*;
    /// # let registry = Registry::new(10)?;
    /// let jobs = registry.gauge("jobs", "Jobs in hand.", &["queue"])?;
    /// jobs.set_max(&["mail"], 7)?;
    /// jobs.set_max(&["mail"], 3)?;
    /// assert_eq!(jobs.value(&["mail"])?, 7);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn set_max(&self, values: &[&str], value: i64) -> Result<(), MetricsError> {
        self.0.update(values, Update::SetMax, value.cast_unsigned())
    }

    /// Gives a handle to one series, in the same way as [`Counter::bind`].
    ///
    /// ```
    /// # use atomic_array::metrics::*;
    /// # let registry = Registry::new(10)?;
    /// let jobs = registry.gauge("jobs", "Jobs in hand.", &["queue"])?;
    /// jobs.bind(&["mail"])?.add(&[], 1)?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn bind(&self, values: &[&str]) -> Result<Self, MetricsError> {
        self.0.bind(values).map(Self)
    }

    /// Reads a series. A series that does not exist reads as zero, and is not created.
    ///
    /// ```
    /// # use atomic_array::metrics::*;
    /// # let registry = Registry::new(10)?;
    /// let jobs = registry.gauge("jobs", "Jobs in hand.", &["queue"])?;
    /// assert_eq!(jobs.value(&["mail"])?, 0);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn value(&self, values: &[&str]) -> Result<i64, MetricsError> {
        let (value, _) = self.0.read(Shape::Gauge, values)?;
        Ok(value as i64)
    }
}

/// A family of buckets with a sum. Each method takes a value for each label, in their order.
#[derive(Clone, Debug)]
pub struct Distribution(pub(super) Metric);

/// What a distribution's series has seen.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Totals {
    /// The number of observations.
    pub count: u64,
    /// The sum of the observations, modulo 2^64.
    pub sum: i64,
    /// For each bound, how many observations were at most that bound.
    pub buckets: Vec<u64>,
}

impl Distribution {
    /// Counts `value` in its bucket, and then adds it to the sum.
    ///
    /// ```
    /// # use atomic_array::metrics::*;
    /// # let registry = Registry::new(10)?;
    /// let sizes = registry.distribution("size_bytes", "Sizes.", &["path"], &[10, 100], 0)?;
    /// sizes.observe(&["/home"], 42)?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn observe(&self, values: &[&str], value: i64) -> Result<(), MetricsError> {
        self.0
            .update(values, Update::Observe, value.cast_unsigned())
    }

    /// Gives a handle to one series, in the same way as [`Counter::bind`].
    ///
    /// ```
    /// # use atomic_array::metrics::*;
    /// # let registry = Registry::new(10)?;
    /// let sizes = registry.distribution("size_bytes", "Sizes.", &["path"], &[10, 100], 0)?;
    /// sizes.bind(&["/home"])?.observe(&[], 42)?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn bind(&self, values: &[&str]) -> Result<Self, MetricsError> {
        self.0.bind(values).map(Self)
    }

    /// Reads a series. A series that does not exist reads as zeros, and is not created.
    ///
    /// ```
    /// # use atomic_array::metrics::*;
    /// # let registry = Registry::new(10)?;
    /// let sizes = registry.distribution("size_bytes", "Sizes.", &["path"], &[10, 100], 0)?;
    /// sizes.observe(&["/home"], 42)?;
    /// assert_eq!(sizes.totals(&["/home"])?, Totals { count: 1, sum: 42, buckets: vec![0, 1] });
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn totals(&self, values: &[&str]) -> Result<Totals, MetricsError> {
        let (sum, mut counts) = self.0.read(Shape::Distribution, values)?;
        Ok(Totals {
            count: counts.pop().unwrap_or(0),
            sum: sum as i64,
            buckets: counts,
        })
    }
}
