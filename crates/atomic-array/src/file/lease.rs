//! Telling the waiters of live processes from those of dead ones.
//!
//! Each process picks a random owner number and holds a lock named after it,
//! which the system releases however the process ends. Process ids would not
//! do: they are reused, and differ between containers.

use std::collections::HashMap;
use std::fs::File;
use std::hash::{BuildHasher, RandomState};
use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::SystemTime;
use std::{io, process};

use crate::os;

pub struct Leases {
    file: File,
    path: PathBuf,
    own: Mutex<Option<Own>>,
}

struct Own {
    owner: u32,
    process: u32,
    _lease: os::Lease,
}

impl Leases {
    pub fn new(file: File, path: PathBuf) -> Self {
        let leases = Self {
            file,
            path,
            own: Mutex::new(None),
        };
        // Taken now, while file I/O is expected. An array that is never waited
        // on needs none, so a failure is left for the first wait to report.
        _ = leases.own();
        leases
    }

    pub fn file(&self) -> &File {
        &self.file
    }

    /// A forked child lets go of its parent's lease here.
    fn current(&self) -> MutexGuard<'_, Option<Own>> {
        let mut own = self.own.lock().unwrap_or_else(PoisonError::into_inner);
        own.take_if(|own| own.process != process::id());
        own
    }

    /// This process's owner number: from 1 to 2^31 − 1.
    pub fn own(&self) -> io::Result<u32> {
        let mut own = self.current();
        if let Some(own) = &*own {
            return Ok(own.owner);
        }
        let process = process::id();
        for _ in 0..8 {
            let random = RandomState::new().hash_one((process, SystemTime::now()));
            let owner = ((random >> 33) as u32).max(1);
            if let Some(_lease) = os::take_lease(&self.file, &self.path, owner)? {
                *own = Some(Own {
                    owner,
                    process,
                    _lease,
                });
                return Ok(owner);
            }
        }
        Err(io::Error::other("another program has locked the file"))
    }

    /// Says whether an owner is alive, asking the system once for each.
    pub fn checker(&self) -> impl FnMut(u32) -> bool {
        let mut known = HashMap::new();
        move |owner| {
            *known.entry(owner).or_insert_with(|| {
                let is_own = self
                    .current()
                    .as_ref()
                    .is_some_and(|own| own.owner == owner);
                // When in doubt an owner lives: dropping its waiter would lose a wake-up.
                is_own || os::is_leased(&self.file, &self.path, owner).unwrap_or(true)
            })
        }
    }
}
