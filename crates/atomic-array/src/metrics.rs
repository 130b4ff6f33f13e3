//! Named counters, gauges and distributions in one array, which any thread or process
//! updates, and Prometheus scrapes.
//!
//! ```
//! use atomic_array::metrics::Registry;
//!
//! let registry = Registry::new(1000)?;
//! let requests = registry.counter("requests_total", "Requests served.", &["method"])?;
//! requests.increment(&["GET"], 1)?;
//! assert!(registry.to_prometheus().ends_with("requests_total{method=\"GET\"} 1\n"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A *family* is a name with its labels, and a *series* is one combination of label values.
//! A series appears when it is first updated, and stays until [`Registry::remove`] removes
//! it. An update takes no lock, and takes time in proportion to its label values.
//!
//! Several processes share a registry through a file. A service should open that file with
//! [`Registry::open_transient`], so that a restart gives it an empty registry.

pub(crate) mod declaration;
mod error;
mod export;
mod handles;
mod labels;
mod merged;
#[doc(hidden)]
pub mod raw;
mod registry;
mod removal;
mod run;
pub(crate) mod snapshot;
pub(crate) mod text;

pub use error::{Difference, Extent, MetricsError};
pub use handles::{Counter, Distribution, Gauge, Totals};
pub use registry::Registry;
