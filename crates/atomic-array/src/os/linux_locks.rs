//! The Linux back end's locks. Each is a lock on one byte, which Linux releases however its
//! holder ends. The byte need not exist, and the lock does not affect reading or writing it.
//!
//! | Lock | On | Byte |
//! | --- | --- | --- |
//! | A lease | the array's file | the owner's number, from 1 to 2^31 − 1 |
//! | The use lock | the array's file | 2^31 |
//! | A name lock | the file's folder | a hash of the file's name, below 2^30 |
//! | A bypass | the file's folder | 2^30 plus that hash |
//!
//! They are open file description (OFD) locks, which belong to one opening of the file and not
//! to a process.

use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, ErrorKind};
use std::os::fd::AsRawFd;
use std::path::Path;

use libc::{F_OFD_GETLK, F_OFD_SETLK, F_RDLCK, F_UNLCK, F_WRLCK, c_int};

use super::checked_file::file_id;
use super::linux::reopen;
use super::process::Unshared;
use super::usage::Usage;

/// The byte of an array file that carries its use lock. All leases lie below it.
const USE_BYTE: i64 = 1 << 31;

/// Sets or tests a lock on one byte below [`USE_BYTE`]. A test returns the kind of lock that
/// conflicts.
fn lock_byte(file: &File, command: c_int, kind: c_int, byte: u32) -> io::Result<c_int> {
    lock_bytes(file, command, kind, (byte & 0x7fff_ffff).into(), 1).map(|found| found.kind)
}

/// A lock that conflicts with the one that was tested. Its kind is `F_UNLCK` if there is none.
struct Conflict {
    kind: c_int,
    start: i64,
}

/// Sets or tests a lock on `length` bytes. The result has a meaning only for a test.
fn lock_bytes(
    file: &File,
    command: c_int,
    kind: c_int,
    start: i64,
    length: i64,
) -> io::Result<Conflict> {
    // The kernel wants 64-bit offsets for the OFD commands. A 32-bit glibc's `fcntl` takes
    // 64-bit offsets before version 2.28 and 32-bit ones since, so this makes the system call
    // directly.
    #[cfg(any(
        target_pointer_width = "64",
        target_arch = "x86_64",
        target_arch = "riscv32"
    ))]
    use libc::{SYS_fcntl as FCNTL, flock as Lock};
    #[cfg(all(
        target_env = "musl",
        target_pointer_width = "32",
        not(any(target_arch = "x86_64", target_arch = "riscv32"))
    ))]
    use libc::{SYS_fcntl64 as FCNTL, flock as Lock};
    #[cfg(all(
        target_env = "gnu",
        target_pointer_width = "32",
        not(any(target_arch = "x86_64", target_arch = "riscv32"))
    ))]
    use libc::{SYS_fcntl64 as FCNTL, flock64 as Lock};

    // SAFETY: a lock is plain integers, for which zeros are valid.
    let mut lock: Lock = unsafe { std::mem::zeroed() };
    lock.l_type = kind as _;
    lock.l_start = start;
    lock.l_len = length;
    let descriptor = libc::c_long::from(file.as_raw_fd());
    let command = libc::c_long::from(command);
    // SAFETY: the descriptor is open, and each command takes a pointer to such a lock.
    match unsafe { libc::syscall(FCNTL, descriptor, command, &raw mut lock) } {
        -1 => Err(io::Error::last_os_error()),
        _ => Ok(Conflict {
            kind: lock.l_type.into(),
            start: lock.l_start,
        }),
    }
}

/// Whether the byte is locked by anything other than this open file description.
fn is_locked(file: &File, byte: u32) -> io::Result<bool> {
    Ok(lock_byte(file, F_OFD_GETLK, F_WRLCK, byte)? != F_UNLCK)
}

