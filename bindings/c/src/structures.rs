//! The limiter, the histogram and the Bloom filter.

mod attempt;
mod bloom;
mod call;
mod histogram;
mod limiter;
mod open;
