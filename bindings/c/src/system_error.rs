//! Each thread's record of its most recent operating system error.

use std::cell::Cell;
use std::ffi::{c_char, c_int};
use std::io::{self, Write};

const TEXT_BYTES: usize = 200;

// These have no destructors, so the library can be unloaded while threads that used it are
// still running.
thread_local! {
    static CODE: Cell<c_int> = const { Cell::new(0) };
    static TEXT: Cell<[u8; TEXT_BYTES]> = const { Cell::new([0; TEXT_BYTES]) };
}

/// The code that is reported for an error that has none: EIO, or ERROR_GEN_FAILURE on
/// Windows.
const FALLBACK_CODE: c_int = if cfg!(windows) { 31 } else { 5 };

pub(crate) fn remember(error: &io::Error) {
    let mut text = [0; TEXT_BYTES];
    // A longer text is cut short, and the last byte stays zero.
    _ = write!(&mut text[..TEXT_BYTES - 1], "{error}");
    TEXT.set(text);
    CODE.set(error.raw_os_error().unwrap_or(FALLBACK_CODE));
}

/// Copies the remembered code to `errno`. This must be the last step of a call, because
/// closing files and freeing memory may change `errno`.
#[cold]
pub(crate) fn set_errno() {
    errno::set_errno(errno::Errno(CODE.get()));
}

/// Returns the operating system's error code for this thread's most recent
/// AARRAY_SYSTEM_ERROR, or 0 if there has been none. The failed call also set `errno`, or
/// GetLastError on Windows. Other calls may overwrite those, while this code stays until
/// the thread's next AARRAY_SYSTEM_ERROR.
///
/// Example: `printf("%d\n", aarray_system_error());`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_system_error() -> c_int {
    CODE.get()
}

/// Returns a description of this thread's most recent AARRAY_SYSTEM_ERROR, or an empty
/// string if there has been none. Do not free the text. It belongs to this thread, and the
/// thread's next AARRAY_SYSTEM_ERROR overwrites it.
///
/// Example: `puts(aarray_system_error_text());`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_system_error_text() -> *const c_char {
    TEXT.with(|text| text.as_ptr().cast_const().cast())
}
