//! The JavaScript adapter: the core's operations on cells in shared wasm memory.
//!
//! The wasm module keeps nothing of its own in that memory: no stack, no statics,
//! no heap. So any number of threads can instantiate it over one memory with no
//! set-up and no lock, and a worker may be terminated at any instruction.
//! bindings/wasm/embed refuses a build that keeps anything in memory.
//!
//! bindings/node compiles the same exports for arrays in files. Only this file,
//! `host`, `runtime`, `moving` and `wait` are specific to wasm.
//!
//! # Safety
//!
//! Most exports start with `base`, `size` and `signed`, which describe an array.
//! The caller must ensure that `size` cells lie at the aligned address `base`,
//! and that any `scratch` is a page that the calling thread has claimed. The engine
//! in javascript/ keeps those numbers where users cannot change them.

#![cfg(target_arch = "wasm32")]
#![no_std]
#![feature(stdarch_wasm_atomic_wait)]
#![allow(clippy::missing_safety_doc, reason = "stated once, above")]

mod arguments;
mod bit;
mod bulk;
mod cell;
mod host;
mod moving;
mod runtime;
mod scratch;
mod structures;
mod wait;
mod word;

use core::alloc::{GlobalAlloc, Layout};

/// An allocator that always fails. wasm-bindgen needs one to link, though nothing here allocates.
struct NoHeap;

// SAFETY: an allocator may refuse every request.
unsafe impl GlobalAlloc for NoHeap {
    unsafe fn alloc(&self, _: Layout) -> *mut u8 {
        core::ptr::null_mut()
    }

    unsafe fn dealloc(&self, _: *mut u8, _: Layout) {}
}

#[global_allocator]
static NO_HEAP: NoHeap = NoHeap;

/// Turns a panic into a trap, which JavaScript can catch as an error.
#[panic_handler]
fn trap(_: &core::panic::PanicInfo<'_>) -> ! {
    core::arch::wasm32::unreachable()
}
