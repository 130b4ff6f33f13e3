//! A caller's strings, as text.

use std::ffi::{CStr, c_char};

use arrayvec::ArrayVec;
use atomic_array::metrics::{Extent, MetricsError};
use atomic_array::raw::core::metrics::MAX_LABELS;

use super::metrics_error::refuse;
use crate::buffer;
use crate::call::Outcome;
use crate::status::aarray_status;

/// # Safety
///
/// `start` must be null or a C string that nobody writes during `'a`.
#[inline]
pub(super) unsafe fn text<'a>(start: *const c_char) -> Outcome<&'a str> {
    if start.is_null() {
        return Err(aarray_status::AarrayNullPointer);
    }
    // SAFETY: it is not null, and the caller vouches for the rest.
    let text = unsafe { CStr::from_ptr(start) }.to_str();
    text.map_err(|_| refuse(aarray_status::AarrayInvalidText, "a text is not UTF-8"))
}

/// Gives `call` a list of labels, or of their values.
///
/// # Safety
///
/// `start` must be null or point to `count` pointers, each as for [`text`].
#[inline]
pub(super) unsafe fn with_texts<T>(
    start: *const *const c_char,
    count: usize,
    call: impl FnOnce(&[&str]) -> Result<T, MetricsError>,
) -> Outcome<T> {
    let mut texts = ArrayVec::<_, MAX_LABELS>::new();
    // SAFETY: the caller vouches for the list.
    let pointers = unsafe { buffer::input(start, count) }?;
    if count > MAX_LABELS {
        return Err(MetricsError::PastLimit(Extent::LabelCount).into());
    }
    for pointer in pointers {
        // SAFETY: and for each of its strings.
        texts.push(unsafe { text(pointer) }?);
    }
    Ok(call(&texts)?)
}
