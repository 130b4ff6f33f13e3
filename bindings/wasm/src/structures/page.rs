//! A page that only one thread has, for its keys and for cells on their way
//! between two memories.
//!
//! It is in a memory of its own. The instances over other memories reach it by
//! importing these exports, which is a call from wasm to wasm. A scratch page
//! beside a shared array would have to be claimed for each key: two more atomic
//! writes, to a word that every thread contends for.
//!
//! These exports are safe to call only on the instance over that memory.

use atomic_array_core::CELL_BYTES;
use atomic_array_core::hash::{Lanes, xxh64};
use wasm_bindgen::prelude::wasm_bindgen;

use super::host;
use crate::scratch::items;

/// Not zero, which is Rust's null.
const ADDRESS: usize = 64;
/// A whole number of the hash's stripes, and few enough to stay in the processor's cache.
const BYTES: usize = 1 << 14;
pub const CELLS: usize = BYTES / CELL_BYTES;

/// Where the page starts.
#[wasm_bindgen]
pub fn page_address() -> usize {
    ADDRESS
}

/// How many bytes it has.
#[wasm_bindgen]
pub fn page_length() -> usize {
    BYTES
}

/// The hash of the key in the page.
#[wasm_bindgen]
pub unsafe fn page_hash(length: usize, seed: u64) -> u64 {
    if length <= BYTES {
        // SAFETY: that is the condition on these exports.
        xxh64(unsafe { items(ADDRESS, length) }, seed)
    } else {
        // SAFETY: likewise.
        unsafe { hash_pieces(seed) }
    }
}

/// For a key that is longer than the page. Each `next` puts a piece there and
/// gives its length; only the last is not full.
#[inline(never)]
unsafe fn hash_pieces(seed: u64) -> u64 {
    let (mut lanes, mut total) = (Lanes::new(seed), 0);
    loop {
        let length = BYTES.min(host::next() as usize);
        // SAFETY: that is the condition on these exports. The slice ends before the next piece.
        let piece = unsafe { items(ADDRESS, length) };
        total += length as u64;
        if length < BYTES {
            return lanes.finish(piece, total);
        }
        lanes = lanes.absorb(piece);
    }
}

/// Reads one of its cells.
#[wasm_bindgen]
pub unsafe fn page_get(index: usize) -> u64 {
    // SAFETY: that is the condition on these exports.
    let cells = unsafe { items(ADDRESS, CELLS) };
    cells[index]
}

/// Writes one of its cells.
#[wasm_bindgen]
pub unsafe fn page_put(index: usize, bits: u64) {
    // SAFETY: that is the condition on these exports.
    let cells = unsafe { items(ADDRESS, CELLS) };
    cells[index] = bits;
}
