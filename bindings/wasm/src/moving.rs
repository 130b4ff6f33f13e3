//! Helps JavaScript to move an array out of wasm memory. JavaScript copies only the cells from
//! the first that is not zero to the last, and then erases them.
//!
//! # Safety
//!
//! These exports use plain loads and stores, which are several times as fast as atomic ones.
//! The caller must therefore ensure that no other thread can reach the array.

use wasm_bindgen::prelude::wasm_bindgen;

/// The cells of an unshared array, as plain integers.
///
/// # Safety
///
/// `size` cells that only this thread can reach must lie at the aligned address `base`.
unsafe fn unshared_cells<'a>(base: usize, size: usize) -> &'a mut [u64] {
    // SAFETY: the caller guarantees the cells, and every bit pattern is a valid `u64`.
    unsafe { core::slice::from_raw_parts_mut(core::ptr::with_exposed_provenance_mut(base), size) }
}

/// Counts the cells at the start that are zero.
#[wasm_bindgen]
pub unsafe fn leading_zeros(base: usize, size: usize) -> usize {
    // SAFETY: the caller guarantees that no other thread can reach the cells.
    let mut rest = &*unsafe { unshared_cells(base, size) };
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

/// Counts the cells at the end that are zero.
#[wasm_bindgen]
pub unsafe fn trailing_zeros(base: usize, size: usize) -> usize {
    // SAFETY: the caller guarantees that no other thread can reach the cells.
    let mut rest = &*unsafe { unshared_cells(base, size) };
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

/// Zeroes the cells, so that the next array at this address starts at zero.
#[wasm_bindgen]
pub unsafe fn erase(base: usize, size: usize) {
    // SAFETY: the caller guarantees that no other thread can reach the cells.
    unsafe { unshared_cells(base, size) }.fill(0);
}
