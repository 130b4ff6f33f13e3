//! Packing texts into the cells of a record's key.
//!
//! A cell holds up to six bytes of a text, lowest first, and then a byte with the value 1.
//! So a cell is never zero, is exact as a JavaScript number, and is a small integer in
//! Erlang. The first cell with fewer than six bytes ends its text, which keeps
//! `["ab", "c"]` apart from `["a", "bc"]`.

use crate::Cells;

/// The most bytes in a family's name.
pub const MAX_NAME_BYTES: usize = 256;
/// The most labels that a family has.
pub const MAX_LABELS: usize = 32;
/// The most bytes in all the label values of one series.
pub const MAX_VALUE_BYTES: usize = 4096;
/// The most bytes in all the texts of any record.
pub const MAX_KEY_BYTES: usize = 16_000;

const BYTES_PER_CELL: usize = 6;

/// The cells that hold one text.
///
/// ```
/// assert!(atomic_array_core::metrics::pack(b"ab").eq([0x01_6261]));
/// ```
#[inline(always)]
pub fn pack(text: &[u8]) -> impl Iterator<Item = u64> {
    let (chunks, rest) = text.as_chunks::<BYTES_PER_CELL>();
    (0..chunks.len() + 1).map(move |index| match chunks.get(index) {
        Some(&[a, b, c, d, e, f]) => u64::from_le_bytes([a, b, c, d, e, f, 1, 0]),
        None => rest
            .iter()
            .rfold(1, |cell, &byte| cell << 8 | u64::from(byte)),
    })
}

/// The bytes in a [packed](pack) cell, and whether that cell is the last of its text.
///
/// ```
/// let (bytes, is_last) = atomic_array_core::metrics::unpack(0x01_6261);
/// assert!(bytes.eq(*b"ab") && is_last);
/// ```
pub fn unpack(cell: u64) -> (impl Iterator<Item = u8>, bool) {
    let (count, is_last) = packed_length(cell);
    (cell.to_le_bytes().into_iter().take(count), is_last)
}

/// How many of a [packed](pack) cell's lowest bytes are text, and whether that cell is the
/// last of its text.
///
/// ```
/// assert_eq!(atomic_array_core::metrics::packed_length(0x01_6261), (2, true));
/// ```
#[inline]
pub fn packed_length(cell: u64) -> (usize, bool) {
    let count = BYTES_PER_CELL.min(cell.checked_ilog2().unwrap_or(0) as usize / 8);
    (count, count < BYTES_PER_CELL)
}

/// The bytes of the text at `position` among the packed `texts`.
pub(super) fn text_at(texts: Cells<'_>, position: usize) -> impl Iterator<Item = u8> {
    let mut current = 0;
    let wanted = texts.values().map(unpack).filter(move |&(_, is_last)| {
        let is_wanted = current == position;
        current += usize::from(is_last);
        is_wanted
    });
    wanted.flat_map(|(bytes, _)| bytes)
}

/// A list of texts, in whatever form an adapter has them.
pub trait Texts: Copy {
    /// The number of texts.
    fn count(self) -> usize;
    /// The sum of the texts' lengths.
    fn bytes(self) -> usize;
    /// Whether every text is UTF-8. The registry asks only if no record has these texts.
    fn are_utf8(self) -> bool;
    /// Calls `visit` with each [packed](pack) cell. Stops and returns false if `visit` does.
    fn all(self, visit: impl FnMut(u64) -> bool) -> bool;
}

impl<T: AsRef<[u8]>> Texts for &[T] {
    #[inline(always)]
    fn count(self) -> usize {
        self.len()
    }

    #[inline(always)]
    fn bytes(self) -> usize {
        let lengths = self.iter().map(|text| text.as_ref().len());
        lengths.fold(0, usize::saturating_add)
    }

    fn are_utf8(self) -> bool {
        self.iter()
            .all(|text| str::from_utf8(text.as_ref()).is_ok())
    }

    #[inline(always)]
    fn all(self, mut visit: impl FnMut(u64) -> bool) -> bool {
        for text in self {
            for cell in pack(text.as_ref()) {
                if !visit(cell) {
                    return false;
                }
            }
        }
        true
    }
}

/// The texts of an existing record.
#[derive(Clone, Copy)]
pub(super) struct Packed<'a>(pub Cells<'a>);

impl Texts for Packed<'_> {
    fn count(self) -> usize {
        self.0.values().filter(|&cell| unpack(cell).1).count()
    }

    fn bytes(self) -> usize {
        self.0.values().flat_map(|cell| unpack(cell).0).count()
    }

    /// The texts were checked when their record was created.
    fn are_utf8(self) -> bool {
        true
    }

    fn all(self, visit: impl FnMut(u64) -> bool) -> bool {
        self.0.values().all(visit)
    }
}
