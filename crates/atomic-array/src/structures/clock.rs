//! The wall clock by which a limiter decides.
//!
//! Linux's coarse clock is cheaper, but it lags by up to a few milliseconds, so
//! a key could get that much more than its rate.

/// Microseconds since 1970, or zero before then.
#[inline]
pub fn now() -> u64 {
    let (seconds, nanoseconds) = read();
    seconds * 1_000_000 + nanoseconds / 1000
}

// `SystemTime` makes this same call, but its conversions add almost half as much again.
#[cfg(all(target_os = "linux", target_pointer_width = "64"))]
#[inline]
fn read() -> (u64, u64) {
    let mut time = libc::timespec {
        tv_sec: 0,
        tv_nsec: 0,
    };
    // SAFETY: the pointer is to a live `timespec`, which is all that the call writes.
    unsafe { libc::clock_gettime(libc::CLOCK_REALTIME, &raw mut time) };
    u64::try_from(time.tv_sec).map_or((0, 0), |seconds| (seconds, time.tv_nsec as u64))
}

#[cfg(not(all(target_os = "linux", target_pointer_width = "64")))]
#[inline]
fn read() -> (u64, u64) {
    let elapsed = std::time::UNIX_EPOCH.elapsed().unwrap_or_default();
    (elapsed.as_secs(), elapsed.subsec_nanos().into())
}
