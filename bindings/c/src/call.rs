//! What every function does around its work: null checks, outputs and panics.

use std::panic::{AssertUnwindSafe, catch_unwind};

use atomic_array::raw::RawArray;

use crate::handle::aarray;
pub(crate) use crate::outcome::{Outcome, required};
use crate::output::Output;
use crate::status::aarray_status;
use crate::system_error;

/// Runs a call, keeping any panic on this side of the boundary.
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

/// Runs a call on an array.
#[inline]
pub(crate) fn act(
    array: Option<&aarray>,
    call: impl FnOnce(&RawArray) -> Outcome<()>,
) -> aarray_status {
    guard(|| call(&required(array)?.0))
}

/// Runs a call on an array and writes its answer, checking both pointers first.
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

/// Hands a new array to the caller.
pub(crate) fn create(
    output: impl Output<*mut aarray>,
    call: impl FnOnce() -> Outcome<RawArray>,
) -> aarray_status {
    guard(|| {
        output.writer()?(Box::into_raw(Box::new(aarray(call()?))));
        Ok(())
    })
}
