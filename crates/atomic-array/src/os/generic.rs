//! The system interface on std alone: it polls, and leases are small files.

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU32, Ordering::SeqCst};
use std::time::Duration;
use std::{process, thread};

const POLL: Duration = Duration::from_millis(1);

/// A creator that is killed leaves a hidden temporary file behind.
pub fn create_whole(
    folder: &Path,
    path: &Path,
    prepare: &dyn Fn(&File) -> io::Result<()>,
) -> io::Result<()> {
    let draft = tempfile::Builder::new()
        .prefix(".atomic_array")
        .tempfile_in(folder)?;
    prepare(draft.as_file())?;
    draft.persist_noclobber(path)?;
    sync_folder(folder);
    Ok(())
}

/// Makes a new name durable where folders can be opened and synced. The file is
/// in use by now, so a failure is no reason to refuse it.
pub fn sync_folder(folder: &Path) {
    _ = File::open(folder).and_then(|folder| folder.sync_all());
}

/// Extends a new file, positioned at its end, with zeros.
pub fn reserve(mut file: &File, length: u64) -> io::Result<()> {
    let missing = length - file.metadata()?.len();
    io::copy(&mut io::repeat(0).take(missing), &mut file).map(drop)
}

/// Holes cannot be filled by writing, as that would race with other processes.
pub fn fill_holes(_: &File) -> io::Result<()> {
    Ok(())
}

#[cfg(unix)]
pub fn set_permissions(file: &File, permissions: u32) -> io::Result<()> {
    file.set_permissions(std::os::unix::fs::PermissionsExt::from_mode(permissions))
}

/// A new file inherits its folder's access list.
#[cfg(not(unix))]
pub fn set_permissions(_: &File, _: u32) -> io::Result<()> {
    Ok(())
}

#[cfg(unix)]
pub type FileId = (u64, u64);

#[cfg(unix)]
pub fn file_id(file: &File, _: &Path) -> io::Result<FileId> {
    use std::os::unix::fs::MetadataExt;
    file.metadata()
        .map(|metadata| (metadata.dev(), metadata.ino()))
}

#[cfg(not(unix))]
pub type FileId = (PathBuf, std::time::SystemTime);

#[cfg(not(unix))]
pub fn file_id(file: &File, path: &Path) -> io::Result<FileId> {
    Ok((path.canonicalize()?, file.metadata()?.created()?))
}

/// A locked, empty file beside the array's.
pub struct Lease {
    _lock: File,
    path: PathBuf,
    process: u32,
}

impl Drop for Lease {
    fn drop(&mut self) {
        if self.process == process::id() {
            _ = fs::remove_file(&self.path);
        }
    }
}

fn lease_path(path: &Path, owner: u32) -> io::Result<PathBuf> {
    Ok(path
        .canonicalize()?
        .with_added_extension(format!("{owner}.lease")))
}

pub fn take_lease(_: &File, path: &Path, owner: u32) -> io::Result<Option<Lease>> {
    let path = lease_path(path, owner)?;
    let lock = match File::create_new(&path) {
        Err(error) if error.kind() == ErrorKind::AlreadyExists => return Ok(None),
        created => created?,
    };
    lock.lock()?;
    Ok(Some(Lease {
        _lock: lock,
        path,
        process: process::id(),
    }))
}

pub fn is_leased(_: &File, path: &Path, owner: u32) -> io::Result<bool> {
    let path = lease_path(path, owner)?;
    let lease = match File::open(&path) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(false),
        opened => opened?,
    };
    match lease.try_lock_shared() {
        Ok(()) => {
            _ = fs::remove_file(path);
            Ok(false)
        }
        Err(TryLockError::WouldBlock) => Ok(true),
        Err(TryLockError::Error(error)) => Err(error),
    }
}

pub fn sleep_while(word: &AtomicU32, value: u32, timeout: Option<Duration>) {
    if word.load(SeqCst) == value {
        thread::sleep(timeout.map_or(POLL, |timeout| timeout.min(POLL)));
    }
}

pub fn wake_all(_: &AtomicU32) {}
