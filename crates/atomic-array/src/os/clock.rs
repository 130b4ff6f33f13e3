//! Reading the wall clock.

/// The whole seconds since 1970, and the nanoseconds after them. Both are zero before 1970.
///
/// `SystemTime` makes this same call, but its conversions cost almost half as much again.
#[cfg(all(target_os = "linux", target_pointer_width = "64"))]
#[inline]
pub fn wall_clock() -> (u64, u64) {
    let mut time = libc::timespec {
        tv_sec: 0,
        tv_nsec: 0,
    };
    // SAFETY: the pointer is to a live `timespec`, which is all that the call writes.
    unsafe { libc::clock_gettime(libc::CLOCK_REALTIME, &raw mut time) };
    u64::try_from(time.tv_sec).map_or((0, 0), |seconds| (seconds, time.tv_nsec as u64))
}

/// The whole seconds since 1970, and the nanoseconds after them. Both are zero before 1970.
#[cfg(not(all(target_os = "linux", target_pointer_width = "64")))]
#[inline]
pub fn wall_clock() -> (u64, u64) {
    let elapsed = std::time::UNIX_EPOCH.elapsed().unwrap_or_default();
    (elapsed.as_secs(), elapsed.subsec_nanos().into())
}
