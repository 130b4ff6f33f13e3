//! Texts as the cells of a key.
//!
//! A cell holds up to six bytes, lowest first, and then a one. So it is never zero, and
//! is exact as a JavaScript number and small as an Erlang integer. The first cell with
//! fewer than six ends a text, which keeps `["ab", "c"]` apart from `["a", "bc"]`.

const PIECE: usize = 6;

/// The cells of one text.
///
/// ```
/// assert!(atomic_array_core::metrics::pack(b"ab").eq([0x01_6261]));
/// ```
#[inline(always)]
pub fn pack(text: &[u8]) -> impl Iterator<Item = u64> {
    let (pieces, rest) = text.as_chunks::<PIECE>();
    (0..pieces.len() + 1).map(move |index| match pieces.get(index) {
        Some(&[a, b, c, d, e, f]) => u64::from_le_bytes([a, b, c, d, e, f, 1, 0]),
        None => rest
            .iter()
            .rfold(1, |cell, &byte| cell << 8 | u64::from(byte)),
    })
}

/// The bytes in one of those cells, and whether they are the last of their text.
///
/// ```
/// let (bytes, is_last) = atomic_array_core::metrics::unpack(0x01_6261);
/// assert!(bytes.eq(*b"ab") && is_last);
/// ```
pub fn unpack(cell: u64) -> (impl Iterator<Item = u8>, bool) {
    let count = PIECE.min(cell.checked_ilog2().unwrap_or(0) as usize / 8);
    (cell.to_le_bytes().into_iter().take(count), count < PIECE)
}

/// Some texts, wherever an adapter has them.
pub trait Texts: Copy {
    /// How many there are.
    fn count(self) -> usize;
    /// The sum of their lengths.
    fn bytes(self) -> usize;
    /// Whether each is UTF-8. It is asked only of those that no record has.
    fn are_utf8(self) -> bool;
    /// Gives `visit` each [packed](pack) cell, until it gives `false`.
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
