//! Looking at a file with permission only to read it.

use std::collections::{BTreeMap, HashMap};
use std::fs::File;
use std::io::{self, ErrorKind, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::{self, Path, PathBuf};
use std::slice;
use std::sync::atomic::Ordering::{Acquire, Relaxed, SeqCst};
use std::sync::atomic::{AtomicU64, fence};

use atomic_array_core::{CELL_BYTES, Error, Signedness};
use memmap2::{MmapOptions, MmapRaw};

use super::draft::{Draft, folder_of};
use super::error::FileError;
use super::header::{CELLS_OFFSET, CURRENT_VERSION, Header};
use super::lease::RenewsLeases;
use super::{open, table};
use crate::os;

/// The most words that are mapped at once: 1 MiB.
const WINDOW: usize = 1 << 17;

/// A live file, open for reading. It writes nothing and takes no lock.
#[derive(Debug)]
pub struct Reader {
    file: File,
    path: PathBuf,
    header: Header,
    _after_closing: RenewsLeases,
}

impl Reader {
    /// Checks the file at `path`, and reads none of its cells yet.
    pub fn open(path: &Path) -> Result<Self, FileError> {
        let path = path::absolute(path)?;
        let _after_closing = RenewsLeases;
        let (file, header) = open::checked(&path, false)?;
        Ok(Self {
            file,
            path: os::settle(&path),
            header,
            _after_closing,
        })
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

    /// The version of the file's format.
    pub fn version(&self) -> u32 {
        // No other opens.
        CURRENT_VERSION
    }

    /// How many waiters of live processes each cell has, if it has any.
    pub fn waiters(&self) -> Result<BTreeMap<usize, usize>, FileError> {
        let window = self.window(self.header.slots_offset(), self.header.slots * 2)?;
        let (mut words, mut owners, mut cells) = (window.values(), HashMap::new(), BTreeMap::new());
        while let Some((key, state)) = words.next().zip(words.next()) {
            let Some((owner, index)) = table::waiting_on(key, state) else {
                continue;
            };
            let is_leased = || os::is_leased(&self.file, &self.path, owner).unwrap_or(true);
            if *owners.entry(owner).or_insert_with(is_leased) {
                *cells.entry(index).or_default() += 1;
            }
        }
        Ok(cells)
    }

    /// Makes a file with these cells and no waiters, which appears only once it is
    /// whole and on the device. It has this one's permissions, and its owner may
    /// write it. Unless it `replaces` what is at `path`, that is an
    /// [`AlreadyExists`](ErrorKind::AlreadyExists) error.
    pub fn copy_to(&self, path: &Path, replaces: bool) -> Result<(), CopyError> {
        let path = &path::absolute(path)?;
        self.check_target(path, replaces)
            .map_err(CopyError::Target)?;
        let draft = Draft::new(path, self.header, replaces)?;
        let (mut file, mut bytes) = (draft.file(), Vec::new());
        file.seek(SeekFrom::Start(CELLS_OFFSET as u64))?;
        for window in self.windows(0..self.size()) {
            let (_, window) = window.map_err(CopyError::Source)?;
            bytes.clear();
            bytes.extend(window.values().map(u64::to_ne_bytes));
            file.write_all(bytes.as_flattened())?;
        }
        let permissions = os::permissions(&self.file.metadata()?) | 0o600;
        draft.publish(path, permissions)?;
        Ok(())
    }

    fn check_target(&self, path: &Path, replaces: bool) -> Result<(), FileError> {
        let Ok(found) = path.symlink_metadata() else {
            return folder_of(path)
                .is_dir()
                .then_some(())
                .ok_or(FileError::MissingFolder);
        };
        open::regular_length(&path.metadata().unwrap_or(found))?;
        let id = os::open_regular(path, false).and_then(|file| os::file_id(&file));
        if id.ok() == Some(os::file_id(&self.file)?) {
            Err(io::Error::new(ErrorKind::InvalidInput, "it is the file being copied").into())
        } else if replaces {
            Ok(())
        } else {
            Err(io::Error::from(ErrorKind::AlreadyExists).into())
        }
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

/// Which of its two files a copy failed on.
#[derive(Debug)]
pub enum CopyError {
    /// The one being read.
    Source(FileError),
    /// The one being made.
    Target(FileError),
}

impl From<io::Error> for CopyError {
    fn from(error: io::Error) -> Self {
        Self::Target(error.into())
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
