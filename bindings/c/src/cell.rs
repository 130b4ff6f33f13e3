//! Operations on one cell.

use std::ffi::c_void;
use std::mem::MaybeUninit;

use atomic_array::Operation;

use crate::call::{act, answer, required};
use crate::handle::aarray;
use crate::output::Aliased;
use crate::status::aarray_status;
use crate::status::aarray_status::{AarrayComparisonFailed, AarrayOutOfRange, AarrayRejected};

/// A 128-bit integer: `high` × 2^64 + `low`.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct aarray_wide {
    high: i64,
    low: u64,
}

impl aarray_wide {
    fn value(self) -> i128 {
        i128::from(self.high) << 64 | i128::from(self.low)
    }
}

/// The callback of aarray_update. It returns the value that should replace `old`.
pub type aarray_change = Option<unsafe extern "C" fn(old: u64, context: *mut c_void) -> u64>;

/// The callback of aarray_try_update. It finds the cell's value in `*value`. It either
/// stores the new value there and returns true, or returns false to leave the cell
/// unchanged.
pub type aarray_try_change =
    Option<unsafe extern "C" fn(value: *mut u64, context: *mut c_void) -> bool>;

#[inline]
fn apply(array: Option<&aarray>, index: usize, operation: Operation, value: u64) -> aarray_status {
    act(array, |array| {
        array.cells().cell(index)?.fetch(operation, value);
        Ok(())
    })
}

#[inline]
fn fetch(
    array: Option<&aarray>,
    index: usize,
    operation: Operation,
    value: u64,
    old: Option<&mut MaybeUninit<u64>>,
) -> aarray_status {
    answer(array, old, |array| {
        Ok(array.cells().cell(index)?.fetch(operation, value))
    })
}

#[inline]
fn add_within(
    array: Option<&aarray>,
    index: usize,
    [amount, minimum, maximum]: [i128; 3],
    value: Option<&mut MaybeUninit<u64>>,
) -> aarray_status {
    act(array, |array| {
        let value = required(value)?;
        let outcome = array
            .cells()
            .cell(index)?
            .add_within(amount, minimum, maximum);
        value.write(outcome.unwrap_or_else(|current| current));
        outcome.map(drop).map_err(|_| AarrayOutOfRange)
    })
}

/// Reads a cell into `value`.
///
/// Example: `aarray_get(array, 0, &value);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_get(
    array: Option<&aarray>,
    index: usize,
    value: Option<&mut MaybeUninit<u64>>,
) -> aarray_status {
    answer(array, value, |array| Ok(array.cells().cell(index)?.get()))
}

/// Returns a cell's value, or `fallback` if `array` is null or `index` is out of bounds.
///
/// Example: `value = aarray_get_or(array, 99, 0);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_get_or(array: Option<&aarray>, index: usize, fallback: u64) -> u64 {
    let cell = array.and_then(|array| array.0.cells().cell(index).ok());
    cell.map_or(fallback, |cell| cell.get())
}

/// Writes a cell.
///
/// Example: `aarray_set(array, 0, 7);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_set(array: Option<&aarray>, index: usize, value: u64) -> aarray_status {
    act(array, |array| {
        array.cells().cell(index)?.set(value);
        Ok(())
    })
}

/// Adds to a cell.
///
/// Example: `aarray_add(array, 0, 1);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_add(array: Option<&aarray>, index: usize, amount: u64) -> aarray_status {
    apply(array, index, Operation::Add, amount)
}

/// Subtracts from a cell.
///
/// Example: `aarray_subtract(array, 0, 1);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_subtract(
    array: Option<&aarray>,
    index: usize,
    amount: u64,
) -> aarray_status {
    apply(array, index, Operation::Subtract, amount)
}

/// Adds to a cell and stores the new value in `value`.
///
/// Example: `aarray_add_get(array, 0, 1, &value);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_add_get(
    array: Option<&aarray>,
    index: usize,
    amount: u64,
    value: Option<&mut MaybeUninit<u64>>,
) -> aarray_status {
    answer(array, value, |array| {
        Ok(array.cells().cell(index)?.add_get(amount))
    })
}

/// Writes a cell and stores the previous value in `old`.
///
/// Example: `aarray_exchange(array, 0, 7, &value);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_exchange(
    array: Option<&aarray>,
    index: usize,
    value: u64,
    old: Option<&mut MaybeUninit<u64>>,
) -> aarray_status {
    answer(array, old, |array| {
        Ok(array.cells().cell(index)?.exchange(value))
    })
}

/// Writes `value` if the cell holds `expected`. Otherwise it returns
/// AARRAY_COMPARISON_FAILED, and stores the value that the cell holds in `actual`.
///
/// Example: `flag = aarray_compare_exchange(array, 0, 1, 8, &value) == AARRAY_OK;`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_compare_exchange(
    array: Option<&aarray>,
    index: usize,
    expected: u64,
    value: u64,
    actual: Option<&mut MaybeUninit<u64>>,
) -> aarray_status {
    act(array, |array| {
        let actual = required(actual)?;
        array
            .cells()
            .cell(index)?
            .compare_exchange(expected, value)
            .map_err(|found| {
                actual.write(found);
                AarrayComparisonFailed
            })
    })
}

/// Adds `value` and stores the previous value in `old`.
///
/// Example: `aarray_fetch_add(array, 0, 6, &value);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_fetch_add(
    array: Option<&aarray>,
    index: usize,
    value: u64,
    old: Option<&mut MaybeUninit<u64>>,
) -> aarray_status {
    fetch(array, index, Operation::Add, value, old)
}

