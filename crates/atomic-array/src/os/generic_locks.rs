//! The generic back end's locks. The standard library locks only whole files, so each lock
//! needs a file of its own: the use lock is on the array's file, a name lock on its folder, and
//! each lease on an empty file beside it.

use std::ffi::OsStr;
use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::process;

use super::checked_file::{file_id, file_id_at};
use super::generic::{regular_file, resolve, set_permissions};
use super::process::{Unshared, open};
use super::usage::Usage;

/// The turn to create or open a file. It is a lock on the whole folder, whatever the file's
/// name.
pub struct NameLock {
    _folder: Unshared,
}

impl NameLock {
    /// Returns `None` while another process or thread has the lock.
    pub fn try_take(folder: &Path, _name: &OsStr) -> io::Result<Option<Self>> {
        let folder = Unshared::new(|| File::open(folder), None)?;
        match folder.get().ok_or(ErrorKind::NotFound)?.try_lock() {
            Ok(()) => Ok(Some(Self { _folder: folder })),
            Err(TryLockError::WouldBlock) => Ok(None),
            Err(TryLockError::Error(error)) => Err(error),
        }
    }

    /// Returns false, because this back end cannot declare a [`Bypass`].
    pub fn is_bypassed(&self) -> bool {
        false
    }
}

/// On Linux, a sign that a creator has gone ahead without the name lock. Here a folder has only
/// one lock, so no bypass can be declared.
pub struct Bypass;

impl Bypass {
    pub fn declare(_: &Path, _: &OsStr) -> Option<Self> {
        None
    }
}

/// A lock on an empty file beside the array, named `<file>.<owner>.lease`.
pub struct Lease {
    lock: Unshared,
    path: PathBuf,
    process: u32,
}

impl Lease {
    /// Returns false, because closing another descriptor does not end this kind of lock.
    pub fn is_fragile(&self) -> bool {
        false
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        if self.process == process::id() {
            _ = fs::remove_file(&self.path);
        }
    }
}

fn lease_path(path: &Path, owner: u32) -> PathBuf {
    path.with_added_extension(format!("{owner}.lease"))
}

/// Takes leases. It has no state on this back end, where each lease has its own file.
pub struct LeaseHolder;

impl LeaseHolder {
    /// Also removes the lease files that killed processes have left beside the array.
    pub fn new(_: &File, path: &Path) -> Self {
        let path = resolve(path);
        for owner in possible_owners(&path) {
            forget_lease(&path, owner);
        }
        Self
    }

    /// Takes the lease of `owner`, or returns `None` if the caller should try another number.
    pub fn take(&self, _: &File, path: &Path, owner: u32) -> io::Result<Option<Lease>> {
        let path = lease_path(path, owner);
        let lock = match Unshared::new(|| File::create_new(&path), None) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => return Ok(None),
            created => created?,
        };
        let process = process::id();
        let lease = Lease {
            lock,
            path,
            process,
        };
        let lock = lease.lock.get().ok_or(ErrorKind::NotFound)?;
        // Other users' processes must be able to test the lock, whatever this one's umask.
        set_permissions(lock, 0o644)?;
        // Until the file is locked, another process may take it for a dead owner's and remove it.
        if !try_lock_exclusive(lock)? || file_id_at(&lease.path).ok() != Some(file_id(lock)?) {
            return Ok(None);
        }
        lease.lock.remove_at_exit(lease.path.clone());
        Ok(Some(lease))
    }

    /// Returns false if the lease has ended because the program closed its descriptor.
    pub fn renew(&self, lease: &Lease, _: &File, _: u32) -> bool {
        lease.lock.get().is_some()
    }
}

/// Whether a process holds the lease of `owner` on the array at `path`.
pub fn is_leased(_: &File, path: &Path, owner: u32) -> io::Result<bool> {
    let lease = match open(|| regular_file().open(lease_path(path, owner))) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(false),
        opened => opened?,
    };
    match lease.try_lock_shared() {
        Ok(()) => Ok(false),
        Err(TryLockError::WouldBlock) => Ok(true),
        Err(TryLockError::Error(error)) => Err(error),
    }
}

/// The owner numbers that the files in the array's folder seem to have in their names.
/// Some may belong to another array, so callers look up each owner's lease by its path.
fn possible_owners(path: &Path) -> impl Iterator<Item = u32> {
    let owner_of = |name: &Path| {
        let without_suffix = Path::new(name.file_stem()?);
        without_suffix.extension()?.to_str()?.parse().ok()
    };
    let entries = fs::read_dir(path.with_file_name(".")).into_iter().flatten();
    entries
        .flatten()
        .filter_map(move |entry| owner_of(&entry.path()))
}

/// Whether any process holds a lease on the file.
pub fn has_leases(file: &File, path: &Path) -> bool {
    let path = resolve(path);
    possible_owners(&path).any(|owner| is_leased(file, &path, owner).unwrap_or(false))
}

/// Takes the use lock in shared mode. The lock belongs to the open file description, so it
/// lasts until every process that inherited `file` has closed it.
///
/// Returns false if another process holds the lock exclusively, and the caller should try
/// again. Any other failure returns true, because a file can be used without the lock.
pub fn try_lock_shared(file: &File) -> bool {
    !matches!(file.try_lock_shared(), Err(TryLockError::WouldBlock))
}

/// Takes the use lock in exclusive mode, or returns false if anybody holds it.
pub fn try_lock_exclusive(file: &File) -> io::Result<bool> {
    match file.try_lock() {
        Ok(()) => Ok(true),
        Err(TryLockError::WouldBlock) => Ok(false),
        Err(TryLockError::Error(error)) => Err(error),
    }
}

/// Releases the use lock now, even if a child that has yet to `exec` shares `file`.
pub fn unlock(file: &File) {
    _ = file.unlock();
}

/// Finds out who has the file open. Where locks do not work, the file counts as in use.
///
/// These locks can be tested only by taking them for a moment, so two callers that
/// ask at the same time may each take the other for a user.
pub fn usage(file: &File, path: &Path) -> Usage {
    if !try_lock_shared(file) {
        return Usage::Exclusive;
    }
    unlock(file);
    let is_unlocked = try_lock_exclusive(file).unwrap_or(false);
    unlock(file);
    if is_unlocked && !has_leases(file, path) {
        Usage::Unused
    } else {
        Usage::InUse
    }
}

/// Removes an owner's lease file, unless the owner is alive and holds it.
pub fn forget_lease(path: &Path, owner: u32) {
    let path = lease_path(path, owner);
    // The lock is held during the removal, so that a new owner cannot get it and miss that.
    if let Ok(lease) = open(|| regular_file().open(&path))
        && lease
            .metadata()
            .is_ok_and(|it| it.is_file() && it.len() == 0)
        && lease.try_lock_shared().is_ok()
    {
        _ = fs::remove_file(&path);
    }
}
