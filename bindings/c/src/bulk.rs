//! Operations on many cells. Each is atomic cell by cell, not a snapshot.

use std::ffi::c_void;
use std::mem::MaybeUninit;

use atomic_array::raw::core::CELL_BYTES;

use crate::buffer;
use crate::call::{Outcome, act, answer, required};
use crate::constants::{self, aarray_byte_order, aarray_operation};
use crate::handle::aarray;
use crate::status::aarray_status;

/// An amount for aarray_add_many to add at an index.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct aarray_addition {
    index: usize,
    amount: u64,
}

/// Takes the next value, and gives false to stop.
pub type aarray_visit = Option<unsafe extern "C" fn(value: u64, context: *mut c_void) -> bool>;

/// # Safety
///
/// `start` must be null or point to `capacity` writable items.
unsafe fn export<T>(
    start: *mut T,
    capacity: usize,
    items: impl ExactSizeIterator<Item = T>,
) -> Outcome<()> {
    // SAFETY: the caller vouches for the buffer.
    let write = unsafe { buffer::output(start, capacity) }?;
    if capacity < items.len() {
        return Err(aarray_status::AarrayBufferTooSmall);
    }
    write(items);
    Ok(())
}

/// Reads every cell into `values`, which has room for `capacity`. Linear in the
/// size.
///
/// Example: `aarray_to_values(array, values, 3);`
#[unsafe(no_mangle)]
pub unsafe extern "C" fn aarray_to_values(
    array: Option<&aarray>,
    values: *mut u64,
    capacity: usize,
) -> aarray_status {
    // SAFETY: the header asks the caller for a buffer of that length.
    act(array, |array| unsafe {
        export(values, capacity, array.cells().values())
    })
}

/// Writes every cell as 8 bytes into `bytes`, which has room for `capacity`.
/// Linear in the size.
///
/// Example: `aarray_to_bytes(array, AARRAY_LITTLE_ENDIAN, bytes, sizeof bytes);`
#[unsafe(no_mangle)]
pub unsafe extern "C" fn aarray_to_bytes(
    array: Option<&aarray>,
    order: aarray_byte_order,
    bytes: *mut u8,
    capacity: usize,
) -> aarray_status {
    act(array, |array| {
        let order = constants::byte_order(order)?;
        let cells = array.cells().values().map(|bits| order.encode(bits));
        // SAFETY: the header asks the caller for a buffer of that length.
        unsafe {
            export(
                bytes.cast::<[u8; CELL_BYTES]>(),
                capacity / CELL_BYTES,
                cells,
            )
        }
    })
}

/// Swaps every cell with zero and writes the old values into `values`, which
/// has room for `capacity`. A concurrent add is either among them or stays in
/// its cell. Linear in the size.
///
/// Example: `aarray_drain(array, values, 3);`
#[unsafe(no_mangle)]
pub unsafe extern "C" fn aarray_drain(
    array: Option<&aarray>,
    values: *mut u64,
    capacity: usize,
) -> aarray_status {
    // SAFETY: the header asks the caller for a buffer of that length.
    act(array, |array| unsafe {
        export(values, capacity, array.cells().drain())
    })
}

/// Writes `value` to every cell. Linear in the size.
///
/// Example: `aarray_fill(array, 0);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_fill(array: Option<&aarray>, value: u64) -> aarray_status {
    act(array, |array| {
        array.cells().fill(value);
        Ok(())
    })
}

/// Gives the wrapping sum of all cells. Linear in the size.
///
/// Example: `aarray_sum(array, &value);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_sum(
    array: Option<&aarray>,
    sum: Option<&mut MaybeUninit<u64>>,
) -> aarray_status {
    answer(array, sum, |array| Ok(array.cells().sum()))
}

/// Passes each value in turn to `visit`, until that gives false. Linear in the
/// cells visited.
///
/// Example: `aarray_fold(array, visit, &value);`
#[unsafe(no_mangle)]
pub unsafe extern "C" fn aarray_fold(
    array: Option<&aarray>,
    visit: aarray_visit,
    context: *mut c_void,
) -> aarray_status {
    act(array, |array| {
        let visit = required(visit)?;
        // SAFETY: the caller supplied this callback for this context.
        let visit = |value| unsafe { visit(value, context) };
        array.cells().values().all(visit);
        Ok(())
    })
}

/// Reads the cells at `count` indexes into `values`. Linear in the count.
///
/// Example: `size_t indexes[] = {2, 0}; aarray_get_many(array, indexes, 2, values);`
#[unsafe(no_mangle)]
pub unsafe extern "C" fn aarray_get_many(
    array: Option<&aarray>,
    indexes: *const usize,
    count: usize,
    values: *mut u64,
) -> aarray_status {
    act(array, |array| {
        // SAFETY: the header asks the caller for two buffers of `count` items.
        let (indexes, write) = unsafe {
            (
                buffer::input_apart_from(indexes, count, values)?,
                buffer::output(values, count)?,
            )
        };
        write(array.cells().get_many(indexes.iter().copied())?);
        Ok(())
    })
}

/// Makes `count` additions, or none if an index is out of bounds. Linear in the
/// count.
///
/// Example: `aarray_addition additions[] = {{0, 1}, {2, 5}}; aarray_add_many(array, additions, 2);`
#[unsafe(no_mangle)]
pub unsafe extern "C" fn aarray_add_many(
    array: Option<&aarray>,
    additions: *const aarray_addition,
    count: usize,
) -> aarray_status {
    act(array, |array| {
        // SAFETY: the header asks the caller for a buffer of that length.
        let additions = unsafe { buffer::input(additions, count) }?;
        Ok(array
            .cells()
            .add_many(additions.map(|each| (each.index, each.amount)))?)
    })
}

/// Combines each cell with the one at the same index of `source`, which has the
/// same size and signedness and may be the same array. Linear in the size.
///
/// Example: `aarray_merge(array, other, AARRAY_OR);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_merge(
    array: Option<&aarray>,
    source: Option<&aarray>,
    operation: aarray_operation,
) -> aarray_status {
    act(array, |array| {
        let source = required(source)?.0.cells();
        Ok(array
            .cells()
            .merge(source, constants::operation(operation)?)?)
    })
}
