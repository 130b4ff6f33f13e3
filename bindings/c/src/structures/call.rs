//! The wrappers that the structures' C functions share.

use std::ffi::c_void;

use atomic_array::AtomicArray;

use crate::buffer;
use crate::call::{Outcome, guard, required};
use crate::handle::aarray;
use crate::output::Output;
use crate::status::aarray_status;

/// Runs `call` on a structure and writes its result to `output`. Both pointers are checked
/// first, so a null output changes nothing.
#[inline]
pub(super) fn ask<S, T>(
    structure: Option<&S>,
    output: impl Output<T>,
    call: impl FnOnce(&S) -> Outcome<T>,
) -> aarray_status {
    guard(|| {
        output.writer()?(call(required(structure)?)?);
        Ok(())
    })
}

/// Runs `call` to create a structure, and writes a new handle for it to `output`.
pub(super) fn make<S>(
    output: impl Output<*mut S>,
    call: impl FnOnce() -> Outcome<S>,
) -> aarray_status {
    guard(|| {
        output.writer()?(Box::into_raw(Box::new(call()?)));
        Ok(())
    })
}

/// Clones the handle to the caller's array, so that a structure can outlive the caller's
/// handle.
pub(super) fn share(array: Option<&aarray>) -> Outcome<AtomicArray<u64>> {
    Ok(required(array)?.0.clone().into())
}

/// Borrows the bytes of a key or a bitset.
///
/// # Safety
///
/// `start` must be null or point to `length` bytes that nobody writes during `'a`.
#[inline]
pub(super) unsafe fn bytes<'a>(start: *const c_void, length: usize) -> Outcome<&'a [u8]> {
    // SAFETY: this function asks the same of its caller as `slice` does.
    unsafe { buffer::slice(start.cast(), length) }
}
