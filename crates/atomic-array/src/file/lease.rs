//! Telling the waiters of live processes from those of dead ones.
//!
//! Each process that has a file open picks a random *owner* number, and holds a lock named
//! after that number. This lock is its *lease*, and the system releases it however the process
//! ends. Process ids would not do: they are reused, and differ between containers.
//!
//! A lease belongs to one process, and a forked child takes its own. That is the difference
//! from the [use lock](super::users), which a child inherits.

use std::collections::HashMap;
use std::fs::File;
use std::hash::{BuildHasher, RandomState};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::time::SystemTime;
use std::{io, process};

use crate::os::{self, CheckedFile, FileId};
use crate::per_process::PerProcess;

/// This process's *fragile* leases. They are POSIX record locks, which the system releases when
/// the process closes any descriptor of the file.
static FRAGILE: PerProcess<Mutex<Vec<Weak<Leases>>>> = PerProcess::new();

fn lock<T: Default + Send>(state: &PerProcess<Mutex<T>>) -> MutexGuard<'_, T> {
    state.get().lock().unwrap_or_else(PoisonError::into_inner)
}

/// Takes the fragile leases again when it is dropped. Code that opens an array file keeps one
/// of these until it has closed the file, because closing it ends those leases.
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

/// One open file's leases: taking this process's own, and testing those of others.
pub struct Leases {
    file: CheckedFile,
    /// The file, opened again by its path after the program closed the descriptor of `file`.
    reopened: PerProcess<Mutex<Option<Arc<CheckedFile>>>>,
    path: PathBuf,
    holder: os::LeaseHolder,
    own: PerProcess<Mutex<Option<OwnLease>>>,
}

/// The lease that this process holds.
struct OwnLease {
    owner: u32,
    /// The process that took the lease. A child made without the fork handlers has another id.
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
        // The lease is taken now, while the caller expects file I/O. An array that is never
        // waited on needs no lease, so a failure is left for the first wait to report.
        _ = leases.own();
        leases
    }

    pub fn file_id(&self) -> FileId {
        self.file.id()
    }

    /// Calls `call` with a descriptor of the file, opening the file again if the program has
    /// closed the library's descriptor.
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

    /// Returns this process's owner number, from 1 to 2^31 − 1, after making sure that the
    /// process holds the lease for it.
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
        // An owner whose lease cannot be tested counts as alive, because dropping a live waiter
        // would lose its wake-up.
        let is_leased = self.with_file(|file| os::is_leased(file, &self.path, owner));
        let is_alive = is_leased.unwrap_or(true);
        if !is_alive {
            os::forget_lease(&self.path, owner);
        }
        is_alive
    }

    /// Returns a function that says whether an owner is alive. It asks the system only once
    /// about each owner, so use it for one operation and then drop it.
    pub fn liveness_cache(&self) -> impl FnMut(u32) -> bool {
        let mut known = HashMap::new();
        move |owner| *known.entry(owner).or_insert_with(|| self.is_alive(owner))
    }
}
