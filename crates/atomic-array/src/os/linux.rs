//! The system interface on Linux: futexes, `O_TMPFILE`, `fallocate` and
//! open-file-description locks.

use std::fs::File;
use std::io::{self, ErrorKind};
use std::os::fd::AsRawFd;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicU32;
use std::time::Duration;

use rustix::fs::{AtFlags, CWD, FallocateFlags, Mode, OFlags};
use rustix::io::{Errno, retry_on_intr};
use rustix::thread::futex;

use super::generic;
pub use super::generic::{FileId, file_id, set_permissions};

/// A path to the very file that is open, even if it has another name or none.
fn path_of(file: &File) -> PathBuf {
    format!("/proc/self/fd/{}", file.as_raw_fd()).into()
}

/// The draft has no name, so a creator that is killed leaves nothing behind.
pub fn create_whole(
    folder: &Path,
    path: &Path,
    prepare: &dyn Fn(&File) -> io::Result<()>,
) -> io::Result<()> {
    let flags = OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC;
    let draft = rustix::fs::open(folder, flags, Mode::RUSR | Mode::WUSR).map(File::from);
    // Not every file system has O_TMPFILE, and not every sandbox has /proc.
    let Some(draft) = draft.ok().filter(|draft| path_of(draft).exists()) else {
        return generic::create_whole(folder, path, prepare);
    };
    prepare(&draft)?;
    rustix::fs::linkat(CWD, path_of(&draft), CWD, path, AtFlags::SYMLINK_FOLLOW)?;
    generic::sync_folder(folder);
    Ok(())
}

/// Gives `false` if the file system cannot allocate ahead.
fn allocate(file: &File, length: u64) -> io::Result<bool> {
    match retry_on_intr(|| rustix::fs::fallocate(file, FallocateFlags::empty(), 0, length)) {
        Ok(()) => Ok(true),
        Err(Errno::OPNOTSUPP) => Ok(false),
        Err(error) => Err(error.into()),
    }
}

pub fn reserve(file: &File, length: u64) -> io::Result<()> {
    if allocate(file, length)? {
        Ok(())
    } else {
        generic::reserve(file, length)
    }
}

/// Copying a file can make it sparse, which would turn a full disk into SIGBUS.
pub fn fill_holes(file: &File) -> io::Result<()> {
    let metadata = file.metadata()?;
    if metadata.blocks() * 512 < metadata.len() {
        allocate(file, metadata.len())?;
    }
    Ok(())
}

/// A lock on the byte at the owner's number, through a description of its own.
/// A classic `fcntl` lock would end when any descriptor of the file is closed.
pub struct Lease {
    _description: File,
}

fn lock_byte(file: &File, command: libc::c_int, owner: u32) -> io::Result<libc::flock> {
    // SAFETY: `flock` is plain integers, for which zeros are valid.
    let mut lock: libc::flock = unsafe { std::mem::zeroed() };
    lock.l_type = libc::F_WRLCK as _;
    lock.l_start = (owner & 0x7fff_ffff) as _;
    lock.l_len = 1;
    // SAFETY: the descriptor is open, and both commands take a `flock` pointer.
    match unsafe { libc::fcntl(file.as_raw_fd(), command, &raw mut lock) } {
        -1 => Err(io::Error::last_os_error()),
        _ => Ok(lock),
    }
}

pub fn take_lease(file: &File, path: &Path, owner: u32) -> io::Result<Option<Lease>> {
    let reopen = |path: &Path| File::options().write(true).open(path);
    let description = reopen(&path_of(file)).or_else(|_| reopen(path))?;
    if file_id(&description, path)? != file_id(file, path)? {
        return Err(io::Error::other("the file has been replaced"));
    }
    match lock_byte(&description, libc::F_OFD_SETLK, owner) {
        Ok(_) => Ok(Some(Lease {
            _description: description,
        })),
        Err(error) if error.kind() == ErrorKind::WouldBlock => Ok(None),
        Err(error) => Err(error),
    }
}

pub fn is_leased(file: &File, _: &Path, owner: u32) -> io::Result<bool> {
    let lock = lock_byte(file, libc::F_OFD_GETLK, owner)?;
    Ok(libc::c_int::from(lock.l_type) != libc::F_UNLCK)
}

/// May return early for any reason; callers look again.
pub fn sleep_while(word: &AtomicU32, value: u32, timeout: Option<Duration>) {
    let timeout = timeout.and_then(|timeout| futex::Timespec::try_from(timeout).ok());
    _ = futex::wait(word, futex::Flags::empty(), value, timeout.as_ref());
}

pub fn wake_all(word: &AtomicU32) {
    _ = futex::wake(word, futex::Flags::empty(), i32::MAX as u32);
}
