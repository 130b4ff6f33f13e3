//! Which error of the system a thread met last.

use std::cell::Cell;
use std::ffi::{c_char, c_int};
use std::io::{self, Write};

const LENGTH: usize = 200;

// No destructors, so that the library can be unloaded while threads live.
thread_local! {
    static CODE: Cell<c_int> = const { Cell::new(0) };
    static TEXT: Cell<[u8; LENGTH]> = const { Cell::new([0; LENGTH]) };
}

/// The number for a failure that has none of its own: EIO, or Windows's ERROR_GEN_FAILURE.
const UNNUMBERED: c_int = if cfg!(windows) { 31 } else { 5 };

pub(crate) fn remember(error: &io::Error) {
    let mut text = [0; LENGTH];
    // A longer text is cut short, and the last byte stays zero.
    _ = write!(&mut text[..LENGTH - 1], "{error}");
    TEXT.set(text);
    CODE.set(error.raw_os_error().unwrap_or(UNNUMBERED));
}

/// Comes last in a call, since cleaning up may change `errno`.
#[cold]
pub(crate) fn set_errno() {
    errno::set_errno(errno::Errno(CODE.get()));
}

/// The system's number for this thread's latest AARRAY_SYSTEM_ERROR, or 0 if it
/// has had none. That call also left it in `errno`, or for GetLastError on
/// Windows, but this lasts until the next such error.
///
/// Example: `printf("%d\n", aarray_system_error());`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_system_error() -> c_int {
    CODE.get()
}

/// Describes that error, or is empty. The text is never null, and belongs to this
/// thread, whose next such error changes it.
///
/// Example: `puts(aarray_system_error_text());`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_system_error_text() -> *const c_char {
    TEXT.with(|text| text.as_ptr().cast_const().cast())
}
