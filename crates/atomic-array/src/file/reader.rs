//! Looking at a file with permission only to read it.

use std::fs::File;
use std::ops::Range;
use std::path::{self, Path};
use std::slice;
use std::sync::atomic::Ordering::{Acquire, Relaxed, SeqCst};
use std::sync::atomic::{AtomicU64, fence};

use atomic_array_core::{CELL_BYTES, Error, Signedness};
use memmap2::{MmapOptions, MmapRaw};

use super::error::FileError;
use super::header::{CELLS_OFFSET, Header};
use super::open;

/// The most words that are mapped at once: 1 MiB.
const WINDOW: usize = 1 << 17;

/// A live file, open for reading. It writes nothing and takes no lock.
#[derive(Debug)]
pub struct Reader {
    file: File,
    header: Header,
}

impl Reader {
    /// Checks the file at `path`, and reads none of its cells yet.
    pub fn open(path: &Path) -> Result<Self, FileError> {
        let path = path::absolute(path)?;
        let (file, header) = open::checked(&path, File::options().read(true))?;
        Ok(Self { file, header })
    }

    /// The number of cells.
    pub fn size(&self) -> usize {
        self.header.size
    }

    /// How the cells are read.
    pub fn signedness(&self) -> Signedness {
        self.header.signedness
    }

    /// The cells in `range`, a window at a time and each with its first index, so
    /// that any size takes little memory.
    pub fn windows(
        &self,
        range: Range<usize>,
    ) -> impl Iterator<Item = Result<(usize, Window), FileError>> {
        range.clone().step_by(WINDOW).map(move |start| {
            if range.end > self.size() {
                return Err(FileError::Size(Error::OutOfBounds));
            }
            let count = WINDOW.min(range.end - start);
            Ok((
                start,
                self.window(CELLS_OFFSET + start * CELL_BYTES, count)?,
            ))
        })
    }

    /// `read(2)` would not do: the kernel may copy a word in pieces.
    fn window(&self, offset: usize, words: usize) -> Result<Window, FileError> {
        // A file cut short since it was opened is an error here, not a SIGBUS later.
        if self.file.metadata()?.len() < self.header.file_length() as u64 {
            return Err(FileError::Truncated);
        }
        let mut options = MmapOptions::new();
        options.offset(offset as u64).len(words * CELL_BYTES);
        Ok(Window(options.map_raw_read_only(&self.file)?))
    }
}

/// Some words of a file, mapped read-only.
#[derive(Debug)]
pub struct Window(MmapRaw);

impl Window {
    /// Loads each word, atomically, as the iterator reaches it.
    pub fn values(&self) -> impl ExactSizeIterator<Item = u64> {
        let (start, count) = (
            self.0.as_ptr().cast::<AtomicU64>(),
            self.0.len() / CELL_BYTES,
        );
        // SAFETY: the mapping starts at a multiple of 8 and lives as long as `self`,
        // and atomics are valid whatever other processes write to them.
        let words = unsafe { slice::from_raw_parts(start, count) };
        // Only a relaxed load is sure not to write, which would fault here.
        // Acquiring after it keeps the loads in order.
        fence(SeqCst);
        words.iter().map(|word| {
            let value = word.load(Relaxed);
            fence(Acquire);
            value
        })
    }
}
