//! Arrays in files.

use std::path::Path;
use std::sync::atomic::Ordering::Relaxed;

use atomic_array_core::Signedness;

use super::array::RawArray;
use crate::file::draft::Contents;
use crate::file::error::FileError;
use crate::file::reader::Reader;
use crate::file::{create, open};

impl RawArray {
    /// See [`AtomicArray::open_with_permissions`](crate::AtomicArray::open_with_permissions).
    pub fn open(
        path: &Path,
        size: u64,
        signedness: Signedness,
        permissions: u32,
    ) -> Result<Self, FileError> {
        let contents = Contents::new(size, signedness, None)?;
        let existing = || open::existing(path, Some(contents.header.size), Some(signedness));
        create::open_or_create(path, &contents, permissions, existing).map(Self::mapped)
    }

    /// Opens the array at `path`, whatever its size and signedness.
    pub fn open_existing(path: &Path) -> Result<Self, FileError> {
        open::existing(path, None, None).map(Self::mapped)
    }

    /// See [`AtomicArray::read`](crate::AtomicArray::read).
    pub fn read(path: &Path) -> Result<Self, FileError> {
        Self::copy_of(&Reader::open(path)?)
    }

    /// An array in memory with the cells that `reader` finds now.
    pub fn copy_of(reader: &Reader) -> Result<Self, FileError> {
        let copy = Self::new(reader.size() as u64, reader.signedness()).map_err(FileError::Size)?;
        let mut cells = copy.atomics().iter();
        for part in reader.parts()? {
            for (value, cell) in part?.into_iter().zip(&mut cells) {
                // Nobody else has the copy yet, and pages of zeros need no memory.
                if value != 0 {
                    cell.store(value, Relaxed);
                }
            }
        }
        Ok(copy)
    }
}
