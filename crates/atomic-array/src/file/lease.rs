//! Telling the waiters of live processes from those of dead ones.
//!
//! Each process picks a random owner number and holds a lock named after it,
//! which the system releases however the process ends. Process ids would not
//! do: they are reused, and differ between containers.

use std::collections::HashMap;
use std::fs::File;
use std::hash::{BuildHasher, RandomState};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::time::SystemTime;
use std::{io, process};

use crate::os::{self, CheckedFile, FileId};
use crate::per_process::PerProcess;

/// The leases that closing a descriptor can end.
static FRAGILE: PerProcess<Mutex<Vec<Weak<Leases>>>> = PerProcess::new();

fn lock<T: Default + Send>(state: &PerProcess<Mutex<T>>) -> MutexGuard<'_, T> {
    state.get().lock().unwrap_or_else(PoisonError::into_inner)
}

/// Renews fragile leases when dropped. Whatever opens an array file holds one
/// until it has closed the file again.
#[derive(Debug)]
pub struct RenewsLeases;

impl Drop for RenewsLeases {
    fn drop(&mut self) {
        let fragile: Vec<_> = lock(&FRAGILE).iter().filter_map(Weak::upgrade).collect();
        for leases in fragile {
            _ = leases.own();
        }
    }
}

pub struct Leases {
    file: CheckedFile,
    /// Stands in for `file` once the program has closed that.
    reopened: PerProcess<Mutex<Option<Arc<CheckedFile>>>>,
    path: PathBuf,
    holder: os::LeaseHolder,
    own: PerProcess<Mutex<Option<OwnLease>>>,
}

struct OwnLease {
    owner: u32,
    process: u32,
    lease: os::Lease,
}

impl Leases {
    pub fn new(file: File, id: FileId, path: &Path) -> Arc<Self> {
        let leases = Arc::new(Self {
            holder: os::LeaseHolder::new(&file, path),
            file: CheckedFile::known_as(file, id),
            reopened: PerProcess::new(),
            path: os::resolve(path),
            own: PerProcess::new(),
        });
        // Taken now, while file I/O is expected. An array that is never waited
        // on needs none, so a failure is left for the first wait to report.
        _ = leases.own();
        leases
    }

    pub fn file_id(&self) -> FileId {
        self.file.id()
    }

    pub fn with_file<T>(&self, call: impl FnOnce(&File) -> io::Result<T>) -> io::Result<T> {
        if let Some(file) = self.file.get() {
            return call(file);
        }
        let lost = || io::Error::other("the file was closed by the program, and then replaced");
        let file = {
            let mut reopened = lock(&self.reopened);
            reopened.take_if(|file| file.get().is_none());
            if reopened.is_none() {
                let file = os::open_regular(&self.path, true)?;
                // The use lock may have ended with the descriptor that the program closed.
                os::try_lock_shared(&file);
                let file = CheckedFile::new(file)?;
                *reopened = (file.id() == self.file.id()).then(|| Arc::new(file));
            }
            reopened.clone().ok_or_else(lost)?
        };
        call(file.get().ok_or_else(lost)?)
    }

    /// This process's owner number, from 1 to 2^31 − 1, with its lease in force.
    pub fn own(self: &Arc<Self>) -> io::Result<u32> {
        self.with_file(|file| {
            let (mut own, process) = (lock(&self.own), process::id());
            own.take_if(|own| {
                own.process != process || !self.holder.renew(&own.lease, file, own.owner)
            });
            if let Some(own) = &*own {
                return Ok(own.owner);
            }
            for _ in 0..8 {
                let random = RandomState::new().hash_one((process, SystemTime::now()));
                let owner = ((random >> 33) as u32).max(1);
                if let Some(lease) = self.holder.take(file, &self.path, owner)? {
                    if lease.is_fragile() {
                        let mut fragile = lock(&FRAGILE);
                        fragile.retain(|leases| leases.strong_count() > 0);
                        fragile.push(Arc::downgrade(self));
                    }
                    *own = Some(OwnLease {
                        owner,
                        process,
                        lease,
                    });
                    return Ok(owner);
                }
            }
            Err(io::Error::other("another program has locked the file"))
        })
    }

    fn is_alive(&self, owner: u32) -> bool {
        let is_own = |own: &OwnLease| own.owner == owner && own.process == process::id();
        if lock(&self.own).as_ref().is_some_and(is_own) {
            return true;
        }
        // If that cannot be told, an owner lives: dropping its waiter would lose a wake-up.
        let is_leased = self.with_file(|file| os::is_leased(file, &self.path, owner));
        let is_alive = is_leased.unwrap_or(true);
        if !is_alive {
            os::forget_lease(&self.path, owner);
        }
        is_alive
    }

    /// Says whether an owner is alive, asking the system once for each.
    pub fn liveness_cache(&self) -> impl FnMut(u32) -> bool {
        let mut known = HashMap::new();
        move |owner| *known.entry(owner).or_insert_with(|| self.is_alive(owner))
    }
}
