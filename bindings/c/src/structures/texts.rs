//! Reading a caller's C strings as UTF-8 text.

use std::ffi::{CStr, c_char};

use arrayvec::ArrayVec;
use atomic_array::metrics::raw::CountDropped;
use atomic_array::metrics::{Extent, MetricsError};
use atomic_array::raw::core::metrics::MAX_LABELS;

use super::metrics_error::refuse;
use crate::buffer;
use crate::call::Outcome;
use crate::status::aarray_status;

/// Borrows the bytes of a C string.
///
/// # Safety
///
/// `start` must be null or a C string that nobody writes during `'a`.
#[inline]
pub(super) unsafe fn bytes_of<'a>(start: *const c_char) -> Outcome<&'a [u8]> {
    if start.is_null() {
        return Err(aarray_status::AarrayNullPointer);
    }
    // SAFETY: `start` is not null, and the caller promises that it is a C string.
    Ok(unsafe { CStr::from_ptr(start) }.to_bytes())
}

/// Borrows a C string that must be UTF-8.
///
/// # Safety
///
/// `start` must be null or a C string that nobody writes during `'a`.
#[inline]
pub(super) unsafe fn text<'a>(start: *const c_char) -> Outcome<&'a str> {
    // SAFETY: this function asks the same of its caller as `bytes_of` does.
    let text = str::from_utf8(unsafe { bytes_of(start) }?);
    text.map_err(|_| refuse(aarray_status::AarrayInvalidText, "a text is not UTF-8"))
}

/// Runs `call` on a list of labels, or of label values.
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
    // SAFETY: the caller promises that `start` is null or has `count` pointers.
    let pointers = unsafe { buffer::input(start, count) }?;
    if count > MAX_LABELS {
        return Err(MetricsError::PastLimit(Extent::LabelCount).into());
    }
    for pointer in pointers {
        // SAFETY: the caller promises that each pointer is null or a C string.
        texts.push(unsafe { text(pointer) }?);
    }
    Ok(call(&texts)?)
}

/// Runs `call` on a family's handle and the label values of an update or a bind. The
/// library never sees values that are not UTF-8, so this counts them as a dropped update.
///
/// # Safety
///
/// `values` must be null or point to `count` pointers, each as for [`text`].
#[inline]
pub(super) unsafe fn with_update<H: CountDropped, T>(
    handle: &H,
    values: *const *const c_char,
    count: usize,
    call: impl FnOnce(&H, &[&str]) -> Result<T, MetricsError>,
) -> Outcome<T> {
    // SAFETY: this function asks the same of its caller as `with_texts` does.
    let outcome = unsafe { with_texts(values, count, |values| call(handle, values)) };
    if matches!(outcome, Err(aarray_status::AarrayInvalidText)) {
        handle.count_dropped(count);
    }
    outcome
}
