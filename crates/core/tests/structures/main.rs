//! The structures, with a fake clock and with threads.

mod bloom;
mod clock;
mod header;
mod histogram;
mod limiter;
mod metrics;
mod order;
mod support;
