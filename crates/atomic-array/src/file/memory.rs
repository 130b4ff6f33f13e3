//! The bytes of an array file, mapped into memory.

use std::fs::File;
use std::sync::atomic::AtomicU64;
use std::{io, slice};

use atomic_array_core::{CELL_BYTES, Cells};
use memmap2::{MmapOptions, MmapRaw};

use super::header::{CELLS_OFFSET, CONTROL_OFFSET, Header};
use super::queue::{Control, FileQueue};

/// Files up to this length are read in when opened, so that the first use of a
/// cell does not wait for the disk.
const PRELOAD_LIMIT: usize = 256 << 20;

const _: () = assert!(CONTROL_OFFSET + size_of::<Control>() <= CELLS_OFFSET);

/// A mapping that is as long as its header says, seen as that header's parts.
pub struct Memory {
    bytes: MmapRaw,
    header: Header,
}

impl Memory {
    /// Maps `file`. With `preload`, a file up to [`PRELOAD_LIMIT`] is read in at once.
    pub fn map(file: &File, header: Header, preload: bool) -> io::Result<Self> {
        let mut options = MmapOptions::new();
        if preload && header.file_length() <= PRELOAD_LIMIT {
            options.populate();
        }
        let bytes = options.len(header.file_length()).map_raw(file)?;
        Ok(Self { bytes, header })
    }

    /// Zeroed memory with the layout of a file, and no file behind it.
    pub fn anonymous(header: Header) -> io::Result<Self> {
        let mut options = MmapOptions::new();
        let bytes = options
            .len(header.file_length())
            .no_reserve_swap()
            .map_anon()?
            .into();
        Ok(Self { bytes, header })
    }

    pub fn header(&self) -> Header {
        self.header
    }

    pub fn flush(&self) -> io::Result<()> {
        self.bytes.flush()
    }

    /// The `count` values of type `T` that start `offset` bytes into the file.
    ///
    /// # Safety
    ///
    /// `T` must consist of atomics alone. The values must be aligned, and must end within the
    /// header's file length.
    unsafe fn part<T>(&self, offset: usize, count: usize) -> &[T] {
        // SAFETY: the mapping covers the header's file length and lives as long
        // as `self`. Atomics are valid whatever other processes write to them.
        unsafe { slice::from_raw_parts(self.bytes.as_ptr().add(offset).cast(), count) }
    }

    pub fn atomics(&self) -> &[AtomicU64] {
        // SAFETY: the cells start on a page boundary and the file length counts them.
        unsafe { self.part(CELLS_OFFSET, self.header.size) }
    }

    pub fn queue(&self) -> FileQueue<'_> {
        // SAFETY: both parts are atomics at multiples of 64. The control block
        // ends before the cells, and the file length counts the slots.
        unsafe {
            FileQueue {
                control: &self.part(CONTROL_OFFSET, 1)[0],
                slots: self.part(self.header.slots_offset(), self.header.slots),
            }
        }
    }

    pub fn cells(&self) -> Cells<'_> {
        Cells::new(self.atomics(), self.header.signedness)
    }

    /// Every word from the first cell to the end of the waiter slots.
    pub fn cells_and_slots(&self) -> &[AtomicU64] {
        let count = (self.header.file_length() - CELLS_OFFSET) / CELL_BYTES;
        // SAFETY: the cells start on a page boundary, and the count ends with the file.
        unsafe { self.part(CELLS_OFFSET, count) }
    }
}
