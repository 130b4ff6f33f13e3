//! Arrays in files.

use std::path::Path;

use atomic_array_core::Signedness;

use super::array::RawArray;
use crate::file::error::FileError;
use crate::file::open;

impl RawArray {
    /// See [`AtomicArray::open_with_permissions`](crate::AtomicArray::open_with_permissions).
    pub fn open(
        path: &Path,
        size: u64,
        signedness: Signedness,
        permissions: u32,
    ) -> Result<Self, FileError> {
        open::or_create(path, size, signedness, permissions).map(Self::mapped)
    }

    /// Opens the array at `path`, whatever its size and signedness.
    pub fn open_existing(path: &Path) -> Result<Self, FileError> {
        open::existing(path, None, None).map(Self::mapped)
    }
}
