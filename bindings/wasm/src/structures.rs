//! The limiter, the histogram, the Bloom filter and the registry of metrics.
//!
//! bindings/wasm/embed recognises these exports by the first word of their names, and puts
//! them in a wasm module of their own. A program that uses only arrays never compiles that module.
//!
//! An export that takes a key has the parameters `length` and `a` to `d`, which key.rs explains.

mod bloom;
mod histogram;
mod host;
mod key;
mod limiter;
mod metrics;
mod numbers;
mod page;
