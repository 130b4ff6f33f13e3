//! The array as `size × 64` bits.

use std::mem::MaybeUninit;

use crate::buffer;
use crate::call::{act, answer};
use crate::handle::aarray;
use crate::status::aarray_status;

/// Reads a bit into `bit`. Bit n is bit n % 64 of cell n / 64, where bit 0 is the least
/// significant.
///
/// Example: `aarray_bit_get(array, 63, &flag);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_bit_get(
    array: Option<&aarray>,
    index: u64,
    bit: Option<&mut MaybeUninit<bool>>,
) -> aarray_status {
    answer(array, bit, |array| {
        Ok(array.cells().bits().bit(index)?.get())
    })
}

/// Sets a bit and stores its previous value in `old`.
///
/// Example: `aarray_bit_set(array, 63, &flag);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_bit_set(
    array: Option<&aarray>,
    index: u64,
    old: Option<&mut MaybeUninit<bool>>,
) -> aarray_status {
    answer(array, old, |array| {
        Ok(array.cells().bits().bit(index)?.set())
    })
}

/// Clears a bit and stores its previous value in `old`.
///
/// Example: `aarray_bit_clear(array, 63, &flag);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_bit_clear(
    array: Option<&aarray>,
    index: u64,
    old: Option<&mut MaybeUninit<bool>>,
) -> aarray_status {
    answer(array, old, |array| {
        Ok(array.cells().bits().bit(index)?.clear())
    })
}

/// Flips a bit and stores its previous value in `old`.
///
/// Example: `aarray_bit_toggle(array, 63, &flag);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_bit_toggle(
    array: Option<&aarray>,
    index: u64,
    old: Option<&mut MaybeUninit<bool>>,
) -> aarray_status {
    answer(array, old, |array| {
        Ok(array.cells().bits().bit(index)?.toggle())
    })
}

/// Sets the bits at `count` indexes. If any index is out of bounds, no bit is set. Takes
/// time linear in `count`.
///
/// Example: `uint64_t indexes[] = {1, 70}; aarray_bit_set_many(array, indexes, 2);`
#[unsafe(no_mangle)]
pub unsafe extern "C" fn aarray_bit_set_many(
    array: Option<&aarray>,
    indexes: *const u64,
    count: usize,
) -> aarray_status {
    act(array, |array| {
        // SAFETY: the header requires a buffer to have as many items as its count says.
        let indexes = unsafe { buffer::input(indexes, count) }?;
        Ok(array.cells().bits().set_many(indexes)?)
    })
}

/// Reads the bits at `count` indexes into `bits`. Takes time linear in `count`. If the two
/// buffers overlap, the indexes are copied first, which can fail with AARRAY_OUT_OF_MEMORY.
///
/// Example: `uint64_t indexes[] = {70}; aarray_bit_test_many(array, indexes, 1, &flag);`
#[unsafe(no_mangle)]
pub unsafe extern "C" fn aarray_bit_test_many(
    array: Option<&aarray>,
    indexes: *const u64,
    count: usize,
    bits: *mut bool,
) -> aarray_status {
    act(array, |array| {
        // SAFETY: the header requires the caller to pass two buffers of `count` items.
        let (indexes, write) = unsafe {
            (
                buffer::input_apart_from(indexes, count, bits)?,
                buffer::output(bits, count)?,
            )
        };
        write(array.cells().bits().test_many(indexes.iter().copied())?);
        Ok(())
    })
}

/// Counts the bits that are set, and stores the count in `ones`. Takes time linear in the
/// array's size.
///
/// Example: `aarray_bit_count_ones(array, &value);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_bit_count_ones(
    array: Option<&aarray>,
    ones: Option<&mut MaybeUninit<u64>>,
) -> aarray_status {
    answer(array, ones, |array| Ok(array.count_ones()))
}
