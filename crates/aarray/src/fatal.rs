//! The two failures that cannot be returned as errors: `SIGBUS` from a mapped file, and running out
//! of memory. Each ends the command with a message and status 1, like any other failure of a file.

use std::alloc::{GlobalAlloc, Layout, System};

/// Prints the message and exits. This neither allocates nor takes a lock, so a signal handler
/// may call it.
fn fail(message: &str) -> ! {
    // SAFETY: the pointer and length describe `message`, and `_exit` may be called anywhere.
    unsafe {
        libc::write(libc::STDERR_FILENO, message.as_ptr().cast(), message.len());
        libc::_exit(1)
    }
}

/// Reports `SIGBUS`, which the kernel raises when a mapped page has no storage behind it.
///
/// Checking the file's length first is not enough, because it can be truncated after the check.
pub fn catch_lost_pages() {
    extern "C" fn handle(_: libc::c_int) {
        fail(
            "aarray: part of the file cannot be used: it was cut short, or its disk is full or failing\n",
        );
    }
    // SAFETY: the handler calls only async-signal-safe functions.
    unsafe { libc::signal(libc::SIGBUS, handle as *const () as libc::sighandler_t) };
}

/// The system's allocator, except that running out of memory is reported instead of aborting.
struct Allocator;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

// SAFETY: every block comes from the system's allocator, and goes back to it.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller meets the same contract that `System` requires.
        let block = unsafe { System.alloc(layout) };
        if block.is_null() {
            fail("aarray: there is not enough memory\n");
        }
        block
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller meets the same contract that `System` requires.
        unsafe { System.dealloc(block, layout) }
    }
}
