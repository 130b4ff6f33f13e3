//! The limiter, the histogram, the Bloom filter and the registry of metrics. Erlang passes
//! a structure as its array, whose header was checked when the structure was created or
//! opened.

mod atoms;
pub mod bloom;
mod chunks;
mod error;
pub mod histogram;
pub mod key;
pub mod layout;
pub mod limiter;
pub mod metrics;
