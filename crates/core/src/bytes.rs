use crate::Error;

/// The number of bytes in one cell.
pub const CELL_BYTES: usize = 8;

/// The order of a cell's bytes on export and import.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ByteOrder {
    /// Least significant byte first.
    Little,
    /// Most significant byte first.
    Big,
}

impl ByteOrder {
    /// Converts a cell's value to bytes in this order.
    ///
    /// ```
    /// # use atomic_array_core::ByteOrder;
    /// assert_eq!(ByteOrder::Big.encode(258), [0, 0, 0, 0, 0, 0, 1, 2]);
    /// ```
    #[inline]
    pub const fn encode(self, bits: u64) -> [u8; CELL_BYTES] {
        match self {
            Self::Little => bits.to_le_bytes(),
            Self::Big => bits.to_be_bytes(),
        }
    }

    /// Converts bytes in this order to a cell's value.
    ///
    /// ```
    /// # use atomic_array_core::ByteOrder;
    /// assert_eq!(ByteOrder::Little.decode([2, 1, 0, 0, 0, 0, 0, 0]), 258);
    /// ```
    #[inline]
    pub const fn decode(self, bytes: [u8; CELL_BYTES]) -> u64 {
        match self {
            Self::Little => u64::from_le_bytes(bytes),
            Self::Big => u64::from_be_bytes(bytes),
        }
    }

    /// Converts every 8 bytes to a cell's value. Leftover bytes are ignored, so check the
    /// length with [`cells_in_bytes`] first.
    ///
    /// ```
    /// # use atomic_array_core::ByteOrder;
    /// assert!(ByteOrder::Big.decode_all(&[0; 16]).eq([0, 0]));
    /// ```
    #[inline]
    pub fn decode_all(self, bytes: &[u8]) -> impl Iterator<Item = u64> {
        bytes
            .as_chunks()
            .0
            .iter()
            .map(move |cell| self.decode(*cell))
    }
}

/// Returns how many cells `length` bytes hold, or an error if the last cell is incomplete.
///
/// ```
/// # use atomic_array_core::{Error, cells_in_bytes};
/// assert_eq!(cells_in_bytes(16), Ok(2));
/// assert_eq!(cells_in_bytes(17), Err(Error::PartialCell));
/// ```
#[inline]
pub const fn cells_in_bytes(length: usize) -> Result<usize, Error> {
    if length.is_multiple_of(CELL_BYTES) {
        Ok(length / CELL_BYTES)
    } else {
        Err(Error::PartialCell)
    }
}
