//! Locks on single bytes, which Linux releases however a process ends.

use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, ErrorKind};
use std::os::fd::AsRawFd;
use std::path::Path;

use libc::{F_OFD_GETLK, F_OFD_SETLK, F_RDLCK, F_UNLCK, F_WRLCK, c_int};

use super::checked_file::file_id;
use super::linux::reopen;
use super::process::Unshared;

fn lock_byte(file: &File, command: c_int, kind: c_int, byte: u32) -> io::Result<c_int> {
    lock_bytes(file, command, kind, (byte & 0x7fff_ffff).into(), 1)
}

/// Sets or tests a lock, and gives the kind that the system reports. A length of
/// zero has no end.
fn lock_bytes(
    file: &File,
    command: c_int,
    kind: c_int,
    start: i64,
    length: i64,
) -> io::Result<c_int> {
    // The kernel wants 64-bit offsets for these commands. A 32-bit glibc's `fcntl`
    // takes them before 2.28 and 32-bit ones since, so it is gone around.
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
        _ => Ok(lock.l_type.into()),
    }
}

/// Whether another description, or any process's own lock, has the byte.
fn is_locked(file: &File, byte: u32) -> io::Result<bool> {
    Ok(lock_byte(file, F_OFD_GETLK, F_WRLCK, byte)? != F_UNLCK)
}

/// Takes a lock that belongs to the process. C libraries agree on this command's structure.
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
    /// Held by a description that only this process has.
    Description,
    /// Held by the process, for one that can no longer open the file. It ends
    /// when the process closes any descriptor of that file.
    Process,
}

impl Lease {
    pub fn is_fragile(&self) -> bool {
        *self == Self::Process
    }
}

/// A description to hold leases. A forked child gets its own at once, before it
/// can give up the right to open the file.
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

    /// Gives `None` if the byte is taken.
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

    /// Makes sure of a lease, or gives `false` if it is lost.
    pub fn renew(&self, lease: &Lease, file: &File, owner: u32) -> bool {
        match lease {
            Lease::Description => self.description().is_some(),
            Lease::Process => lock_as_process(file, owner).is_ok(),
        }
    }
}

pub fn is_leased(file: &File, _: &Path, owner: u32) -> io::Result<bool> {
    is_locked(file, owner)
}

/// Whether any process holds a lease on the file, or has it open or mapped for
/// writing. Linux tells the latter only to root and to the file's owner.
/// `file` must be open for reading alone.
pub fn is_in_use(file: &File, _: &Path) -> bool {
    const F_SETSIG: c_int = 10;
    // SAFETY: the descriptor is open, and each command used here takes an integer.
    let control =
        |command, argument: c_int| unsafe { libc::fcntl(file.as_raw_fd(), command, argument) };
    // Should a writer open the file meanwhile, the usual signal would end this process.
    control(F_SETSIG, libc::SIGURG);
    let has_writer = control(libc::F_SETLEASE, F_RDLCK) == -1
        && io::Error::last_os_error().kind() == ErrorKind::WouldBlock;
    control(libc::F_SETLEASE, F_UNLCK);
    has_writer || lock_bytes(file, F_OFD_GETLK, F_WRLCK, 0, 0).is_ok_and(|kind| kind != F_UNLCK)
}

pub fn forget_lease(_: &Path, _: u32) {}

/// Each name has a byte of its folder below this one for its [`CreationLock`], and one
/// above for a [`Bypass`]. A folder takes only shared locks.
const BYPASSES: u32 = 1 << 30;

fn byte_of(name: &OsStr) -> u32 {
    crc32fast::hash(name.as_encoded_bytes()) % BYPASSES
}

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

/// The exclusive right to create one name in a folder.
pub struct CreationLock {
    folder: Unshared,
    byte: u32,
}

impl CreationLock {
    /// Gives `None` while another creator has the lock or is asking for it. Each
    /// marks before it looks, so two that ask at once cannot both find nobody.
    pub fn try_take(folder: &Path, name: &OsStr) -> io::Result<Option<Self>> {
        let byte = byte_of(name);
        let lock = Self {
            folder: mark(folder, byte)?,
            byte,
        };
        Ok((!lock.sees(byte)?).then_some(lock))
    }

    pub fn is_bypassed(&self) -> bool {
        self.sees(BYPASSES + self.byte).unwrap_or(false)
    }

    fn sees(&self, byte: u32) -> io::Result<bool> {
        is_locked(self.folder.get().ok_or(ErrorKind::NotFound)?, byte)
    }
}

/// Tells whoever has the lock that a creator has gone ahead without it.
pub struct Bypass {
    _folder: Unshared,
}

impl Bypass {
    pub fn declare(folder: &Path, name: &OsStr) -> Option<Self> {
        let _folder = mark(folder, BYPASSES + byte_of(name)).ok()?;
        Some(Self { _folder })
    }
}
