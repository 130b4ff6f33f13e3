//! Making and opening a registry, and what can be done to it as a whole.

use std::fmt;
use std::hash::{BuildHasher, RandomState};
use std::io::ErrorKind;
use std::path::Path;

use atomic_array_core::metrics::Registry as View;
use atomic_array_core::structure::{Kind, StructureError};

use super::declaration::{Declaration, Shape};
use super::error::MetricsError;
use super::export::Export;
use super::handles::{Counter, Distribution, Gauge, Metric};
use super::removal::Removal;
use crate::array::AtomicArray;
use crate::file::reader::Reader;
use crate::file::{FileError, PRIVATE};
use crate::integer::Integer;
use crate::raw::array::RawArray;
use crate::structures::open::{OpenError, clear_registry, open_structure, open_transient_registry};
use crate::structures::storage::allocate;

/// A set of named counters, gauges and distributions.
///
/// This is a handle: a clone is cheap and refers to the same cells. Declaring a family again
/// in the same way gives the same family, so every process declares its families when it
/// starts. If the help texts differ, the first one stays.
#[derive(Clone)]
pub struct Registry {
    raw: RawArray,
}

impl Registry {
    /// The number of cells that [`lay_over`](Self::lay_over) needs.
    ///
    /// ```
    /// # use atomic_array::metrics::*;
    /// assert_eq!(Registry::size_for(1000)?, 51_088);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn size_for(series: u64) -> Result<usize, StructureError> {
        View::size_for(series)
    }

    /// Makes an empty registry in memory. It has room for `series` counters or gauges with 100
    /// bytes of label values each, and separate room for about 64 declarations.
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

    /// Lays a registry over a zeroed array, or checks the registry that is there.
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

    /// Opens the registry that was laid over `array`, whatever its capacity.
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

    /// Opens the registry at `path`, or creates it so that only its owner can use it. The
    /// series last from one run to the next, which suits a cron job. A service should
    /// use [`open_transient`](Self::open_transient) instead.
    ///
    /// If no other process has the file open, this reads the whole file and repairs whatever
    /// a power loss has left. A file with another capacity is an error.
    ///
    /// ```
    /// # use atomic_array::metrics::*;
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("metrics.aarray");
    /// let registry = Registry::open_file(&path, 1000)?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn open_file(path: impl AsRef<Path>, series: u64) -> Result<Self, OpenError> {
        let (size, lay_out) = (Self::size_for(series)?, lay_out(series));
        let array = open_structure(path.as_ref(), Kind::Metrics, size, PRIVATE, lay_out)?;
        Ok(Self::lay_over(&array, series)?)
    }

    /// Opens a registry at `path` that lives only as long as its users.
    ///
    /// If no process has the file open, the registry starts empty, with room for `series`.
    /// Otherwise this joins the registry that the others use, whatever its
    /// [`capacity`](Self::capacity). So a restart cures a flood of labels, a stuck gauge or
    /// changed bounds. A file that holds anything but a registry is an error, and is not changed.
    ///
    /// ```
    /// # use atomic_array::metrics::*;
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("metrics.aarray");
    /// let registry = Registry::open_transient(&path, 1000)?;
    /// registry.gauge("jobs", "Jobs in hand.", &[])?.set(&[], 7)?;
    /// assert!(Registry::open_transient(&path, 1000)?.to_prometheus().contains("jobs 7"));
    ///
    /// drop(registry);
    /// assert_eq!(Registry::open_transient(&path, 1000)?.to_prometheus(), "");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn open_transient(path: impl AsRef<Path>, series: u64) -> Result<Self, OpenError> {
        let size = Self::size_for(series)?;
        let array = open_transient_registry(path.as_ref(), size, lay_out(series))?;
        match Self::open(&array) {
            Err(StructureError::NotLaidOut) => Ok(Self::lay_over(&array, series)?),
            opened => Ok(opened?),
        }
    }

    /// The number of series that the registry was sized for.
    ///
    /// ```
    /// # use atomic_array::metrics::*;
    /// assert_eq!(Registry::new(1000)?.capacity(), 1000);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn capacity(&self) -> u64 {
        self.view().capacity()
    }

    /// The share of the room for series that is in use, from 0 to 1. A new series is refused
    /// if it would take the share past 1. Removed series keep their room, so they count too.
    ///
    /// ```
    /// # use atomic_array::metrics::*;
    /// let registry = Registry::new(10)?;
    /// registry.counter("hits_total", "Hits.", &["path"])?.increment(&["/home"], 1)?;
    /// assert_eq!(registry.share_in_use(), 0.02);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn share_in_use(&self) -> f64 {
        self.view().used()
    }

    /// How many updates have been refused, in any process, because the registry was full or
    /// their data was invalid. A call with the wrong number of label values does not count.
    ///
    /// ```
    /// # use atomic_array::metrics::*;
    /// let registry = Registry::new(10)?;
    /// let hits = registry.counter("hits_total", "Hits.", &["path"])?;
    /// assert!(hits.increment(&[&"too long".repeat(1000)], 1).is_err());
    /// assert_eq!(registry.dropped_updates(), 1);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn dropped_updates(&self) -> u64 {
        self.view().dropped()
    }

    /// The array that holds the registry, header included. Use it to flush a file.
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
        self.decimal_counter(name, help, labels, 0)
    }

    /// Declares a counter whose export shows fractions. Updates and reads are in whole units,
    /// and the export divides them by 10 to the power of `decimals`, which is at most 18.
    ///
    /// ```
    /// # use atomic_array::metrics::*;
    /// # let registry = Registry::new(10)?;
    /// let milliseconds = registry.decimal_counter("cpu_seconds_total", "CPU time.", &[], 3)?;
    /// milliseconds.increment(&[], 1500)?;
    /// assert!(registry.to_prometheus().ends_with("cpu_seconds_total 1.5\n"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn decimal_counter(
        &self,
        name: &str,
        help: &str,
        labels: &[&str],
        decimals: u32,
    ) -> Result<Counter, MetricsError> {
        let declaration = Declaration::new(Shape::Counter, name, help, labels, &[], decimals)?;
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
        self.decimal_gauge(name, help, labels, 0)
    }

    /// Declares a gauge whose export shows fractions. Updates and reads are in whole units,
    /// and the export divides them by 10 to the power of `decimals`, which is at most 18.
    ///
    /// ```
    /// # use atomic_array::metrics::*;
    /// # let registry = Registry::new(10)?;
    /// let percent = registry.decimal_gauge("hit_ratio", "Cache hits.", &[], 2)?;
    /// percent.set(&[], 75)?;
    /// assert!(registry.to_prometheus().ends_with("hit_ratio 0.75\n"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn decimal_gauge(
        &self,
        name: &str,
        help: &str,
        labels: &[&str],
        decimals: u32,
    ) -> Result<Gauge, MetricsError> {
        let declaration = Declaration::new(Shape::Gauge, name, help, labels, &[], decimals)?;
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

    /// Removes every series that has all of these pairs of a label and its value, in any
    /// family, and gives their number. The label `__name__` selects a family, and an empty list
    /// removes nothing. The call takes time in proportion to the series that exist.
    ///
    /// A removed series leaves the export but keeps its room. Its next update, also through a
    /// bound handle, brings it back from zero. An update that races with the removal is either
    /// kept or removed, and may leave its series in the export at zero. A racing observation
    /// may be removed from its bucket but not from the sum, or the other way round.
    ///
    /// ```
    /// # use atomic_array::metrics::*;
    /// # let registry = Registry::new(10)?;
    /// let hits = registry.counter("hits_total", "Hits.", &["tenant", "path"])?;
    /// hits.increment(&["acme", "/home"], 5)?;
    /// hits.increment(&["acme", "/cart"], 5)?;
    /// assert_eq!(registry.remove(&[("tenant", "acme")]), 2);
    /// assert!(!registry.to_prometheus().contains("acme"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn remove(&self, labels: &[(&str, &str)]) -> usize {
        let pairs = labels
            .iter()
            .map(|(label, value)| (label.as_bytes(), value.as_bytes()));
        Removal::new(pairs).finish(self.view())
    }

    /// Gives every series in Prometheus's text format, sorted by name and by labels. Others
    /// may write meanwhile. The call takes time and memory in proportion to the series that exist.
    /// It panics if there is not enough memory for the text.
    ///
    /// ```
    /// # use atomic_array::metrics::*;
    /// # let registry = Registry::new(10)?;
    /// registry.gauge("up", "Whether it runs.", &[])?.set(&[], 1)?;
    /// assert_eq!(registry.to_prometheus(), "# HELP up Whether it runs.\n# TYPE up gauge\nup 1\n");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn to_prometheus(&self) -> String {
        Export::whole(self.view()).expect("there is not enough memory for the export")
    }

    fn view(&self) -> View<'_> {
        View::reopen(self.raw.cells())
    }
}

/// The function that lays a registry over the cells of a new file.
fn lay_out(series: u64) -> impl Fn(&AtomicArray<u64>) -> Result<(), StructureError> {
    move |array| Registry::lay_over(array, series).map(drop)
}

/// Empties the registry at `path`, and keeps its capacity. Returns false and changes nothing
/// if any process has the file open.
pub fn clear(path: impl AsRef<Path>) -> Result<bool, OpenError> {
    let path = path.as_ref();
    let series = View::open(Reader::open(path)?.view(usize::MAX)?.cells())?.capacity();
    match clear_registry(path, Registry::size_for(series)?, lay_out(series)) {
        Err(OpenError::File(FileError::Io(error))) if error.kind() == ErrorKind::ResourceBusy => {
            Ok(false)
        }
        cleared => cleared.map(|()| true),
    }
}

impl fmt::Debug for Registry {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Registry")
            .field("series", &self.capacity())
            .finish_non_exhaustive()
    }
}
