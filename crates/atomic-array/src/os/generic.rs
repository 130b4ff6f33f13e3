//! The generic back end's files and sleeping, built on the standard library. A waiter polls
//! where Linux has a futex. The Linux back end reuses the functions that it has no better
//! version of.

use std::fs::{self, File, Metadata, OpenOptions};
use std::io::{self, ErrorKind, Read};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU32, Ordering::SeqCst};
use std::thread;
use std::time::Duration;

use memmap2::MmapRaw;

use super::process::open;

/// Whether a new file can be given its name while it is mapped. Naming a file on
/// Windows sets its attributes, which Wine refuses for a mapped file.
pub const CAN_NAME_MAPPED_FILE: bool = !cfg!(windows);

/// How long a waiter sleeps before it looks at its slot again.
const POLL: Duration = Duration::from_millis(1);

/// The options that open, for reading, a file that should be a regular one. If the path
/// has just become a FIFO or a terminal, opening it neither blocks nor adopts the terminal.
pub fn regular_file() -> OpenOptions {
    let mut options = File::options();
    options.read(true);
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::custom_flags(
        &mut options,
        libc::O_NONBLOCK | libc::O_NOCTTY,
    );
    options
}

/// Opens a file as [`regular_file`] does, to be mapped. The library never writes to this
/// descriptor. On Unix it appends, so that a program's stray write spares the header.
pub fn open_regular(path: &Path, writable: bool) -> io::Result<File> {
    let mut options = regular_file();
    options.write(writable).append(writable && cfg!(unix));
    open(|| options.open(path))
}

/// Whether opening or reading a file failed only because another process was testing or
/// holding a lock on it, so that a later attempt may succeed.
pub fn is_contention(error: &io::Error) -> bool {
    const ERROR_LOCK_VIOLATION: i32 = 33;
    error.kind() == ErrorKind::WouldBlock
        || cfg!(windows) && error.raw_os_error() == Some(ERROR_LOCK_VIOLATION)
}

/// The options that create a file which only its owner may read and write.
pub fn new_private_file() -> OpenOptions {
    let mut options = File::options();
    options.read(true).write(true).create_new(true);
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    options
}

/// Returns `None`, because only Linux can create a file without a name.
pub fn unnamed_file(_: &Path) -> Option<File> {
    None
}

/// Always fails, because this back end has no unnamed files to link.
pub fn link(_: &File, _: &Path) -> io::Result<()> {
    Err(ErrorKind::Unsupported.into())
}

/// Gives the file at `from` the name `to`, and fails if that name is taken. The file may keep
/// its old name too, so the caller removes that.
pub fn rename_new(from: &Path, to: &Path) -> io::Result<()> {
    fs::hard_link(from, to)
}

/// Refuses a length above the process's limit on file size. Writing that much would end the
/// process with SIGXFSZ.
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

/// Extends a file to `length` bytes by writing zeros. The file must be positioned at its end.
pub fn reserve(mut file: &File, length: u64) -> io::Result<()> {
    let missing = length - file.metadata()?.len();
    io::copy(&mut io::repeat(0).take(missing), &mut file).map(drop)
}

/// Does nothing. The only portable way to fill a hole is to write to it, which would race with
/// the other processes that use the file.
pub fn own_blocks(_: &File) -> io::Result<()> {
    Ok(())
}

#[cfg(unix)]
pub fn set_permissions(file: &File, permissions: u32) -> io::Result<()> {
    file.set_permissions(std::os::unix::fs::PermissionsExt::from_mode(permissions))
}

/// Does nothing. On these systems a new file inherits its folder's access list.
#[cfg(not(unix))]
pub fn set_permissions(_: &File, _: u32) -> io::Result<()> {
    Ok(())
}

/// Gives `file` the owner and the group of `model`.
#[cfg(unix)]
pub fn set_owner_as(file: &File, model: &Metadata) -> io::Result<()> {
    use std::os::unix::fs::{MetadataExt, fchown};
    fchown(file, Some(model.uid()), Some(model.gid()))
}

#[cfg(not(unix))]
pub fn set_owner_as(_: &File, _: &Metadata) -> io::Result<()> {
    Ok(())
}

/// Does nothing, because the standard library cannot copy an access control list.
pub fn copy_access_list(_file: &File, _model: &File) -> io::Result<()> {
    Ok(())
}

/// Whether the file has hard links, which would stay on it if one of its names were replaced.
pub fn has_other_names(_metadata: &Metadata) -> bool {
    #[cfg(unix)]
    return std::os::unix::fs::MetadataExt::nlink(_metadata) > 1;
    #[cfg(not(unix))]
    false
}

/// The Unix permission bits of a file, where it has any.
pub fn permissions(_metadata: &Metadata) -> u32 {
    #[cfg(unix)]
    return std::os::unix::fs::MetadataExt::mode(_metadata) & 0o777;
    #[cfg(not(unix))]
    0
}

/// The absolute path of a file, without symbolic links, so that the path still serves after the
/// process changes its working directory.
pub fn resolve(path: &Path) -> PathBuf {
    // If a folder above the file is closed to this user, only the path as it was given works.
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

/// Returns `None`, because there is no portable way to tell one start of the system from another.
pub fn boot_id() -> Option<String> {
    None
}

/// Does nothing, because only Linux can report a page that cannot be read.
pub fn load(_: &MmapRaw) -> io::Result<()> {
    Ok(())
}

/// Gives the memory of these bytes back to the system, where that is possible.
/// The pages come back from the file when they are next read.
///
/// # Safety
///
/// The bytes must only be accessed as atomics, because their values may change.
pub unsafe fn release_pages(_memory: &MmapRaw, _bytes: Range<usize>) {
    #[cfg(unix)]
    {
        let advice = memmap2::UncheckedAdvice::DontNeed;
        // SAFETY: the caller allows the bytes to change.
        _ = unsafe { _memory.unchecked_advise_range(advice, _bytes.start, _bytes.len()) };
    }
}

/// Sleeps for up to [`POLL`] if `word` holds `value`. The caller then checks its condition
/// again.
pub fn sleep_while(word: &AtomicU32, value: u32, timeout: Option<Duration>) {
    if word.load(SeqCst) == value {
        thread::sleep(timeout.map_or(POLL, |timeout| timeout.min(POLL)));
    }
}

/// Does nothing, because sleepers poll.
pub fn wake_all(_: &AtomicU32) {}
