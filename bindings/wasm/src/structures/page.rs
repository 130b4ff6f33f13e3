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
use atomic_array_core::metrics::pack;

use super::host;
use crate::runtime::{export, page_items};

/// Not zero, which is Rust's null.
const ADDRESS: usize = 64;
/// A whole number of the hash's stripes, and few enough to stay in the processor's cache.
const BYTES: usize = 1 << 14;
pub const CELLS: usize = BYTES / CELL_BYTES;
/// The cells after the page, for packed texts.
const PACKED_CELLS: usize = 2 * CELLS;
/// Ends each text in the page. UTF-8 has no such byte.
const END_OF_TEXT: u8 = 0xFF;

export! {
    /// Where the page starts.
    pub fn page_address() -> usize {
        ADDRESS
    }

    /// How many bytes it has.
    pub fn page_length() -> usize {
        BYTES
    }

    /// The hash of the key in the page.
    pub unsafe fn page_hash(length: usize, seed: u64) -> u64 {
        if length <= BYTES {
            // SAFETY: that is the condition on these exports.
            xxh64(unsafe { page_items(ADDRESS, length) }, seed)
        } else {
            // SAFETY: likewise.
            unsafe { hash_pieces(seed) }
        }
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
        let piece = unsafe { page_items(ADDRESS, length) };
        total += length as u64;
        if length < BYTES {
            return lanes.finish(piece, total);
        }
        lanes = lanes.absorb(piece);
    }
}

export! {
    /// Packs the texts in the page's first `length` bytes into the cells after it, and gives their number.
    pub unsafe fn page_pack(length: usize) -> usize {
        // SAFETY: that is the condition on these exports, and the two do not overlap.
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

    /// Reads one of its cells, or of those after it.
    pub unsafe fn page_get(index: usize) -> u64 {
        // SAFETY: that is the condition on these exports.
        let cells = unsafe { page_items(ADDRESS, CELLS + PACKED_CELLS) };
        cells[index]
    }

    /// Writes one of its cells.
    pub unsafe fn page_put(index: usize, bits: u64) {
        // SAFETY: that is the condition on these exports.
        let cells = unsafe { page_items(ADDRESS, CELLS) };
        cells[index] = bits;
    }
}
