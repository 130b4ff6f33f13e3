//! Arrays kept in a file.

use std::ffi::{CStr, c_char};
use std::path::Path;

use atomic_array::file::PRIVATE;
use atomic_array::raw::RawArray;

use crate::call::{Outcome, act, create};
use crate::constants::{self, aarray_signedness};
use crate::handle::aarray;
use crate::output::Aliased;
use crate::status::aarray_status;

/// Converts a C string to a path. On systems other than Unix, it must be UTF-8.
///
/// # Safety
///
/// `path` must be null or a C string that lives for `'a`.
pub(crate) unsafe fn to_path<'a>(path: *const c_char) -> Outcome<&'a Path> {
    if path.is_null() {
        return Err(aarray_status::AarrayNullPointer);
    }
    // SAFETY: the pointer is not null, and the caller guarantees that it is a C string.
    let path = unsafe { CStr::from_ptr(path) };
    #[cfg(unix)]
    let path = <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(path.to_bytes());
    #[cfg(not(unix))]
    let path = path
        .to_str()
        .map_err(|_| aarray_status::AarrayInvalidArgument)?;
    Ok(Path::new(path))
}

/// Opens the array in the file at `path`, and stores its handle in `array`. Every process
/// that opens the file shares the same cells. Takes time linear in the array's size.
///
/// A missing file is created full of zeros, and only its owner may read or write it. If
/// several processes create it at once, they all get the same array. An existing file must
/// have this size and signedness.
///
/// Example: `aarray_open("counts.aarray", 256, AARRAY_UNSIGNED, &other);`
#[unsafe(no_mangle)]
pub unsafe extern "C" fn aarray_open(
    path: *const c_char,
    size: usize,
    signedness: aarray_signedness,
    array: *mut *mut aarray,
) -> aarray_status {
    // SAFETY: the header requires the caller to pass a C string.
    unsafe { aarray_open_with_permissions(path, size, signedness, PRIVATE, array) }
}

/// Works like aarray_open, but a new file gets exactly these permission bits, whatever the
/// umask. An existing file keeps its own.
///
/// Example: `aarray_open_with_permissions("shared.aarray", 256, AARRAY_UNSIGNED, 0660, &other);`
#[unsafe(no_mangle)]
pub unsafe extern "C" fn aarray_open_with_permissions(
    path: *const c_char,
    size: usize,
    signedness: aarray_signedness,
    permissions: u32,
    array: *mut *mut aarray,
) -> aarray_status {
    // SAFETY: the header requires the output pointer to be null or writable.
    let array = unsafe { Aliased::new(array) };
    create(array, || {
        // SAFETY: the header requires the caller to pass a C string.
        let path = unsafe { to_path(path) }?;
        Ok(RawArray::open(
            path,
            size as u64,
            constants::signedness(signedness)?,
            permissions,
        )?)
    })
}

/// Opens the array in an existing file, whatever its size and signedness, and stores its
/// handle in `array`. Takes time linear in the array's size.
///
/// Example: `aarray_open_existing("counts.aarray", &other);`
#[unsafe(no_mangle)]
pub unsafe extern "C" fn aarray_open_existing(
    path: *const c_char,
    array: *mut *mut aarray,
) -> aarray_status {
    // SAFETY: the header requires the output pointer to be null or writable.
    let array = unsafe { Aliased::new(array) };
    create(array, || {
        // SAFETY: the header requires the caller to pass a C string.
        let path = unsafe { to_path(path) }?;
        Ok(RawArray::open_existing(path)?)
    })
}

/// Copies the array in the file at `path` into memory, and stores the copy's handle in
/// `array`. It needs only permission to read the file. Each cell is read atomically, but
/// the copy is not a snapshot. Takes time linear in the array's size.
///
/// Example: `aarray_read("counts.aarray", &other);`
#[unsafe(no_mangle)]
pub unsafe extern "C" fn aarray_read(
    path: *const c_char,
    array: *mut *mut aarray,
) -> aarray_status {
    // SAFETY: the header requires the output pointer to be null or writable.
    let array = unsafe { Aliased::new(array) };
    create(array, || {
        // SAFETY: the header requires the caller to pass a C string.
        let path = unsafe { to_path(path) }?;
        Ok(RawArray::read(path)?)
    })
}

/// Blocks until every earlier write has reached the storage device, where it survives a
/// power loss. Does nothing for an array in memory. Takes time linear in the number of
/// changed pages.
///
/// Example: `aarray_flush(array);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_flush(array: Option<&aarray>) -> aarray_status {
    act(array, |array| Ok(array.flush()?))
}
