//! Opening a structure by its path, in one call.

use std::ffi::c_char;
use std::path::Path;

use atomic_array::{Bloom, Histogram, Limiter, Prefer};

use super::bloom::aarray_bloom;
use super::call::make;
use super::histogram::aarray_histogram;
use super::limiter::{aarray_limiter, rate};
use crate::call::Outcome;
use crate::file::to_path;
use crate::output::Aliased;
use crate::status::aarray_status;

/// Which rate holds when a limiter's file has another than the one given.
pub type aarray_prefer = u32;
/// The file's, so that a restart does not undo an operator's change.
pub const AARRAY_STORED_RATE: aarray_prefer = 0;
/// The given one, which then holds for every process.
pub const AARRAY_GIVEN_RATE: aarray_prefer = 1;

/// # Safety
///
/// `path` must be null or a C string, and `output` null or a variable.
pub(super) unsafe fn open_file<S>(
    path: *const c_char,
    output: *mut *mut S,
    open: impl FnOnce(&Path) -> Outcome<S>,
) -> aarray_status {
    // SAFETY: the caller vouches for both.
    let (path, output) = unsafe { (to_path(path), Aliased::new(output)) };
    make(output, || open(path?))
}

/// Opens the limiter at `path`, or creates it private to its owner. Every key keeps
/// its debt. Another rate is no error. Another number of `keys` gives
/// AARRAY_KEYS_MISMATCH: give the file's, or use a new file. Linear in the size.
///
/// Example: `aarray_limiter_open_file("api.aarray", 100, 5, 1000, 2, AARRAY_STORED_RATE, &limiter);`
#[unsafe(no_mangle)]
pub unsafe extern "C" fn aarray_limiter_open_file(
    path: *const c_char,
    keys: u64,
    limit: u64,
    per_milliseconds: u64,
    burst: u64,
    prefer: aarray_prefer,
    limiter: *mut *mut aarray_limiter,
) -> aarray_status {
    let open = |path: &Path| {
        let prefer = match prefer {
            AARRAY_STORED_RATE => Prefer::StoredRate,
            AARRAY_GIVEN_RATE => Prefer::GivenRate,
            _ => return Err(aarray_status::AarrayInvalidArgument),
        };
        let rate = rate(limit, per_milliseconds, burst);
        Ok(aarray_limiter(Limiter::open_file(
            path, keys, rate, prefer,
        )?))
    };
    // SAFETY: the header asks the caller for a C string and a variable.
    unsafe { open_file(path, limiter, open) }
}

/// Opens the histogram at `path`, or creates it private to its owner.
///
/// Example: `aarray_histogram_open_file("latency.aarray", 2, &histogram);`
#[unsafe(no_mangle)]
pub unsafe extern "C" fn aarray_histogram_open_file(
    path: *const c_char,
    digits: u32,
    histogram: *mut *mut aarray_histogram,
) -> aarray_status {
    let open = |path: &Path| Ok(aarray_histogram(Histogram::open_file(path, digits)?));
    // SAFETY: the header asks the caller for a C string and a variable.
    unsafe { open_file(path, histogram, open) }
}

/// Opens the filter at `path`, or creates it private to its owner. Linear in the size.
///
/// Example: `aarray_bloom_open_file("seen.aarray", 10, 0.01, &bloom);`
#[unsafe(no_mangle)]
pub unsafe extern "C" fn aarray_bloom_open_file(
    path: *const c_char,
    capacity: u64,
    error_rate: f64,
    bloom: *mut *mut aarray_bloom,
) -> aarray_status {
    let open = |path: &Path| Ok(aarray_bloom(Bloom::open_file(path, capacity, error_rate)?));
    // SAFETY: the header asks the caller for a C string and a variable.
    unsafe { open_file(path, bloom, open) }
}
