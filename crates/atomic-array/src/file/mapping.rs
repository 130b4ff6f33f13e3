//! An open array file, mapped into this process.

use std::collections::HashMap;
use std::fs::File;
use std::io;
use std::path::Path;
use std::sync::atomic::AtomicU64;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

use super::header::Header;
use super::lease::{Leases, RenewsLeases};
use super::memory::Memory;
use super::queue::{Entry, FileQueue, Liveness};
use super::watched::WatchedWaiters;
use crate::error::WaitError;
use crate::os::{self, FileId};
use crate::per_process::PerProcess;

type OpenMappings = HashMap<(FileId, Header), Weak<Mapping>>;

/// The files that this process has mapped. Opening a file again reuses its mapping, and so
/// costs no more descriptors or threads.
fn open_mappings() -> MutexGuard<'static, OpenMappings> {
    static OPEN: PerProcess<Mutex<OpenMappings>> = PerProcess::new();
    OPEN.get().lock().unwrap_or_else(PoisonError::into_inner)
}

/// An array file that this process uses. All of its handles to the file share one of these.
pub struct Mapping {
    memory: Arc<Memory>,
    leases: Arc<Leases>,
    pub(super) watched: WatchedWaiters,
    /// This is the last field, so that it is dropped after the file has been closed.
    _after_closing: RenewsLeases,
}

impl Mapping {
    /// Maps `file`, or returns the mapping that this process has of it already.
    pub(super) fn shared(file: File, path: &Path, header: Header) -> io::Result<Arc<Self>> {
        let id = os::file_id(&file)?;
        let known = open_mappings().get(&(id, header)).and_then(Weak::upgrade);
        if let Some(mapping) = known {
            return Ok(mapping);
        }
        let memory = Arc::new(Memory::map(&file, header, true)?);
        Ok(Self::adopt(memory, file, id, path))
    }

    /// Makes a mapping of `memory`, which maps `file`. If another thread has mapped the same
    /// file meanwhile, returns that thread's mapping.
    pub(super) fn adopt(memory: Arc<Memory>, file: File, id: FileId, path: &Path) -> Arc<Self> {
        let key = (id, memory.header());
        let mapping = Arc::new(Self {
            memory,
            leases: Leases::new(file, id, path),
            watched: WatchedWaiters::new(),
            _after_closing: RenewsLeases,
        });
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
        self.memory.header()
    }

    pub fn atomics(&self) -> &[AtomicU64] {
        self.memory.atomics()
    }

    pub fn queue(&self) -> FileQueue<'_> {
        self.memory.queue()
    }

    /// Returns once every write so far is on the storage device.
    pub fn flush(&self) -> io::Result<()> {
        self.memory.flush()?;
        // On Windows and macOS, flushing a mapping does not wait for the device, while syncing
        // the file does.
        self.leases.with_file(File::sync_data)
    }

    /// Adds a waiter on the cell at `index` to the file's queue. Returns `None` if
    /// `is_expected` says that the cell does not hold the expected value.
    pub fn enqueue(
        &self,
        index: usize,
        futex: Option<u8>,
        is_expected: impl Fn() -> bool,
    ) -> Result<Option<Entry>, WaitError> {
        if !is_expected() {
            return Ok(None);
        }
        let (queue, owner) = (self.queue(), self.leases.own().map_err(WaitError::Io)?);
        let slot = queue.claim(owner, index).or_else(|| {
            queue.sweep(self.leases.liveness_cache());
            queue.claim(owner, index)
        });
        Ok(queue.enqueue(slot.ok_or(WaitError::TooManyWaiters)?, futex, is_expected))
    }

    /// Wakes up to `count` waiters on the cell at `index`, and returns how many it woke.
    pub fn notify(&self, index: usize, count: usize) -> usize {
        let mut is_held = self.leases.liveness_cache();
        self.queue().notify(index, count, |owner, entry| {
            if !is_held(owner) {
                Liveness::OwnerDead
            } else if self.watched.has_died(entry) {
                Liveness::WaiterDead
            } else {
                Liveness::Alive
            }
        })
    }
}