/// Takes a classic POSIX record lock, which belongs to the process. This can go through the C
/// library, because every C library agrees with `libc::flock` for this command.
fn lock_as_process(file: &File, byte: u32) -> io::Result<()> {
    // SAFETY: a lock is plain integers, for which zeros are valid.
    let mut lock: libc::flock = unsafe { std::mem::zeroed() };
    lock.l_type = F_WRLCK as _;
    lock.l_start = (byte & 0x7fff_ffff) as _;
    lock.l_len = 1;
    // SAFETY: the descriptor is open, and the command takes a pointer to a lock.
    match unsafe { libc::fcntl(file.as_raw_fd(), libc::F_SETLK, &raw mut lock) } {
        -1 => Err(io::Error::last_os_error()),
        _ => Ok(()),
    }
}

/// A write lock on the byte at the owner's number.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Lease {
    /// An OFD lock, held by an open file description that only this process has.
    Description,
    /// A record lock, for a process that can no longer open the file. It ends when the process
    /// closes any descriptor of that file.
    Process,
}

impl Lease {
    /// Whether closing another descriptor of the file ends this lease.
    pub fn is_fragile(&self) -> bool {
        *self == Self::Process
    }
}

/// An open file description of the array that only this process has, to hold its lease. A
/// forked child gets its own during the `fork`, before it can give up the right to open the
/// file.
pub struct LeaseHolder(Option<Unshared>);

impl LeaseHolder {
    pub fn new(file: &File, path: &Path) -> Self {
        let by_name = |_| {
            let named = File::options().read(true).append(true).open(path)?;
            let is_same = file_id(&named)? == file_id(file)?;
            is_same
                .then_some(named)
                .ok_or(io::Error::from(ErrorKind::NotFound))
        };
        Self(Unshared::new(|| reopen(file).or_else(by_name), Some(reopen)).ok())
    }

    fn description(&self) -> Option<&File> {
        self.0.as_ref()?.get()
    }

    /// Takes the lease of `owner`, or returns `None` if another process holds it.
    pub fn take(&self, file: &File, _: &Path, owner: u32) -> io::Result<Option<Lease>> {
        let taken = match self.description() {
            Some(own) => lock_byte(own, F_OFD_SETLK, F_WRLCK, owner).map(|_| Lease::Description),
            None => lock_as_process(file, owner).map(|()| Lease::Process),
        };
        match taken {
            Err(error) if error.kind() == ErrorKind::WouldBlock => Ok(None),
            taken => taken.map(Some),
        }
    }

    /// Makes sure that `lease` is still in force, and returns false if it has been lost.
    pub fn renew(&self, lease: &Lease, file: &File, owner: u32) -> bool {
        match lease {
            Lease::Description => self.description().is_some(),
            Lease::Process => lock_as_process(file, owner).is_ok(),
        }
    }
}

/// Whether a process holds the lease of `owner` on `file`.
pub fn is_leased(file: &File, _: &Path, owner: u32) -> io::Result<bool> {
    is_locked(file, owner)
}

/// Whether any process holds a lease on the file.
pub fn has_leases(file: &File, _: &Path) -> bool {
    lock_bytes(file, F_OFD_GETLK, F_RDLCK, 0, USE_BYTE).is_ok_and(|found| found.kind != F_UNLCK)
}

/// Takes the use lock in shared mode. The lock belongs to the open file description, so it
/// lasts until every process that inherited `file` has both closed and unmapped it.
///
/// Returns false if another process holds the lock exclusively, and the caller should try
/// again. Any other failure returns true, because a file can be used without the lock.
pub fn try_lock_shared(file: &File) -> bool {
    match lock_bytes(file, F_OFD_SETLK, F_RDLCK, USE_BYTE, 1) {
        // Another program's lock on the whole file starts elsewhere, and may never end.
        Err(error) if error.kind() == ErrorKind::WouldBlock => {
            lock_bytes(file, F_OFD_GETLK, F_RDLCK, USE_BYTE, 1)
                .is_ok_and(|found| found.kind != F_UNLCK && found.start != USE_BYTE)
        }
        _ => true,
    }
}

/// Takes the use lock in exclusive mode, or returns false if anybody holds it.
pub fn try_lock_exclusive(file: &File) -> io::Result<bool> {
    match lock_bytes(file, F_OFD_SETLK, F_WRLCK, USE_BYTE, 1) {
        Err(error) if error.kind() == ErrorKind::WouldBlock => Ok(false),
        locked => locked.map(|_| true),
    }
}

