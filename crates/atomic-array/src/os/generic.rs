//! The system interface on std alone: it polls, and leases are small files.

use std::ffi::OsStr;
use std::fs::{self, File, Metadata, TryLockError};
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU32, Ordering::SeqCst};
use std::time::Duration;
use std::{process, thread};

use memmap2::MmapRaw;

use super::process::{Unshared, open};

const POLL: Duration = Duration::from_millis(1);

/// Opens a file that should be a regular one. If it has just become a FIFO or a
/// terminal, this neither blocks nor adopts it. Nothing writes to the descriptor,
/// but should a stray write reach it, appending spares the header.
pub fn open_regular(path: &Path, writable: bool) -> io::Result<File> {
    let mut options = File::options();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::custom_flags(
        &mut options,
        libc::O_NONBLOCK | libc::O_NOCTTY | libc::O_APPEND,
    );
    open(|| options.read(true).write(writable).open(path))
}

pub fn unnamed_file(_: &Path) -> Option<File> {
    None
}

pub fn link(_: &File, _: &Path) -> io::Result<()> {
    Err(ErrorKind::Unsupported.into())
}

/// Gives the file at `from` the name `to`, which must be free. It may keep both names.
pub fn rename_new(from: &Path, to: &Path) -> io::Result<()> {
    fs::hard_link(from, to)
}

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

/// Passing the process's limit on file size would end it with SIGXFSZ.
#[cfg(unix)]
#[allow(clippy::unnecessary_cast, reason = "the limit's type varies")]
pub fn check_length(length: u64) -> io::Result<()> {
    let mut limit = libc::rlimit {
        rlim_cur: libc::RLIM_INFINITY,
        rlim_max: libc::RLIM_INFINITY,
    };
    // SAFETY: the pointer is to a limit that may be overwritten.
    unsafe { libc::getrlimit(libc::RLIMIT_FSIZE, &raw mut limit) };
    if length > limit.rlim_cur as u64 {
        return Err(ErrorKind::FileTooLarge.into());
    }
    Ok(())
}

#[cfg(not(unix))]
pub fn check_length(_: u64) -> io::Result<()> {
    Ok(())
}

/// Extends a new file, positioned at its end, with zeros.
pub fn reserve(mut file: &File, length: u64) -> io::Result<()> {
    let missing = length - file.metadata()?.len();
    io::copy(&mut io::repeat(0).take(missing), &mut file).map(drop)
}

/// Holes cannot be filled by writing, as that would race with other processes.
pub fn own_blocks(_: &File) -> io::Result<()> {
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
pub fn set_owner_as(file: &File, model: &Metadata) -> io::Result<()> {
    use std::os::unix::fs::{MetadataExt, fchown};
    fchown(file, Some(model.uid()), Some(model.gid()))
}

#[cfg(not(unix))]
pub fn set_owner_as(_: &File, _: &Metadata) -> io::Result<()> {
    Ok(())
}

/// The Unix permission bits of a file, where it has any.
pub fn permissions(_metadata: &Metadata) -> u32 {
    #[cfg(unix)]
    return std::os::unix::fs::MetadataExt::mode(_metadata) & 0o777;
    #[cfg(not(unix))]
    0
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

/// Files may be deleted or renamed while in use, so the name is resolved when one is opened.
pub fn resolve(path: &Path) -> PathBuf {
    // Only a path that leads to the file will do: a folder above may be closed to this user.
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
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

pub fn load(_: &MmapRaw) -> io::Result<()> {
    Ok(())
}

pub fn sleep_while(word: &AtomicU32, value: u32, timeout: Option<Duration>) {
    if word.load(SeqCst) == value {
        thread::sleep(timeout.map_or(POLL, |timeout| timeout.min(POLL)));
    }
}

pub fn wake_all(_: &AtomicU32) {}
