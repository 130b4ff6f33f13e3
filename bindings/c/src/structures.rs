//! The limiter, the histogram, the Bloom filter and the registry of metrics.

mod attempt;
mod bloom;
mod call;
mod histogram;
mod limiter;
mod metric;
mod metrics_error;
mod open;
mod registry;
mod texts;