/// Subtracts `value` and stores the previous value in `old`.
///
/// Example: `aarray_fetch_subtract(array, 0, 6, &value);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_fetch_subtract(
    array: Option<&aarray>,
    index: usize,
    value: u64,
    old: Option<&mut MaybeUninit<u64>>,
) -> aarray_status {
    fetch(array, index, Operation::Subtract, value, old)
}

/// Replaces the cell with the bitwise and of the cell and `value`, and stores the previous
/// value in `old`.
///
/// Example: `aarray_fetch_and(array, 0, 6, &value);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_fetch_and(
    array: Option<&aarray>,
    index: usize,
    value: u64,
    old: Option<&mut MaybeUninit<u64>>,
) -> aarray_status {
    fetch(array, index, Operation::And, value, old)
}

/// Replaces the cell with the bitwise or of the cell and `value`, and stores the previous
/// value in `old`.
///
/// Example: `aarray_fetch_or(array, 0, 6, &value);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_fetch_or(
    array: Option<&aarray>,
    index: usize,
    value: u64,
    old: Option<&mut MaybeUninit<u64>>,
) -> aarray_status {
    fetch(array, index, Operation::Or, value, old)
}

/// Replaces the cell with the bitwise exclusive or of the cell and `value`, and stores the
/// previous value in `old`.
///
/// Example: `aarray_fetch_xor(array, 0, 6, &value);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_fetch_xor(
    array: Option<&aarray>,
    index: usize,
    value: u64,
    old: Option<&mut MaybeUninit<u64>>,
) -> aarray_status {
    fetch(array, index, Operation::Xor, value, old)
}

/// Lowers the cell to `value` if that is smaller, and stores the previous value in `old`.
///
/// Example: `aarray_fetch_min(array, 0, 6, &value);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_fetch_min(
    array: Option<&aarray>,
    index: usize,
    value: u64,
    old: Option<&mut MaybeUninit<u64>>,
) -> aarray_status {
    fetch(array, index, Operation::Min, value, old)
}

/// Raises the cell to `value` if that is larger, and stores the previous value in `old`.
///
/// Example: `aarray_fetch_max(array, 0, 6, &value);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_fetch_max(
    array: Option<&aarray>,
    index: usize,
    value: u64,
    old: Option<&mut MaybeUninit<u64>>,
) -> aarray_status {
    fetch(array, index, Operation::Max, value, old)
}

/// Adds `amount` only if the exact sum lies between `minimum` and `maximum`, inclusive, and
/// fits in the cell without wrapping. Stores the new value in `value`. If the sum is
/// outside that range, it returns AARRAY_OUT_OF_RANGE and stores the cell's unchanged value
/// in `value`.
///
/// Example: `flag = aarray_add_within(array, 0, -1, 0, 50, &value) == AARRAY_OK;`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_add_within(
    array: Option<&aarray>,
    index: usize,
    amount: i64,
    minimum: i64,
    maximum: i64,
    value: Option<&mut MaybeUninit<u64>>,
) -> aarray_status {
    add_within(
        array,
        index,
        [amount, minimum, maximum].map(i128::from),
        value,
    )
}

/// Works like aarray_add_within, for numbers that int64_t cannot hold.
///
/// Example: `aarray_wide one = {0, 1}, top = {0, UINT64_MAX}; aarray_add_within_wide(array, 0, one, one, top, &value);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_add_within_wide(
    array: Option<&aarray>,
    index: usize,
    amount: aarray_wide,
    minimum: aarray_wide,
    maximum: aarray_wide,
    value: Option<&mut MaybeUninit<u64>>,
) -> aarray_status {
    add_within(
        array,
        index,
        [amount, minimum, maximum].map(aarray_wide::value),
        value,
    )
}

/// Replaces a cell's value with the result of `change`, and stores the new value in
/// `value`. This is a compare-and-exchange loop, so `change` runs again whenever another
/// thread writes first.
///
/// Example: `aarray_update(array, 0, change, NULL, &value);`
#[unsafe(no_mangle)]
pub unsafe extern "C" fn aarray_update(
    array: Option<&aarray>,
    index: usize,
    change: aarray_change,
    context: *mut c_void,
    value: *mut u64,
) -> aarray_status {
    // SAFETY: the header requires the output pointer to be null or writable.
    let value = unsafe { Aliased::new(value) };
    answer(array, value, |array| {
        let change = required(change)?;
        // SAFETY: the caller supplied this callback for this context.
        let change = |old| Ok(unsafe { change(old, context) });
        array.cells().cell(index)?.try_update(change)
    })
}

/// Works like aarray_update, but `change` may return false. The cell is then unchanged, and
/// the status is AARRAY_REJECTED.
///
/// Example: `flag = aarray_try_update(array, 0, try_change, NULL, &value) == AARRAY_OK;`
#[unsafe(no_mangle)]
pub unsafe extern "C" fn aarray_try_update(
    array: Option<&aarray>,
    index: usize,
    change: aarray_try_change,
    context: *mut c_void,
    value: *mut u64,
) -> aarray_status {
    // SAFETY: the header requires the output pointer to be null or writable.
    let value = unsafe { Aliased::new(value) };
    answer(array, value, |array| {
        let change = required(change)?;
        array.cells().cell(index)?.try_update(|mut value| {
            // SAFETY: the caller supplied this callback for this context.
            let accepted = unsafe { change(&raw mut value, context) };
            accepted.then_some(value).ok_or(AarrayRejected)
        })
    })
}
