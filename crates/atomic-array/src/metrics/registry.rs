use std::fmt;
use std::hash::{BuildHasher, RandomState};
use std::path::Path;

use atomic_array_core::metrics::Registry as View;
use atomic_array_core::structure::{Kind, StructureError};

use super::declaration::{Declaration, Shape};
use super::error::MetricsError;
use super::handles::{Counter, Distribution, Gauge, Metric};
use super::snapshot::{dropped_updates, families};
use super::text::write_family;
use crate::array::AtomicArray;
use crate::integer::Integer;
use crate::raw::array::RawArray;
use crate::structures::open::{OpenError, array_at};
use crate::structures::storage::allocate;

/// Families of metrics, by name.
///
/// This is a handle: a clone is cheap and refers to the same cells. Declaring is
/// idempotent, so every process does it when it starts. The first help text stays.
#[derive(Clone)]
pub struct Registry {
    raw: RawArray,
}

impl Registry {
    /// The cells that [`lay_over`](Self::lay_over) needs.
    ///
    /// ```
    /// # use atomic_array::metrics::*;
    /// assert_eq!(Registry::size_for(1000)?, 51_088);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn size_for(series: u64) -> Result<usize, StructureError> {
        View::size_for(series)
    }

    /// An empty registry, with room for so many counters with 100 bytes of labels each.
    ///
    /// ```
    /// # use atomic_array::metrics::*;
    /// assert_eq!(Registry::new(1000)?.to_prometheus(), "");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn new(series: u64) -> Result<Self, StructureError> {
        let array = AtomicArray::from(allocate(Kind::Metrics, Self::size_for(series)?)?);
        Self::lay_over(&array, series)
    }

    /// Lays a registry over a zeroed array, or checks the one that is there.
    /// Any number of processes may race to do so.
    ///
    /// ```
    /// # use atomic_array::metrics::*;
    /// # let registry = Registry::new(10)?;
    /// assert!(Registry::lay_over(&registry.array(), 10).is_ok());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn lay_over<T: Integer>(
        array: &AtomicArray<T>,
        series: u64,
    ) -> Result<Self, StructureError> {
        View::lay_over(array.raw.cells(), series, RandomState::new().hash_one(0))?;
        Self::open(array)
    }

    /// The registry that was laid over `array`, whatever its size.
    ///
    /// ```
    /// # use atomic_array::metrics::*;
    /// # let registry = Registry::new(10)?;
    /// let same = Registry::open(&registry.array())?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn open<T: Integer>(array: &AtomicArray<T>) -> Result<Self, StructureError> {
        View::open(array.raw.cells())?;
        let raw = array.raw.clone();
        Ok(Self { raw })
    }

    /// Opens the registry at `path`, or creates it private to its owner. Linear in the size.
    ///
    /// ```
    /// # use atomic_array::metrics::*;
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("metrics.aarray");
    /// let registry = Registry::open_file(&path, 1000)?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn open_file(path: impl AsRef<Path>, series: u64) -> Result<Self, OpenError> {
        let array = array_at(path.as_ref(), Self::size_for(series)?)?;
        Ok(Self::lay_over(&array, series)?)
    }

    /// The array beneath, header included.
    ///
    /// ```
    /// # use atomic_array::metrics::*;
    /// # let registry = Registry::new(10)?;
    /// assert_eq!(registry.array().size(), Registry::size_for(10)?);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn array(&self) -> AtomicArray<u64> {
        self.raw.clone().into()
    }

    /// Declares a family of numbers that only rise.
    ///
    /// ```
    /// # use atomic_array::metrics::*;
    /// # let registry = Registry::new(10)?;
    /// let hits = registry.counter("hits_total", "Hits.", &["path"])?;
    /// assert!(registry.counter("hits_total", "Hits.", &[]).is_err());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn counter(
        &self,
        name: &str,
        help: &str,
        labels: &[&str],
    ) -> Result<Counter, MetricsError> {
        let declaration = Declaration::new(Shape::Counter, name, help, labels, &[], 0)?;
        Metric::declare(&self.raw, &declaration).map(Counter)
    }

    /// Declares a family of signed numbers that move either way.
    ///
    /// ```
    /// # use atomic_array::metrics::*;
    /// # let registry = Registry::new(10)?;
    /// let jobs = registry.gauge("jobs", "Jobs in hand.", &["queue"])?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn gauge(&self, name: &str, help: &str, labels: &[&str]) -> Result<Gauge, MetricsError> {
        let declaration = Declaration::new(Shape::Gauge, name, help, labels, &[], 0)?;
        Metric::declare(&self.raw, &declaration).map(Gauge)
    }

    /// Declares what Prometheus calls a histogram. A value that equals a bound is inside it.
    /// The export divides bounds and sums by 10 to the power of `decimals`.
    ///
    /// ```
    /// # use atomic_array::metrics::*;
    /// # let registry = Registry::new(10)?;
    /// let microseconds = [1_000, 100_000];
    /// registry.distribution("wait_seconds", "Waits.", &[], &microseconds, 6)?;
    /// assert!(registry.to_prometheus().contains(r#"wait_seconds_bucket{le="0.1"} 0"#));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn distribution(
        &self,
        name: &str,
        help: &str,
        labels: &[&str],
        bounds: &[i64],
        decimals: u32,
    ) -> Result<Distribution, MetricsError> {
        let declaration =
            Declaration::new(Shape::Distribution, name, help, labels, bounds, decimals)?;
        Metric::declare(&self.raw, &declaration).map(Distribution)
    }

    /// Every series in Prometheus's text format, sorted by name and by labels. Others may
    /// write meanwhile. It takes time and memory in proportion to the series that exist.
    ///
    /// ```
    /// # use atomic_array::metrics::*;
    /// # let registry = Registry::new(10)?;
    /// registry.gauge("up", "Whether it runs.", &[])?.set(&[], 1)?;
    /// assert_eq!(registry.to_prometheus(), "# HELP up Whether it runs.\n# TYPE up gauge\nup 1\n");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn to_prometheus(&self) -> String {
        let (view, mut text) = (View::reopen(self.raw.cells()), String::new());
        for family in families(view)
            .into_iter()
            .chain(dropped_updates(view.dropped()))
        {
            // Writing to a string cannot fail.
            _ = write_family(&mut text, &family);
        }
        text
    }
}

impl fmt::Debug for Registry {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Registry")
            .field("series", &View::reopen(self.raw.cells()).capacity())
            .finish_non_exhaustive()
    }
}
