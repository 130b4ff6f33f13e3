//! How a function is exported to JavaScript, and how an address becomes memory, in wasm.
//!
//! The Node-API adapter compiles the same exports against its own `runtime`, `host` and `key`
//! modules, so an item that is added to one of those here needs a counterpart there.

use core::sync::atomic::AtomicU64;

pub use js_sys::Uint8Array;
/// The key page is in the memory of the instance that reads it, as a scratch page is.
pub use scratch_items as page_items;

/// Exports each function to JavaScript under its own name.
macro_rules! export {
    ($($function:item)+) => {$(
        #[wasm_bindgen::prelude::wasm_bindgen]
        $function
    )+};
}
pub(crate) use export;

/// The `size` cells at the address `base`.
///
/// # Safety
///
/// `size` cells must lie at `base`, which must be aligned.
#[inline(always)]
pub unsafe fn atomics<'a>(base: usize, size: usize) -> &'a [AtomicU64] {
    // SAFETY: the caller guarantees the cells, and wasm memory never moves or shrinks.
    unsafe { core::slice::from_raw_parts(core::ptr::with_exposed_provenance(base), size) }
}

/// The `count` items at `address` in a scratch page.
///
/// # Safety
///
/// The items must fit at the aligned `address`, in a page that this thread has claimed, and
/// every bit pattern must be a valid `T`.
#[inline(always)]
pub unsafe fn scratch_items<'a, T>(address: usize, count: usize) -> &'a mut [T] {
    // SAFETY: no other thread uses a page that this thread has claimed.
    unsafe {
        core::slice::from_raw_parts_mut(core::ptr::with_exposed_provenance_mut(address), count)
    }
}
