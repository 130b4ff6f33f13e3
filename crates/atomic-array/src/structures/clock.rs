//! The wall clock by which a limiter decides.
//!
//! Linux's coarse clock is cheaper, but it lags by up to a few milliseconds, so
//! a key could get that much more than its rate.

/// Microseconds since 1970, or zero before then.
#[inline]
pub fn now() -> u64 {
    let (seconds, nanoseconds) = crate::os::clock::wall_clock();
    seconds * 1_000_000 + nanoseconds / 1000
}
