//! The text of the latest error that a registry gave to each thread.

use std::cell::Cell;
use std::ffi::c_char;
use std::io::Write;

use atomic_array::metrics::MetricsError;

use crate::status::aarray_status;

const LENGTH: usize = 512;

// The buffer has no destructor, so that the library can be unloaded while threads live.
thread_local! {
    static TEXT: Cell<[u8; LENGTH]> = const { Cell::new([0; LENGTH]) };
}

/// Keeps `reason` for `aarray_metrics_error_text`, and returns `status`.
#[cold]
pub(super) fn refuse(status: aarray_status, reason: impl std::fmt::Display) -> aarray_status {
    let mut text = [0; LENGTH];
    // A longer text is cut short, and the last byte stays zero.
    _ = write!(&mut text[..LENGTH - 1], "{reason}");
    TEXT.set(text);
    status
}

impl From<MetricsError> for aarray_status {
    fn from(error: MetricsError) -> Self {
        let status = match error {
            MetricsError::NameCollision(_) | MetricsError::Redeclared { .. } => {
                Self::AarrayNameTaken
            }
            MetricsError::PastLimit(_) => Self::AarrayPastLimit,
            MetricsError::WrongValueCount { .. } => Self::AarrayWrongValueCount,
            MetricsError::RegistryFull => Self::AarrayRegistryFull,
            _ => Self::AarrayInvalidDeclaration,
        };
        refuse(status, error)
    }
}

/// Returns the full reason for this thread's latest status from AARRAY_INVALID_DECLARATION
/// to AARRAY_REGISTRY_FULL. The text is never null. It belongs to this thread, and the
/// thread's next such status changes it.
///
/// Example: `puts(aarray_metrics_error_text());`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_metrics_error_text() -> *const c_char {
    TEXT.with(|text| text.as_ptr().cast_const().cast())
}
