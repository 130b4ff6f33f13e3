//! The wrappers that the C functions share. They check for null pointers, write outputs
//! only on success, and turn a panic into a status.

use std::panic::{AssertUnwindSafe, catch_unwind};

use atomic_array::raw::RawArray;

use crate::handle::aarray;
pub(crate) use crate::outcome::{Outcome, required};
use crate::output::Output;
use crate::status::aarray_status;
use crate::system_error;

/// Runs `call` and returns its status. A panic becomes `AARRAY_INTERNAL_ERROR`, since it
/// must not unwind into C.
#[inline]
pub(crate) fn guard(call: impl FnOnce() -> Outcome<()>) -> aarray_status {
    match catch_unwind(AssertUnwindSafe(call)) {
        Ok(Ok(())) => aarray_status::AarrayOk,
        Ok(Err(status @ aarray_status::AarraySystemError)) => {
            system_error::set_errno();
            status
        }
        Ok(Err(status)) => status,
        Err(_) => aarray_status::AarrayInternalError,
    }
}

/// Runs `call` on an array, for a function that has no single output.
#[inline]
pub(crate) fn act(
    array: Option<&aarray>,
    call: impl FnOnce(&RawArray) -> Outcome<()>,
) -> aarray_status {
    guard(|| call(&required(array)?.0))
}

/// Runs `call` on an array and writes its result to `output`. Both pointers are checked
/// first, so a null output changes no cell.
#[inline]
pub(crate) fn answer<T>(
    array: Option<&aarray>,
    output: impl Output<T>,
    call: impl FnOnce(&RawArray) -> Outcome<T>,
) -> aarray_status {
    act(array, |array| {
        output.writer()?(call(array)?);
        Ok(())
    })
}

/// Runs `call` to create an array, and writes a new handle for it to `output`.
pub(crate) fn create(
    output: impl Output<*mut aarray>,
    call: impl FnOnce() -> Outcome<RawArray>,
) -> aarray_status {
    guard(|| {
        output.writer()?(Box::into_raw(Box::new(aarray(call()?))));
        Ok(())
    })
}
