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
//! A series appears when it is first updated, and stays. An update takes no lock, and
//! is linear in its label values.

pub(crate) mod declaration;
mod error;
mod handles;
mod registry;
pub(crate) mod snapshot;
pub(crate) mod text;

pub use error::{Difference, Extent, MetricsError};
pub use handles::{Counter, Distribution, Gauge, Totals};
pub use registry::Registry;
