//! The structures. Each is passed as its array,
//! whose header was checked when it was laid over or opened.

mod atoms;
pub mod bloom;
mod chunks;
mod error;
pub mod histogram;
pub mod key;
pub mod layout;
pub mod limiter;
pub mod metrics;
