//! The limiter, the histogram, the Bloom filter and the registry of metrics.
//!
//! bindings/wasm/embed puts these exports in a wasm module of their own, going by
//! the first word of their names, so a program that uses only arrays never
//! compiles them. A key is given as `length` and `a` to `d`; see key.rs.

mod bloom;
mod histogram;
mod host;
mod key;
mod limiter;
mod metrics;
mod numbers;
mod page;
