//! The Linux back end's files and sleeping, built on futexes, `O_TMPFILE` and `fallocate`.

use std::ffi::CStr;
use std::fs::File;
use std::io::{self, Write};
use std::os::fd::AsRawFd;
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::sync::atomic::AtomicU32;
use std::time::Duration;

use memmap2::{Advice, MmapRaw};
use rustix::fs::{Access, AtFlags, CWD, FallocateFlags, Mode, OFlags, RenameFlags, XattrFlags};
use rustix::io::Errno;
use rustix::ioctl::{Opcode, Updater, ioctl, opcode};
use rustix::thread::futex;

use super::generic;
pub use super::generic::{
    CAN_NAME_MAPPED_FILE, check_length, has_other_names, is_contention, new_private_file,
    open_regular, permissions, regular_file, release_pages, resolve, set_owner_as, set_permissions,
};
use super::process::open;

const PAGE: u64 = 4096;

/// Calls `call` with a path under /proc that leads to `file`, even if the file has been renamed
/// or has no name. This does not allocate, so the child of a `fork` may use it.
fn with_path_of<T>(file: &File, call: impl FnOnce(&CStr) -> Result<T, Errno>) -> io::Result<T> {
    let mut path = [0; 32];
    write!(&mut path[..], "/proc/self/fd/{}", file.as_raw_fd())?;
    Ok(call(CStr::from_bytes_until_nul(&path).unwrap_or_default())?)
}

/// Opens `file` again, as a new open file description with locks of its own.
pub(super) fn reopen(file: &File) -> io::Result<File> {
    let flags = OFlags::RDWR | OFlags::APPEND | OFlags::CLOEXEC;
    with_path_of(file, |path| rustix::fs::open(path, flags, Mode::empty())).map(File::from)
}

/// Creates a file in `folder` that vanishes when it is closed, unless [`link`] names it.
/// Returns `None` if the file system has no such files, or if /proc, which naming needs, is
/// missing.
pub fn unnamed_file(folder: &Path) -> Option<File> {
    let flags = OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC;
    let file =
        open(|| Ok(rustix::fs::open(folder, flags, Mode::RUSR | Mode::WUSR)?.into())).ok()?;
    with_path_of(&file, |path| rustix::fs::access(path, Access::EXISTS)).ok()?;
    Some(file)
}

/// Gives a name to a file from [`unnamed_file`], and fails if that name is taken.
pub fn link(file: &File, name: &Path) -> io::Result<()> {
    with_path_of(file, |path| {
        rustix::fs::linkat(CWD, path, CWD, name, AtFlags::SYMLINK_FOLLOW)
    })
}

/// As [`generic::rename_new`], but this also works on a file system without hard links.
pub fn rename_new(from: &Path, to: &Path) -> io::Result<()> {
    match rustix::fs::renameat_with(CWD, from, CWD, to, RenameFlags::NOREPLACE) {
        Err(Errno::INVAL | Errno::NOSYS) => generic::rename_new(from, to),
        renamed => Ok(renamed?),
    }
}

/// Gives `file` the POSIX access control list of `model`, or none if `model` has none.
pub fn copy_access_list(file: &File, model: &File) -> io::Result<()> {
    const NAME: &CStr = c"system.posix_acl_access";
    /// `XATTR_SIZE_MAX` of linux/limits.h.
    const LONGEST: usize = 1 << 16;
    let mut list = vec![0; LONGEST];
    let copied = match rustix::fs::fgetxattr(model, NAME, &mut list[..]) {
        Ok(length) => rustix::fs::fsetxattr(file, NAME, &list[..length], XattrFlags::empty()),
        // The new file may have inherited a list from its folder.
        Err(Errno::NODATA) => rustix::fs::fremovexattr(file, NAME),
        Err(error) => Err(error),
    };
    match copied {
        Err(Errno::NODATA | Errno::OPNOTSUPP) => Ok(()),
        copied => Ok(copied?),
    }
}

