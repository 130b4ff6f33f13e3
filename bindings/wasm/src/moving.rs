//! What JavaScript needs in order to move an array that no other thread can
//! reach. Only the cells between the first and the last that are not zero move.
//!
//! These exports are safe to call only on such an array: they use plain loads
//! and stores, which are several times as fast as atomic ones.

use wasm_bindgen::prelude::wasm_bindgen;

/// # Safety
///
/// `size` cells that only this thread can reach must lie at the aligned address `base`.
unsafe fn own<'a>(base: usize, size: usize) -> &'a mut [u64] {
    // SAFETY: the caller vouches for the cells, and any bits are a `u64`.
    unsafe { core::slice::from_raw_parts_mut(core::ptr::with_exposed_provenance_mut(base), size) }
}

/// How many cells at the start are zero.
#[wasm_bindgen]
pub unsafe fn leading_zeros(base: usize, size: usize) -> usize {
    // SAFETY: that is the condition on these exports.
    let mut rest = &*unsafe { own(base, size) };
    while let [a, b, c, d, e, f, g, h, later @ ..] = rest
        && a | b | c | d | e | f | g | h == 0
    {
        rest = later;
    }
    while let [0, later @ ..] = rest {
        rest = later;
    }
    size - rest.len()
}

/// How many cells at the end are zero.
#[wasm_bindgen]
pub unsafe fn trailing_zeros(base: usize, size: usize) -> usize {
    // SAFETY: that is the condition on these exports.
    let mut rest = &*unsafe { own(base, size) };
    while let [earlier @ .., a, b, c, d, e, f, g, h] = rest
        && a | b | c | d | e | f | g | h == 0
    {
        rest = earlier;
    }
    while let [earlier @ .., 0] = rest {
        rest = earlier;
    }
    size - rest.len()
}

/// Leaves zeros for the next array that lies here.
#[wasm_bindgen]
pub unsafe fn erase(base: usize, size: usize) {
    // SAFETY: that is the condition on these exports.
    unsafe { own(base, size) }.fill(0);
}
