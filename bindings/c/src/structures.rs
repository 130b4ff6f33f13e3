//! The limiter, the histogram and the Bloom filter.

mod bloom;
mod call;
mod histogram;
mod limiter;
