//! Locks on whole files, which every system has.

use std::ffi::OsStr;
use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::process;

use super::generic::{resolve, set_permissions};
use super::process::{Unshared, open};

/// The exclusive right to create a file, as a lock on its whole folder.
pub struct CreationLock {
    _folder: Unshared,
}

impl CreationLock {
    /// Gives `None` while another creator has the lock.
    pub fn try_take(folder: &Path, _name: &OsStr) -> io::Result<Option<Self>> {
        let folder = Unshared::new(|| File::open(folder), None)?;
        match folder.get().ok_or(ErrorKind::NotFound)?.try_lock() {
            Ok(()) => Ok(Some(Self { _folder: folder })),
            Err(TryLockError::WouldBlock) => Ok(None),
            Err(TryLockError::Error(error)) => Err(error),
        }
    }

    pub fn is_bypassed(&self) -> bool {
        false
    }
}

/// A folder has only the one lock, so there is no way to declare one.
pub struct Bypass;

impl Bypass {
    pub fn declare(_: &Path, _: &OsStr) -> Option<Self> {
        None
    }
}

/// A locked, empty file beside the array's.
pub struct Lease {
    lock: Unshared,
    path: PathBuf,
    process: u32,
}

impl Lease {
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

pub struct LeaseHolder;

impl LeaseHolder {
    pub fn new(_: &File, _: &Path) -> Self {
        Self
    }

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
        // Whatever the umask, since other users' processes must look at it.
        set_permissions(lock, 0o644)?;
        lock.lock()?;
        Ok(Some(lease))
    }

    pub fn renew(&self, lease: &Lease, _: &File, _: u32) -> bool {
        lease.lock.get().is_some()
    }
}

pub fn is_leased(_: &File, path: &Path, owner: u32) -> io::Result<bool> {
    let lease = match open(|| File::open(lease_path(path, owner))) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(false),
        opened => opened?,
    };
    match lease.try_lock_shared() {
        Ok(()) => Ok(false),
        Err(TryLockError::WouldBlock) => Ok(true),
        Err(TryLockError::Error(error)) => Err(error),
    }
}

/// Whether any process holds a lease on the file.
pub fn is_in_use(file: &File, path: &Path) -> bool {
    let path = resolve(path);
    let owner_of = |name: &Path| {
        name.file_stem()
            .map(Path::new)?
            .extension()?
            .to_str()?
            .parse()
            .ok()
    };
    let beside = fs::read_dir(path.with_file_name("."))
        .into_iter()
        .flatten()
        .flatten();
    beside
        .filter_map(|entry| owner_of(&entry.path()))
        .any(|owner| is_leased(file, &path, owner).unwrap_or(false))
}

/// Tidies up after a dead owner.
pub fn forget_lease(path: &Path, owner: u32) {
    _ = fs::remove_file(lease_path(path, owner));
}
