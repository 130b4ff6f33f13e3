//! The limiter, the histogram and the Bloom filter, as docs/layouts.md gives them.
//!
//! Each has a table like that of the operations on arrays. Every step opens the
//! current array as its structure, so the cells are the only state.

pub mod bloom;
pub mod header;
pub mod histogram;
pub mod limiter;
mod rate;
mod table;
