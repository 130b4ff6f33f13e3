//! The C interface. The doc comments here become `include/atomic_array.h`.
//!
//! Single pointers arrive as `Option<&T>`, so null is checked by the type. The
//! caller's duty to pass valid pointers is stated once, in the header.

#![allow(non_camel_case_types, clippy::missing_safety_doc)]

mod array;
mod bit;
mod buffer;
mod bulk;
mod cell;
pub mod constants;
mod file;
mod status;
mod wait;

use std::mem::MaybeUninit;
use std::panic::{AssertUnwindSafe, catch_unwind};

use array::aarray;
use atomic_array::raw::RawArray;
use status::aarray_status;

type Outcome<T> = Result<T, aarray_status>;

fn required<T>(pointer: Option<T>) -> Outcome<T> {
    pointer.ok_or(aarray_status::AarrayNullPointer)
}

/// Runs a call, keeping any panic on this side of the boundary.
#[inline]
fn guard(call: impl FnOnce() -> Outcome<()>) -> aarray_status {
    match catch_unwind(AssertUnwindSafe(call)) {
        Ok(Ok(())) => aarray_status::AarrayOk,
        Ok(Err(status)) => status,
        Err(_) => aarray_status::AarrayInternalError,
    }
}

/// Runs a call on an array.
#[inline]
fn act(array: Option<&aarray>, call: impl FnOnce(&RawArray) -> Outcome<()>) -> aarray_status {
    guard(|| call(&required(array)?.0))
}

/// Runs a call on an array and writes its answer, checking both pointers first.
#[inline]
fn answer<T>(
    array: Option<&aarray>,
    output: Option<&mut MaybeUninit<T>>,
    call: impl FnOnce(&RawArray) -> Outcome<T>,
) -> aarray_status {
    act(array, |array| {
        required(output)?.write(call(array)?);
        Ok(())
    })
}

/// Hands a new array to the caller.
fn create(
    output: Option<&mut MaybeUninit<*mut aarray>>,
    call: impl FnOnce() -> Outcome<RawArray>,
) -> aarray_status {
    guard(|| {
        required(output)?.write(Box::into_raw(Box::new(aarray(call()?))));
        Ok(())
    })
}
