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

/// Which rate applies when a limiter's file stores a different rate from the one that is
/// passed to aarray_limiter_open_file.
pub type aarray_prefer = u32;
/// Keep the rate in the file, so that a restart does not undo an operator's change.
pub const AARRAY_STORED_RATE: aarray_prefer = 0;
/// Change to the rate that was passed. It then applies to every process that uses the file.
pub const AARRAY_GIVEN_RATE: aarray_prefer = 1;

/// Opens a structure with `open`, and writes a new handle for it to `output`.
///
/// # Safety
///
/// `path` must be null or a C string, and `output` null or a variable.
pub(super) unsafe fn open_file<S>(
    path: *const c_char,
    output: *mut *mut S,
    open: impl FnOnce(&Path) -> Outcome<S>,
) -> aarray_status {
    // SAFETY: the caller guarantees that both pointers are null or valid.
    let (path, output) = unsafe { (to_path(path), Aliased::new(output)) };
    make(output, || open(path?))
}

/// Opens the limiter in the file at `path`. A missing file is created, and only its owner
/// may read or write it. Takes time linear in the array's size.
///
/// In an existing file, every key keeps the tokens that it has spent. If the file has a
/// different rate, `prefer` decides which rate applies. If it was created for a different
/// number of `keys`, the status is AARRAY_KEYS_MISMATCH: pass the file's number, or use a
/// new file.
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
    // SAFETY: the header requires the caller to pass a C string and a variable.
    unsafe { open_file(path, limiter, open) }
}

/// Opens the histogram in the file at `path`, which must have these digits. A missing file
/// is created, and only its owner may read or write it.
///
/// Example: `aarray_histogram_open_file("latency.aarray", 2, &histogram);`
#[unsafe(no_mangle)]
pub unsafe extern "C" fn aarray_histogram_open_file(
    path: *const c_char,
    digits: u32,
    histogram: *mut *mut aarray_histogram,
) -> aarray_status {
    let open = |path: &Path| Ok(aarray_histogram(Histogram::open_file(path, digits)?));
    // SAFETY: the header requires the caller to pass a C string and a variable.
    unsafe { open_file(path, histogram, open) }
}

/// Opens the filter in the file at `path`, which must have these parameters. A missing file
/// is created, and only its owner may read or write it. Takes time linear in the array's
/// size.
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
    // SAFETY: the header requires the caller to pass a C string and a variable.
    unsafe { open_file(path, bloom, open) }
}
