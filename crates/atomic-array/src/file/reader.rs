//! Looking at a live file with permission only to read it, as a monitor or a backup does.

use std::collections::{BTreeMap, HashMap};
use std::fs::File;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::slice;
use std::sync::atomic::Ordering::{Acquire, Relaxed, SeqCst};
use std::sync::atomic::{AtomicU64, fence};

use atomic_array_core::metrics::Registry;
use atomic_array_core::structure::{Kind, identify};
use atomic_array_core::{CELL_BYTES, Cells, Error, Signedness};
use memmap2::{MmapOptions, MmapRaw};

use super::error::FileError;
use super::header::{CELLS_OFFSET, CURRENT_VERSION, Header};
use super::lease::RenewsLeases;
use super::{check, queue};
use crate::os;

/// The most words that one window maps, which makes 1 MiB.
const WINDOW: usize = 1 << 17;

/// A live file, open for reading. A reader writes nothing and takes no lock, so it does not
/// count as a user of the file.
#[derive(Debug)]
pub struct Reader {
    pub(super) file: File,
    path: PathBuf,
    pub(super) header: Header,
    _after_closing: RenewsLeases,
}

impl Reader {
    /// Checks the file at `path`, and reads none of its cells yet.
    pub fn open(path: &Path) -> Result<Self, FileError> {
        let _after_closing = RenewsLeases;
        let (file, header) = check::open(path, false)?;
        Ok(Self {
            file,
            path: os::resolve(path),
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

    /// Maps the cells in `range` one window at a time, so that an array of any size takes
    /// little memory. Each window comes with the index of its first cell.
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
        // This is the only version that can be opened.
        CURRENT_VERSION
    }

    /// The number of waiters on each cell that has any, by the cell's index. Waiters of dead
    /// processes are left out.
    pub fn waiters(&self) -> Result<BTreeMap<usize, usize>, FileError> {
        let window = self.window(self.header.slots_offset(), self.header.slots * 2)?;
        let (mut words, mut owners, mut cells) = (window.values(), HashMap::new(), BTreeMap::new());
        while let Some((key, state)) = words.next().zip(words.next()) {
            let Some((owner, index)) = queue::waiting_on(key, state) else {
                continue;
            };
            let is_leased = || os::is_leased(&self.file, &self.path, owner).unwrap_or(true);
            if *owners.entry(owner).or_insert_with(is_leased) {
                *cells.entry(index).or_default() += 1;
            }
        }
        Ok(cells)
    }

    /// Maps the first `count` cells, or all of them if there are fewer, for the core to read.
    pub fn view(&self, count: usize) -> Result<View, FileError> {
        let mut options = self.part(CELLS_OFFSET, count.min(self.size()))?;
        // SAFETY: the bytes are only ever accessed as atomics.
        let memory = unsafe { options.no_reserve_swap().map_copy(&self.file) }?;
        Ok(View(memory.into(), self.signedness()))
    }

    /// The values for a copy of the array, in order, up to [`WINDOW`] of them at a time.
    pub(crate) fn parts(
        &self,
    ) -> Result<impl Iterator<Item = Result<Vec<u64>, FileError>>, FileError> {
        let registry = self.copy_of_registry()?;
        Ok(self.windows(0..self.size()).map(move |window| {
            let (start, window) = window?;
            Ok(match &registry {
                Some(copy) => copy.cells().window(start, WINDOW).values().collect(),
                None => window.values().collect(),
            })
        }))
    }

    /// A consistent copy of the array if it holds a registry, and otherwise `None`. A
    /// registry's cells refer to each other, so copying a live one cell by cell could break it.
    fn copy_of_registry(&self) -> Result<Option<View>, FileError> {
        if identify(self.view(1)?.cells()) != Ok(Kind::Metrics) {
            return Ok(None);
        }
        let live = self.view(self.size())?;
        let Ok(registry) = Registry::open(live.cells()) else {
            return Ok(None);
        };
        let memory = MmapOptions::new()
            .len(self.size() * CELL_BYTES)
            .map_anon()?;
        let copy = View(memory.into(), self.signedness());
        registry.copy_into(copy.cells());
        Ok(Some(copy))
    }

    /// Maps `words` words from the byte `offset`. `read(2)` would not do, because the kernel
    /// may copy a word in several steps, and so tear it.
    fn window(&self, offset: usize, words: usize) -> Result<Window, FileError> {
        let memory = self.part(offset, words)?.map_raw_read_only(&self.file)?;
        os::load(&memory)?;
        Ok(Window(memory))
    }

    /// The options that map `words` words from the byte `offset`.
    fn part(&self, offset: usize, words: usize) -> Result<MmapOptions, FileError> {
        // Checking the length makes a file that was truncated since it was opened an error
        // here, and not a SIGBUS later.
        if self.file.metadata()?.len() < self.header.file_length() as u64 {
            return Err(FileError::Truncated);
        }
        let mut options = MmapOptions::new();
        options.offset(offset as u64).len(words * CELL_BYTES);
        Ok(options)
    }
}

fn words(memory: &MmapRaw) -> &[AtomicU64] {
    // SAFETY: every mapping here starts at a multiple of 8, and atomics are valid
    // whatever other processes write to them.
    unsafe { slice::from_raw_parts(memory.as_ptr().cast(), memory.len() / CELL_BYTES) }
}

/// Cells of a file, mapped copy-on-write, so that nothing done to them reaches the file.
#[derive(Debug)]
pub struct View(MmapRaw, Signedness);

impl View {
    /// The cells, for any operation of the core.
    pub fn cells(&self) -> Cells<'_> {
        Cells::new(words(&self.0), self.1)
    }

    /// Divides the indexes from `start` on into ranges, and adds up what `count` returns for
    /// each. The pages of each range are released afterwards, so that an array of any size
    /// takes little memory.
    pub fn sum_by_parts(&self, start: usize, count: impl Fn(Range<usize>) -> u64) -> u64 {
        let size = self.cells().size();
        let count_part = |first: usize| {
            let end = size.min(first + WINDOW);
            let counted = count(first.max(start)..end);
            let bytes = first * CELL_BYTES..end * CELL_BYTES;
            // SAFETY: the view's bytes are only ever accessed as atomics.
            unsafe { os::release_pages(&self.0, bytes) };
            counted
        };
        (0..size).step_by(WINDOW).map(count_part).sum()
    }
}

/// Some words of a file, mapped read-only.
#[derive(Debug)]
pub struct Window(MmapRaw);

impl Window {
    /// Loads each word, atomically, as the iterator reaches it.
    pub fn values(&self) -> impl ExactSizeIterator<Item = u64> {
        // The mapping is read-only, and only a relaxed load is sure not to be compiled to an
        // instruction that writes. The acquire fence after each load keeps the loads in order.
        fence(SeqCst);
        words(&self.0).iter().map(|word| {
            let value = word.load(Relaxed);
            fence(Acquire);
            value
        })
    }
}
