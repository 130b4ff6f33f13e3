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

/// # Safety
///
/// `path` must be null or a C string that lives for `'a`.
pub(crate) unsafe fn to_path<'a>(path: *const c_char) -> Outcome<&'a Path> {
    if path.is_null() {
        return Err(aarray_status::AarrayNullPointer);
    }
    // SAFETY: it is not null, and the caller vouches for the rest.
    let path = unsafe { CStr::from_ptr(path) };
    #[cfg(unix)]
    let path = <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(path.to_bytes());
    #[cfg(not(unix))]
    let path = path
        .to_str()
        .map_err(|_| aarray_status::AarrayInvalidArgument)?;
    Ok(Path::new(path))
}

/// Opens the array in the file at `path`, or creates it full of zeros and
/// private to its owner. An existing one must have this size and signedness.
/// Processes that race to create a path all get the same array. Linear in the
/// size.
///
/// Example: `aarray_open("counts.aarray", 256, AARRAY_UNSIGNED, &other);`
#[unsafe(no_mangle)]
pub unsafe extern "C" fn aarray_open(
    path: *const c_char,
    size: usize,
    signedness: aarray_signedness,
    array: *mut *mut aarray,
) -> aarray_status {
    // SAFETY: the header asks the caller for a C string.
    unsafe { aarray_open_with_permissions(path, size, signedness, PRIVATE, array) }
}

/// As aarray_open, but a new file gets exactly these permission bits, whatever
/// the umask. An existing file keeps its own.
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
    // SAFETY: the header asks the caller for a variable.
    let array = unsafe { Aliased::new(array) };
    create(array, || {
        // SAFETY: the header asks the caller for a C string.
        let path = unsafe { to_path(path) }?;
        Ok(RawArray::open(
            path,
            size as u64,
            constants::signedness(signedness)?,
            permissions,
        )?)
    })
}

/// Opens the array in the file at `path`, whatever its size and signedness.
/// Linear in the size.
///
/// Example: `aarray_open_existing("counts.aarray", &other);`
#[unsafe(no_mangle)]
pub unsafe extern "C" fn aarray_open_existing(
    path: *const c_char,
    array: *mut *mut aarray,
) -> aarray_status {
    // SAFETY: the header asks the caller for a variable.
    let array = unsafe { Aliased::new(array) };
    create(array, || {
        // SAFETY: the header asks the caller for a C string.
        let path = unsafe { to_path(path) }?;
        Ok(RawArray::open_existing(path)?)
    })
}

/// Makes a private copy, in memory, of the array in the file at `path`. It needs
/// only permission to read, and writes nothing. Each cell is loaded atomically,
/// but the whole is not a snapshot. Linear in the size.
///
/// Example: `aarray_read("counts.aarray", &other);`
#[unsafe(no_mangle)]
pub unsafe extern "C" fn aarray_read(
    path: *const c_char,
    array: *mut *mut aarray,
) -> aarray_status {
    // SAFETY: the header asks the caller for a variable.
    let array = unsafe { Aliased::new(array) };
    create(array, || {
        // SAFETY: the header asks the caller for a C string.
        let path = unsafe { to_path(path) }?;
        Ok(RawArray::read(path)?)
    })
}

/// Returns once every write so far is on the storage device, where it survives
/// a power loss. Does nothing for an array in memory. Linear in the changed
/// pages.
///
/// Example: `aarray_flush(array);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_flush(array: Option<&aarray>) -> aarray_status {
    act(array, |array| Ok(array.flush()?))
}
