//! A caller's pointer and count. No reference is formed, so outputs may be
//! uninitialised and may overlap inputs.

use crate::outcome::Outcome;
use crate::status::aarray_status;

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

/// # Safety
///
/// `start` must be null or point to `count` readable items while the iterator lives.
pub unsafe fn input<T: Copy>(
    start: *const T,
    count: usize,
) -> Outcome<impl Iterator<Item = T> + Clone> {
    check(start, count)?;
    // SAFETY: the pointer is aligned and not null, and the caller vouches for the items.
    Ok((0..count).map(move |offset| unsafe { start.add(offset).read() }))
}

/// Gives a function that writes up to `count` items.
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
