//! The limiter, the histogram and the Bloom filter. Each is a view over one ordinary array.

pub(crate) mod attempt;
pub(crate) mod bloom;
pub(crate) mod clock;
pub(crate) mod histogram;
pub(crate) mod key;
pub(crate) mod limiter;
pub(crate) mod open;
pub(crate) mod storage;