/// Calls `fallocate` on the first `length` bytes. Returns false if the file system does not
/// support it with these `flags`.
///
/// Before Linux 6.11, tmpfs undoes a call that any signal interrupts. So each interruption
/// halves the step, until a step fits between two signals.
fn allocate(file: &File, length: u64, flags: FallocateFlags) -> io::Result<bool> {
    let (mut done, mut step) = (0, length);
    while done < length {
        let part = step.min(length - done);
        match rustix::fs::fallocate(file, flags, done, part) {
            Ok(()) => done += part,
            Err(Errno::INTR) => step = (part / 2).next_multiple_of(PAGE).max(PAGE),
            Err(Errno::OPNOTSUPP) => return Ok(false),
            Err(error) => return Err(error.into()),
        }
    }
    Ok(true)
}

/// Extends a file to `length` bytes and gives it all of its disk blocks. The file must be
/// positioned at its end.
pub fn reserve(file: &File, length: u64) -> io::Result<()> {
    if allocate(file, length, FallocateFlags::empty())? {
        Ok(())
    } else {
        generic::reserve(file, length)
    }
}

/// Makes sure that the file has all of its disk blocks, and shares none with another file.
/// Copying a file can leave it with holes or with shared blocks, and either would turn a full
/// disk into SIGBUS at a later write.
pub fn own_blocks(file: &File) -> io::Result<()> {
    let metadata = file.metadata()?;
    if metadata.blocks() * 512 < metadata.len() {
        allocate(file, metadata.len(), FallocateFlags::empty())?;
    }
    match allocate(file, metadata.len(), FallocateFlags::UNSHARE_RANGE) {
        // On a full disk XFS refuses to unshare even a file that shares no blocks.
        Err(_) if shares_blocks(file).is_ok_and(|shares| !shares) => Ok(()),
        unshared => unshared.map(drop),
    }
}

/// `struct fiemap` of linux/fiemap.h, with room for one extent.
#[repr(C)]
#[derive(Default)]
struct ExtentQuery {
    start: u64,
    length: u64,
    flags: u32,
    found: u32,
    room: u32,
    _reserved: u32,
    extent_start: u64,
    _extent_physical: u64,
    extent_length: u64,
    _extent_reserved: [u64; 2],
    extent_flags: [u32; 4],
}

/// Whether any of the file's extents is shared with another file.
fn shares_blocks(file: &File) -> io::Result<bool> {
    const FIEMAP: Opcode = opcode::read_write::<[u64; 4]>(b'f', 11);
    const SHARED: u32 = 0x2000;
    let mut start = 0;
    loop {
        let mut query = ExtentQuery {
            start,
            length: u64::MAX,
            room: 1,
            ..ExtentQuery::default()
        };
        // SAFETY: the request takes such a query, and writes no more extents than it has room for.
        unsafe { ioctl(file, Updater::<FIEMAP, _>::new(&mut query)) }?;
        if query.found == 0 || query.extent_flags[0] & SHARED != 0 {
            return Ok(query.found > 0);
        }
        start = query.extent_start + query.extent_length;
    }
}

/// Reads mapped pages in now, so that a page which cannot be read gives an error and not
/// SIGBUS. Linux before 5.14 does not know the request, and then this does nothing.
pub fn load(memory: &MmapRaw) -> io::Result<()> {
    match memory.advise(Advice::PopulateRead) {
        Err(error) if error.raw_os_error() == Some(libc::EFAULT) => Err(io::Error::other(
            "part of the file cannot be read: it was cut short, or its disk is full or failing",
        )),
        _ => Ok(()),
    }
}

/// A text that is different after each start of the system, if /proc is mounted.
pub fn boot_id() -> Option<String> {
    let file = open(|| File::open("/proc/sys/kernel/random/boot_id")).ok()?;
    io::read_to_string(file).ok()
}

/// Sleeps while `word` holds `value`, for at most `timeout`. It may return early for any
/// reason, so the caller checks its condition again.
pub fn sleep_while(word: &AtomicU32, value: u32, timeout: Option<Duration>) {
    let timeout = timeout.and_then(|timeout| futex::Timespec::try_from(timeout).ok());
    _ = futex::wait(word, futex::Flags::empty(), value, timeout.as_ref());
}

/// Wakes every thread, in any process, that sleeps on `word`.
pub fn wake_all(word: &AtomicU32) {
    _ = futex::wake(word, futex::Flags::empty(), i32::MAX as u32);
}
