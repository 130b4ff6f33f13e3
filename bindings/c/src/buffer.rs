//! Buffers that a C caller passes as a pointer and a count.
//!
//! An output is written through its raw pointer and never borrowed, so it may be
//! uninitialised. It may also overlap an input, so a function must either finish reading
//! before it writes, or get its input from [`input_apart_from`].

use std::borrow::Cow;

use crate::outcome::Outcome;
use crate::status::aarray_status;

/// Refuses a buffer that is null but not empty, is misaligned, or is too long to exist.
fn check<T>(start: *const T, count: usize) -> Outcome<()> {
    let end = count
        .checked_mul(size_of::<T>())
        .filter(|&bytes| isize::try_from(bytes).is_ok())
        .and_then(|bytes| start.addr().checked_add(bytes));
    if start.is_null() && count > 0 {
        Err(aarray_status::AarrayNullPointer)
    } else if end.is_none() {
        Err(aarray_status::AarrayLengthOverflow)
    } else if !start.is_aligned() {
        Err(aarray_status::AarrayInvalidArgument)
    } else {
        Ok(())
    }
}

/// Checks an input buffer, and returns an iterator that reads each item when it is reached.
///
/// # Safety
///
/// `start` must be null or point to `count` readable items while the iterator lives.
pub unsafe fn input<T: Copy>(
    start: *const T,
    count: usize,
) -> Outcome<impl Iterator<Item = T> + Clone> {
    check(start, count)?;
    // SAFETY: the pointer is aligned and not null, and the caller guarantees the items.
    Ok((0..count).map(move |offset| unsafe { start.add(offset).read() }))
}

/// Checks an input buffer and borrows it as a slice.
///
/// # Safety
///
/// `start` must be null or point to `count` items that nobody writes while the slice is in use.
#[inline]
pub unsafe fn slice<'a, T>(start: *const T, count: usize) -> Outcome<&'a [T]> {
    check(start, count)?;
    if count == 0 {
        return Ok(&[]);
    }
    // SAFETY: the pointer is aligned and not null, the length is in range, and the caller
    // guarantees the items.
    Ok(unsafe { std::slice::from_raw_parts(start, count) })
}

/// Checks the input of a function that writes each of its `count` results to `output` as soon
/// as it has read the matching item. If the two buffers overlap, the input is copied first,
/// since an early result could otherwise overwrite an item that is still to be read.
///
/// # Safety
///
/// `start` must be null or point to `count` items. During `'a` they may be written only
/// through the first `count` items of `output`.
#[inline]
pub unsafe fn input_apart_from<'a, T: Copy, U>(
    start: *const T,
    count: usize,
    output: *const U,
) -> Outcome<Cow<'a, [T]>> {
    // SAFETY: the slice is returned only if writes to `output` cannot reach it.
    let items = unsafe { slice(start, count) }?;
    check(output, count)?;
    let overlaps = start.addr() < output.wrapping_add(count).addr()
        && output.addr() < start.wrapping_add(count).addr();
    if !overlaps {
        return Ok(Cow::Borrowed(items));
    }
    let mut copy = Vec::new();
    copy.try_reserve_exact(count)
        .map_err(|_| aarray_status::AarrayOutOfMemory)?;
    copy.extend_from_slice(items);
    Ok(Cow::Owned(copy))
}

/// Checks an output buffer, and returns a function that writes up to `count` items to it.
///
/// # Safety
///
/// `start` must be null or point to `count` writable items until that function returns.
pub unsafe fn output<T, I: Iterator<Item = T>>(
    start: *mut T,
    count: usize,
) -> Outcome<impl FnOnce(I)> {
    check(start, count)?;
    Ok(move |items: I| {
        for (offset, item) in (0..count).zip(items) {
            // SAFETY: the pointer is aligned and not null, and the offset is below `count`.
            unsafe { start.add(offset).write(item) };
        }
    })
}
