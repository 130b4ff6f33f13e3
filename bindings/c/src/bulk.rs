//! Operations on many cells. Each is atomic cell by cell, not a snapshot.

use std::ffi::c_void;
use std::mem::MaybeUninit;

use atomic_array::raw::core::CELL_BYTES;

use crate::buffer;
use crate::call::{Outcome, act, answer, required};
use crate::constants::{self, aarray_byte_order, aarray_operation};
use crate::handle::aarray;
use crate::status::aarray_status;

/// One addition for aarray_add_many: `amount` is added to the cell at `index`.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct aarray_addition {
    index: usize,
    amount: u64,
}

/// The callback of aarray_fold. It receives each value in turn, and returns true to
/// continue or false to stop.
pub type aarray_visit = Option<unsafe extern "C" fn(value: u64, context: *mut c_void) -> bool>;

/// Writes all of `items` to a buffer. If they do not fit, no item is taken from the iterator,
/// so a drain that fails has emptied no cell.
///
/// # Safety
///
/// `start` must be null or point to `capacity` writable items.
unsafe fn export<T>(
    start: *mut T,
    capacity: usize,
    items: impl ExactSizeIterator<Item = T>,
) -> Outcome<()> {
    // SAFETY: the caller guarantees the buffer.
    let write = unsafe { buffer::output(start, capacity) }?;
    if capacity < items.len() {
        return Err(aarray_status::AarrayBufferTooSmall);
    }
    write(items);
    Ok(())
}

/// Reads every cell into `values`, which has room for `capacity` values. Returns
/// AARRAY_BUFFER_TOO_SMALL if the array has more cells than that. Takes time linear in the
/// array's size.
///
/// Example: `aarray_to_values(array, values, 3);`
#[unsafe(no_mangle)]
pub unsafe extern "C" fn aarray_to_values(
    array: Option<&aarray>,
    values: *mut u64,
    capacity: usize,
) -> aarray_status {
    // SAFETY: the header requires a buffer to have as many items as its count says.
    act(array, |array| unsafe {
        export(values, capacity, array.cells().values())
    })
}

/// Writes every cell as 8 bytes into `bytes`, which has room for `capacity` bytes. Returns
/// AARRAY_BUFFER_TOO_SMALL if they do not fit. Takes time linear in the array's size.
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
        // SAFETY: the header requires a buffer to have as many items as its count says.
        unsafe {
            export(
                bytes.cast::<[u8; CELL_BYTES]>(),
                capacity / CELL_BYTES,
                cells,
            )
        }
    })
}

/// Sets every cell to zero and writes the old values into `values`, which has room for
/// `capacity` values. No concurrent add is lost: it is either included in the old value or
/// remains in the cell. Takes time linear in the array's size.
///
/// Example: `aarray_drain(array, values, 3);`
#[unsafe(no_mangle)]
pub unsafe extern "C" fn aarray_drain(
    array: Option<&aarray>,
    values: *mut u64,
    capacity: usize,
) -> aarray_status {
    // SAFETY: the header requires a buffer to have as many items as its count says.
    act(array, |array| unsafe {
        export(values, capacity, array.cells().drain())
    })
}

/// Writes `value` to every cell. Takes time linear in the array's size.
///
/// Example: `aarray_fill(array, 0);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_fill(array: Option<&aarray>, value: u64) -> aarray_status {
    act(array, |array| {
        array.cells().fill(value);
        Ok(())
    })
}

/// Stores the sum of all cells, modulo 2^64, in `sum`. Takes time linear in the array's
/// size.
///
/// Example: `aarray_sum(array, &value);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_sum(
    array: Option<&aarray>,
    sum: Option<&mut MaybeUninit<u64>>,
) -> aarray_status {
    answer(array, sum, |array| Ok(array.cells().sum()))
}

/// Calls `visit` with each cell's value in order, until it returns false. Takes time linear
/// in the number of cells visited.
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

/// Reads the cells at `count` indexes into `values`. Takes time linear in `count`. If the
/// two buffers overlap, the indexes are copied first, which can fail with
/// AARRAY_OUT_OF_MEMORY.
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
        // SAFETY: the header requires the caller to pass two buffers of `count` items.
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

/// Performs `count` additions. If any index is out of bounds, nothing is added. Takes time
/// linear in `count`.
///
/// Example: `aarray_addition additions[] = {{0, 1}, {2, 5}}; aarray_add_many(array, additions, 2);`
#[unsafe(no_mangle)]
pub unsafe extern "C" fn aarray_add_many(
    array: Option<&aarray>,
    additions: *const aarray_addition,
    count: usize,
) -> aarray_status {
    act(array, |array| {
        // SAFETY: the header requires a buffer to have as many items as its count says.
        let additions = unsafe { buffer::input(additions, count) }?;
        Ok(array
            .cells()
            .add_many(additions.map(|each| (each.index, each.amount)))?)
    })
}

/// Combines each cell of `array` with the cell at the same index of `source`, and stores
/// the result in `array`. Both must have the same size and signedness, and they may be the
/// same array. Takes time linear in the array's size.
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
