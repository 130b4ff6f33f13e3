//! Arrays in files.

use std::io;
use std::path::Path;

use super::handle::AtomicArray;
use crate::file::create::PRIVATE;
use crate::file::error::FileError;
use crate::file::open;
use crate::file::reader::Reader;
use crate::integer::Integer;
use crate::raw::array::RawArray;

impl<T: Integer> AtomicArray<T> {
    /// Opens the array at `path`, or creates it full of zeros and private to its
    /// owner. An existing array must have this size and signedness. Processes that
    /// race to create a path all get the same array. Takes time linear in the size.
    ///
    /// ```
    /// # use atomic_array::{AtomicArray, file::FileError};
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("counts");
    /// AtomicArray::<u64>::open(&path, 4)?.add(0, 7)?;
    /// assert_eq!(AtomicArray::<u64>::open(&path, 4)?.get(0)?, 7);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn open(path: impl AsRef<Path>, size: usize) -> Result<Self, FileError> {
        Self::open_with_permissions(path, size, PRIVATE)
    }

    /// As [`open`](Self::open), but a new file gets exactly these Unix
    /// permission bits, whatever the umask. An existing file keeps its own.
    ///
    /// ```
    /// # use atomic_array::{AtomicArray, file::FileError};
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("counts");
    /// let for_the_group = AtomicArray::<u64>::open_with_permissions(&path, 4, 0o660)?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn open_with_permissions(
        path: impl AsRef<Path>,
        size: usize,
        permissions: u32,
    ) -> Result<Self, FileError> {
        RawArray::open(path.as_ref(), size as u64, T::SIGNEDNESS, permissions).map(Self::from_raw)
    }

    /// Opens the array at `path`, whatever its size. Takes time linear in the size.
    ///
    /// ```
    /// # use atomic_array::{AtomicArray, file::FileError};
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("counts");
    /// assert!(matches!(AtomicArray::<u64>::open_existing(&path), Err(FileError::NotFound)));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn open_existing(path: impl AsRef<Path>) -> Result<Self, FileError> {
        open::existing(path.as_ref(), None, Some(T::SIGNEDNESS))
            .map(RawArray::mapped)
            .map(Self::from_raw)
    }

    /// Copies the array at `path` into memory. This needs only permission to read
    /// the file, and writes nothing to it. Each cell is loaded atomically, but the
    /// copy as a whole is not a snapshot. Takes time linear in the size.
    ///
    /// ```
    /// # use atomic_array::{AtomicArray, file::FileError};
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("counts");
    /// let live = AtomicArray::<u64>::open(&path, 2)?;
    /// live.add(0, 7)?;
    /// let copy = AtomicArray::<u64>::read(&path)?;
    /// live.add(0, 1)?;
    /// assert_eq!(copy.to_vec(), [7, 0]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn read(path: impl AsRef<Path>) -> Result<Self, FileError> {
        let reader = Reader::open(path.as_ref())?;
        match reader.signedness() {
            found if found != T::SIGNEDNESS => Err(FileError::WrongSignedness { found }),
            _ => RawArray::copy_of(&reader).map(Self::from_raw),
        }
    }

    /// Returns once every write so far is on the storage device, where it
    /// survives a power loss. Surviving a crash of the process needs no flush.
    /// Does nothing for an array in memory. Takes time linear in the changed pages.
    ///
    /// ```
    /// # use atomic_array::{AtomicArray, file::FileError};
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("counts");
    /// let counts = AtomicArray::<u64>::open(&path, 4)?;
    /// counts.add(0, 1)?;
    /// counts.flush()?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn flush(&self) -> io::Result<()> {
        self.raw.flush()
    }
}
