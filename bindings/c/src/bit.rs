//! The array as `size × 64` bits.

use std::mem::MaybeUninit;

use crate::buffer;
use crate::call::{act, answer};
use crate::handle::aarray;
use crate::status::aarray_status;

/// Reads a bit. Bit n is bit n % 64 of cell n / 64, counted from the least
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

/// Sets a bit and gives the old one.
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

/// Clears a bit and gives the old one.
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

/// Flips a bit and gives the old one.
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

/// Sets the bits at `count` indexes, or none if one is out of bounds. Linear in
/// the count.
///
/// Example: `uint64_t indexes[] = {1, 70}; aarray_bit_set_many(array, indexes, 2);`
#[unsafe(no_mangle)]
pub unsafe extern "C" fn aarray_bit_set_many(
    array: Option<&aarray>,
    indexes: *const u64,
    count: usize,
) -> aarray_status {
    act(array, |array| {
        // SAFETY: the header asks the caller for a buffer of that length.
        let indexes = unsafe { buffer::input(indexes, count) }?;
        Ok(array.cells().bits().set_many(indexes)?)
    })
}

/// Reads the bits at `count` indexes into `bits`. Linear in the count.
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
        // SAFETY: the header asks the caller for two buffers of `count` items.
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

/// Gives the number of bits that are set. Linear in the size.
///
/// Example: `aarray_bit_count_ones(array, &value);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_bit_count_ones(
    array: Option<&aarray>,
    ones: Option<&mut MaybeUninit<u64>>,
) -> aarray_status {
    answer(array, ones, |array| Ok(array.count_ones()))
}
