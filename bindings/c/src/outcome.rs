//! The result type of the work inside a C function.

use crate::status::aarray_status;

/// A value, or the status that the C function returns instead of `AARRAY_OK`.
pub(crate) type Outcome<T> = Result<T, aarray_status>;

/// Turns a null pointer into `AARRAY_NULL_POINTER`.
pub(crate) fn required<T>(pointer: Option<T>) -> Outcome<T> {
    pointer.ok_or(aarray_status::AarrayNullPointer)
}
