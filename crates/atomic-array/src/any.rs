//! Opening a file whose signedness is not known beforehand.

use std::path::Path;

use atomic_array_core::Signedness;

use crate::array::AtomicArray;
use crate::file::error::FileError;
use crate::raw::array::RawArray;

/// An array from a file whose signedness was not known beforehand.
///
/// ```
/// # use atomic_array::{AnyArray, AtomicArray};
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("counts");
/// AtomicArray::<i64>::open(&path, 1)?.set(0, -1)?;
/// let first = match AnyArray::open_existing(&path)? {
///     AnyArray::Signed(array) => i128::from(array.get(0)?),
///     AnyArray::Unsigned(array) => i128::from(array.get(0)?),
/// };
/// assert_eq!(first, -1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub enum AnyArray {
    /// An array whose cells are read as `i64`.
    Signed(AtomicArray<i64>),
    /// An array whose cells are read as `u64`.
    Unsigned(AtomicArray<u64>),
}

impl AnyArray {
    fn from_raw(raw: RawArray) -> Self {
        match raw.cells().signedness() {
            Signedness::Signed => Self::Signed(AtomicArray::from_raw(raw)),
            Signedness::Unsigned => Self::Unsigned(AtomicArray::from_raw(raw)),
        }
    }

    /// Opens the array at `path` as [`AtomicArray::open_existing`] does, whatever its signedness.
    pub fn open_existing(path: impl AsRef<Path>) -> Result<Self, FileError> {
        RawArray::open_existing(path.as_ref()).map(Self::from_raw)
    }

    /// Copies the array at `path` into memory as [`AtomicArray::read`] does, whatever its
    /// signedness.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, FileError> {
        RawArray::read(path.as_ref()).map(Self::from_raw)
    }

    /// The number of cells.
    pub fn size(&self) -> usize {
        match self {
            Self::Signed(array) => array.size(),
            Self::Unsigned(array) => array.size(),
        }
    }

    /// Whether the cells are read as `i64` or as `u64`.
    pub fn signedness(&self) -> Signedness {
        match self {
            Self::Signed(_) => Signedness::Signed,
            Self::Unsigned(_) => Signedness::Unsigned,
        }
    }
}

impl From<AtomicArray<i64>> for AnyArray {
    fn from(array: AtomicArray<i64>) -> Self {
        Self::Signed(array)
    }
}

impl From<AtomicArray<u64>> for AnyArray {
    fn from(array: AtomicArray<u64>) -> Self {
        Self::Unsigned(array)
    }
}
