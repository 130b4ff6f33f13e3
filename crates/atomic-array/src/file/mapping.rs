//! An open array file, mapped into this process.

use std::collections::HashMap;
use std::fs::File;
use std::path::Path;
use std::sync::atomic::AtomicU64;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::{io, slice};

use memmap2::{MmapOptions, MmapRaw};

use super::header::{CELLS_OFFSET, CONTROL_OFFSET, Header};
use super::lease::{Leases, RenewsLeases};
use super::table::{Control, Entry, Liveness, Table};
use super::watched::Watched;
use crate::error::WaitError;
use crate::os::{self, FileId};
use crate::per_process::PerProcess;

/// Files up to this length are read in when opened, so that the first use of a
/// cell does not wait for the disk.
const PRELOAD_LIMIT: usize = 256 << 20;

const _: () = assert!(CONTROL_OFFSET + size_of::<Control>() <= CELLS_OFFSET);

type Open = HashMap<(FileId, Header), Weak<Mapping>>;

/// So that opening a file many times costs no more descriptors or threads.
fn open_mappings() -> MutexGuard<'static, Open> {
    static OPEN: PerProcess<Mutex<Open>> = PerProcess::new();
    OPEN.get().lock().unwrap_or_else(PoisonError::into_inner)
}

/// A file's bytes in memory: all of mapping it that can fail.
pub struct Memory {
    bytes: MmapRaw,
    id: FileId,
    header: Header,
}

impl Memory {
    pub fn map(file: &File, header: Header, preload: bool) -> io::Result<Self> {
        let mut options = MmapOptions::new();
        if preload && header.file_length() <= PRELOAD_LIMIT {
            options.populate();
        }
        Ok(Self {
            bytes: options.len(header.file_length()).map_raw(file)?,
            id: os::file_id(file)?,
            header,
        })
    }
}

pub struct Mapping {
    memory: MmapRaw,
    header: Header,
    leases: Arc<Leases>,
    pub(super) watched: Watched,
    _after_closing: RenewsLeases,
}

impl Mapping {
    /// Maps `file`, or gives the mapping that this process has of it already.
    pub(super) fn shared(file: File, path: &Path, header: Header) -> io::Result<Arc<Self>> {
        let key = (os::file_id(&file)?, header);
        let known = open_mappings().get(&key).and_then(Weak::upgrade);
        match known {
            Some(mapping) => Ok(mapping),
            None => Ok(Self::adopt(Memory::map(&file, header, true)?, file, path)),
        }
    }

    /// Takes over `memory`, unless another thread has mapped the file meanwhile.
    pub(super) fn adopt(memory: Memory, file: File, path: &Path) -> Arc<Self> {
        let mapping = Arc::new(Self {
            memory: memory.bytes,
            header: memory.header,
            leases: Leases::new(file, memory.id, path),
            watched: Watched::new(),
            _after_closing: RenewsLeases,
        });
        let key = (memory.id, memory.header);
        let mut open = open_mappings();
        if let Some(earlier) = open.get(&key).and_then(Weak::upgrade) {
            return earlier;
        }
        open.retain(|_, mapping| mapping.strong_count() > 0);
        open.insert(key, Arc::downgrade(&mapping));
        mapping
    }

    pub fn file_id(&self) -> FileId {
        self.leases.file_id()
    }

    pub fn header(&self) -> Header {
        self.header
    }

    /// # Safety
    ///
    /// `T` must consist of atomics alone, and `count` of them must lie, aligned,
    /// at `offset` within the header's file length.
    unsafe fn part<T>(&self, offset: usize, count: usize) -> &[T] {
        // SAFETY: the mapping covers the header's file length and lives as long
        // as `self`. Atomics are valid whatever other processes write to them.
        unsafe { slice::from_raw_parts(self.memory.as_ptr().add(offset).cast(), count) }
    }

    pub fn atomics(&self) -> &[AtomicU64] {
        // SAFETY: the cells start on a page boundary and the file length counts them.
        unsafe { self.part(CELLS_OFFSET, self.header.size) }
    }

    pub fn table(&self) -> Table<'_> {
        // SAFETY: both parts are atomics at multiples of 64. The control block
        // ends before the cells, and the file length counts the slots.
        unsafe {
            Table {
                control: &self.part(CONTROL_OFFSET, 1)[0],
                slots: self.part(self.header.slots_offset(), self.header.slots),
            }
        }
    }

    pub fn flush(&self) -> io::Result<()> {
        self.memory.flush()?;
        // Windows and macOS reach the device only through the file.
        self.leases.with_file(File::sync_data)
    }

    /// Takes a waiter slot, unless `holds` is false.
    pub fn enlist(
        &self,
        index: usize,
        futex: Option<u8>,
        holds: impl Fn() -> bool,
    ) -> Result<Option<Entry>, WaitError> {
        if !holds() {
            return Ok(None);
        }
        let (table, owner) = (self.table(), self.leases.own().map_err(WaitError::Io)?);
        let slot = table.claim(owner, index).or_else(|| {
            table.sweep(self.leases.checker());
            table.claim(owner, index)
        });
        Ok(table.enlist(slot.ok_or(WaitError::TooManyWaiters)?, futex, holds))
    }

    pub fn notify(&self, index: usize, count: usize) -> usize {
        let mut is_held = self.leases.checker();
        self.table().notify(index, count, |owner, entry| {
            if !is_held(owner) {
                Liveness::Gone
            } else if self.watched.has_died(entry) {
                Liveness::Leaving
            } else {
                Liveness::Alive
            }
        })
    }
}
