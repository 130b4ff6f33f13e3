//! The key page: a buffer that belongs to one thread. It holds the key or the texts of the
//! running call, or cells that are being copied from one memory to another.
//!
//! The key page is in a wasm memory of its own. The instances over other memories reach it by
//! importing these exports, so that each access is a call from wasm to wasm. The alternative, a
//! scratch page beside a shared array, would have to be claimed for each key. That would cost
//! two more atomic writes, to a word for which every thread contends.
//!
//! # Safety
//!
//! Call these exports only on the instance over the key page's memory.

use atomic_array_core::CELL_BYTES;
use atomic_array_core::hash::{Lanes, xxh64};
use atomic_array_core::metrics::pack;

use super::host;
use crate::runtime::{export, page_items};

/// Where the page starts. Rust allows no reference to address zero.
const ADDRESS: usize = 64;
/// The page's length: a multiple of the hash's 32-byte stripe, small enough to stay in the cache.
const BYTES: usize = 1 << 14;
/// The page's length in cells.
pub const CELLS: usize = BYTES / CELL_BYTES;
/// How many cells after the page are reserved for the output of `page_pack`.
const PACKED_CELLS: usize = 2 * CELLS;
/// The byte that ends each text in the page. It never occurs in UTF-8.
const END_OF_TEXT: u8 = 0xFF;

export! {
    /// Returns the address of the key page.
    pub fn page_address() -> usize {
        ADDRESS
    }

    /// Returns the length of the key page in bytes.
    pub fn page_length() -> usize {
        BYTES
    }

    /// Hashes the key in the page. A key that is longer than the page is read in chunks.
    pub unsafe fn page_hash(length: usize, seed: u64) -> u64 {
        if length <= BYTES {
            // SAFETY: the caller guarantees that this memory has the key page.
            xxh64(unsafe { page_items(ADDRESS, length) }, seed)
        } else {
            // SAFETY: the caller guarantees that this memory has the key page.
            unsafe { hash_chunks(seed) }
        }
    }
}

/// Hashes a key that is longer than the page. Each call of `next` writes one chunk to the page and
/// returns its length. Every chunk but the last fills the page.
///
/// # Safety
///
/// This instance's memory must have the key page.
#[inline(never)]
unsafe fn hash_chunks(seed: u64) -> u64 {
    let (mut lanes, mut total) = (Lanes::new(seed), 0);
    loop {
        let length = BYTES.min(host::next() as usize);
        // SAFETY: the caller guarantees that this memory has the key page. The slice is no
        // longer in use when `next` writes the following chunk.
        let chunk = unsafe { page_items(ADDRESS, length) };
        total += length as u64;
        if length < BYTES {
            return lanes.finish(chunk, total);
        }
        lanes = lanes.absorb(chunk);
    }
}

export! {
    /// Packs the texts in the page's first `length` bytes as the registry stores them. It writes
    /// the cells after the page, and returns how many there are.
    pub unsafe fn page_pack(length: usize) -> usize {
        // SAFETY: the caller guarantees that this memory has the key page. The slices do not overlap.
        let (bytes, cells): (&[u8], _) = unsafe {
            (
                page_items(ADDRESS, length.min(BYTES)),
                page_items(ADDRESS + BYTES, PACKED_CELLS),
            )
        };
        let (mut start, mut count) = (0, 0);
        for (end, &byte) in bytes.iter().enumerate() {
            if byte == END_OF_TEXT {
                for packed in pack(bytes.get(start..end).unwrap_or_default()) {
                    cells[count] = packed;
                    count += 1;
                }
                start = end + 1;
            }
        }
        count
    }

    /// Reads a cell of the key page, or of the packed texts that follow it.
    pub unsafe fn page_get(index: usize) -> u64 {
        // SAFETY: the caller guarantees that this memory has the key page.
        let cells = unsafe { page_items(ADDRESS, CELLS + PACKED_CELLS) };
        cells[index]
    }

    /// Writes a cell of the key page.
    pub unsafe fn page_put(index: usize, bits: u64) {
        // SAFETY: the caller guarantees that this memory has the key page.
        let cells = unsafe { page_items(ADDRESS, CELLS) };
        cells[index] = bits;
    }
}