/// Releases the use lock now, even if a child that has yet to `exec` shares `file`.
pub fn unlock(file: &File) {
    _ = lock_bytes(file, F_OFD_SETLK, F_UNLCK, USE_BYTE, 1);
}

/// Finds out who has the file open. `file` must be open for reading alone.
/// Where locks do not work, the file counts as in use.
pub fn usage(file: &File, path: &Path) -> Usage {
    match lock_bytes(file, F_OFD_GETLK, F_WRLCK, USE_BYTE, 1) {
        Ok(found) if found.kind == F_WRLCK && found.start == USE_BYTE => Usage::Exclusive,
        Ok(found) if found.kind == F_UNLCK && !has_leases(file, path) => match has_writer(file) {
            true => Usage::OpenWithoutLock,
            false => Usage::Unused,
        },
        _ => Usage::InUse,
    }
}

/// Whether any process has the file open or mapped for writing, in which case Linux refuses
/// `F_SETLEASE`. Only root and the file's owner may ask, and others always get false.
fn has_writer(file: &File) -> bool {
    const F_SETSIG: c_int = 10;
    // SAFETY: the descriptor is open, and each command used here takes an integer.
    let control =
        |command, argument: c_int| unsafe { libc::fcntl(file.as_raw_fd(), command, argument) };
    // A writer that opens the file between the next two calls makes Linux signal this
    // process. The default signal, SIGIO, would end it, while SIGURG is ignored.
    control(F_SETSIG, libc::SIGURG);
    let is_refused = control(libc::F_SETLEASE, F_RDLCK) == -1
        && io::Error::last_os_error().kind() == ErrorKind::WouldBlock;
    control(libc::F_SETLEASE, F_UNLCK);
    is_refused
}

/// Does nothing, because a dead owner's lease leaves no trace on this back end.
pub fn forget_lease(_: &Path, _: u32) {}

/// The first byte of a folder that stands for a [`Bypass`]. Those below stand for a
/// [`NameLock`].
const BYPASSES: u32 = 1 << 30;

fn byte_of(name: &OsStr) -> u32 {
    crc32fast::hash(name.as_encoded_bytes()) % BYPASSES
}

/// Takes a shared lock on a byte of `folder`. An exclusive lock is impossible, because a folder
/// cannot be opened for writing.
fn mark(folder: &Path, byte: u32) -> io::Result<Unshared> {
    let folder = Unshared::new(|| File::open(folder), None)?;
    lock_byte(
        folder.get().ok_or(ErrorKind::NotFound)?,
        F_OFD_SETLK,
        F_RDLCK,
        byte,
    )?;
    Ok(folder)
}

/// The turn to create or open one name in a folder.
pub struct NameLock {
    folder: Unshared,
    byte: u32,
}

impl NameLock {
    /// Returns `None` while another process or thread has the lock, or is asking for it. Each
    /// marks the byte before it looks for other marks, so two that ask at once cannot both
    /// succeed.
    pub fn try_take(folder: &Path, name: &OsStr) -> io::Result<Option<Self>> {
        let byte = byte_of(name);
        let lock = Self {
            folder: mark(folder, byte)?,
            byte,
        };
        Ok((!lock.sees(byte)?).then_some(lock))
    }

    /// Whether another creator has gone ahead without this lock.
    pub fn is_bypassed(&self) -> bool {
        self.sees(BYPASSES + self.byte).unwrap_or(false)
    }

    /// Whether anybody else has marked this byte of the folder.
    fn sees(&self, byte: u32) -> io::Result<bool> {
        is_locked(self.folder.get().ok_or(ErrorKind::NotFound)?, byte)
    }
}

/// Tells the holder of a [`NameLock`] that another creator has gone ahead without the lock, and
/// may be using the disk space that the holder needs.
pub struct Bypass {
    _folder: Unshared,
}

impl Bypass {
    pub fn declare(folder: &Path, name: &OsStr) -> Option<Self> {
        let _folder = mark(folder, BYPASSES + byte_of(name)).ok()?;
        Some(Self { _folder })
    }
}
