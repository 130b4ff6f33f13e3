//! Two failures that cannot be returned as errors. Each ends the command with a
//! message and status 1, as any other does.

use std::alloc::{GlobalAlloc, Layout, System};

/// It neither allocates nor takes a lock, so a signal handler may call it.
fn fail(message: &str) -> ! {
    // SAFETY: the pointer is to that many bytes, and `_exit` may be called anywhere.
    unsafe {
        libc::write(libc::STDERR_FILENO, message.as_ptr().cast(), message.len());
        libc::_exit(1)
    }
}

/// Checking a file's length does not help if it is cut short just afterwards.
pub fn catch_lost_pages() {
    extern "C" fn handle(_: libc::c_int) {
        fail(
            "aarray: part of the file cannot be used: it was cut short, or its disk is full or failing\n",
        );
    }
    // SAFETY: the handler calls only functions that are safe in one.
    unsafe { libc::signal(libc::SIGBUS, handle as *const () as libc::sighandler_t) };
}

/// The standard library would abort when memory runs out.
struct Allocator;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

// SAFETY: every block comes from the system's allocator, and goes back to it.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are passed on.
        let block = unsafe { System.alloc(layout) };
        if block.is_null() {
            fail("aarray: there is not enough memory\n");
        }
        block
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller's promises are passed on.
        unsafe { System.dealloc(block, layout) }
    }
}
