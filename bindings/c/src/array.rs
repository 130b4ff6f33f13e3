//! Creating and freeing arrays, and reading their properties.

use std::mem::MaybeUninit;

use atomic_array::Signedness;
use atomic_array::raw::RawArray;
use atomic_array::raw::core::{CELL_BYTES, cells_in_bytes};

use crate::buffer;
use crate::call::{answer, create, required};
use crate::constants::{
    self, AARRAY_SIGNED, AARRAY_UNSIGNED, aarray_byte_order, aarray_signedness,
};
use crate::handle::aarray;
use crate::output::Aliased;
use crate::status::aarray_status;

/// Creates an array of `size` cells that hold zero, and stores its handle in `array`. The
/// size must be from 1 to 2^32. Free the handle with aarray_free. Takes at most linear time
/// in the array's size.
///
/// Example: `aarray_new(256, AARRAY_UNSIGNED, &other);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_new(
    size: usize,
    signedness: aarray_signedness,
    array: Option<&mut MaybeUninit<*mut aarray>>,
) -> aarray_status {
    create(array, || {
        Ok(RawArray::new(
            size as u64,
            constants::signedness(signedness)?,
        )?)
    })
}

/// Creates an array that holds a copy of `count` values, and stores its handle in `array`.
/// Takes time linear in `count`.
///
/// Example: `aarray_from_values(values, 3, AARRAY_SIGNED, &other);`
#[unsafe(no_mangle)]
pub unsafe extern "C" fn aarray_from_values(
    values: *const u64,
    count: usize,
    signedness: aarray_signedness,
    array: *mut *mut aarray,
) -> aarray_status {
    // SAFETY: the header requires the output pointer to be null or writable.
    let array = unsafe { Aliased::new(array) };
    create(array, || {
        // SAFETY: the header requires a buffer to have as many items as its count says.
        let values = unsafe { buffer::input(values, count) }?;
        let array = RawArray::new(count as u64, constants::signedness(signedness)?)?;
        array.cells().write(values);
        Ok(array)
    })
}

/// Creates an array with one cell for every 8 bytes, and stores its handle in `array`.
/// `length` must be a multiple of 8. Takes time linear in `length`.
///
/// Example: `aarray_from_bytes(bytes, 24, AARRAY_UNSIGNED, AARRAY_BIG_ENDIAN, &other);`
#[unsafe(no_mangle)]
pub unsafe extern "C" fn aarray_from_bytes(
    bytes: *const u8,
    length: usize,
    signedness: aarray_signedness,
    order: aarray_byte_order,
    array: *mut *mut aarray,
) -> aarray_status {
    // SAFETY: the header requires the output pointer to be null or writable.
    let array = unsafe { Aliased::new(array) };
    create(array, || {
        let (size, order) = (cells_in_bytes(length)?, constants::byte_order(order)?);
        // SAFETY: the header requires a buffer to have as many items as its count says.
        let cells = unsafe { buffer::input(bytes.cast::<[u8; CELL_BYTES]>(), size) }?;
        let array = RawArray::new(size as u64, constants::signedness(signedness)?)?;
        array.cells().write(cells.map(|cell| order.decode(cell)));
        Ok(array)
    })
}

/// Frees a handle. The cells are freed, or their file is closed, once no other handle or
/// structure uses them. No other call on this handle may be running. Null is allowed. Takes
/// at most linear time in the array's size.
///
/// Example: `aarray_free(other);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_free(array: Option<Box<aarray>>) {
    drop(array);
}

/// Stores the number of cells in `size`.
///
/// Example: `aarray_size(array, &count);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_size(
    array: Option<&aarray>,
    size: Option<&mut MaybeUninit<usize>>,
) -> aarray_status {
    answer(array, size, |array| Ok(array.cells().size()))
}

/// Stores AARRAY_SIGNED or AARRAY_UNSIGNED in `signedness`.
///
/// Example: `aarray_signedness kind; aarray_get_signedness(array, &kind);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_get_signedness(
    array: Option<&aarray>,
    signedness: Option<&mut MaybeUninit<aarray_signedness>>,
) -> aarray_status {
    answer(array, signedness, |array| {
        Ok(match array.cells().signedness() {
            Signedness::Signed => AARRAY_SIGNED,
            Signedness::Unsigned => AARRAY_UNSIGNED,
        })
    })
}

/// Stores in `same` whether both handles refer to the same cells, as they do if they opened
/// the same file.
///
/// Example: `aarray_same_cells(array, other, &flag);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_same_cells(
    array: Option<&aarray>,
    other: Option<&aarray>,
    same: Option<&mut MaybeUninit<bool>>,
) -> aarray_status {
    answer(array, same, |array| {
        Ok(array.same_cells(&required(other)?.0))
    })
}

/// Returns whether cells are changed by the processor's own atomic instructions.
///
/// Example: `flag = aarray_is_lock_free();`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_is_lock_free() -> bool {
    atomic_array::is_lock_free()
}
