//! The limiter, the histogram and the Bloom filter.
//!
//! bindings/wasm/embed puts these exports in a wasm module of their own, going by
//! the first word of their names, so a program that uses only arrays never
//! compiles them. A key is given as `length` and `a` to `d`; see key.rs.

mod bloom;
mod histogram;
mod host;
mod key;
mod limiter;
mod numbers;
mod page;
