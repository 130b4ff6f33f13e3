//! The limiter, the histogram and the Bloom filter, with a fake clock and with threads.

mod bloom;
mod clock;
mod header;
mod histogram;
mod limiter;
mod order;
mod support;
