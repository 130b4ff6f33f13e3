//! Knowing who has a file open, so that a registry's first user can empty or repair it.
//!
//! Every process that opens an array for writing is a *user*, and holds the file's *use lock*
//! in shared mode. The lock belongs to the open file description, so a forked child inherits
//! it, and the system releases it however the last holder ends. Readers take no lock.
//!
//! A process that finds a registry without users takes the use lock exclusively and
//! *prepares* the file, by emptying or repairing it. Other openers wait meanwhile. Preparing
//! may put a new file at the path, so an opener that gets the lock checks that the path
//! still names the file which it locked, and starts again if not.
//!
//! The use lock alone keeps a file from being emptied under a user, but it does not make sure
//! that somebody prepares the file. Suppose that A is preparing, and so B fails to get the
//! exclusive lock. If A is killed now, B gets the shared lock, and uses a file that nobody
//! prepared. So an opener of a registry holds the path's [name lock](super::name_lock) while
//! it looks for users and takes the use lock. That takes a few system calls, and nobody holds
//! the name lock while preparing.

use std::fs::File;
use std::io::{self, ErrorKind};
use std::path::Path;
use std::time::{Duration, Instant};

use super::check;
use super::error::FileError;
use super::header::Header;
use super::name_lock::{self, Outcome, SHORT_WAIT};
use super::paths::follow_links;
use crate::os::{self, Unshared, Usage};

/// How long an opener waits for another process to prepare the file. A process
/// that dies releases its lock, but one that was stopped keeps it.
const WAIT_FOR_PREPARATION: Duration = Duration::from_secs(30);

/// How long a process must have the file open without any lock before it counts as a user.
/// A process that is being killed loses its locks a moment before its last descriptor.
const CONFIRM_UNLOCKED_USER: Duration = Duration::from_millis(250);

/// How long an opener without the name lock must see a user before it joins, because
/// what it sees may be another opener that is testing the use lock.
const CONFIRM_WITHOUT_NAME_LOCK: Duration = Duration::from_millis(10);

/// Opens the array at `path` for writing, and makes this process one of its users.
///
/// If the file is a registry without users, `prepare` runs first, and no other process can
/// open the file meanwhile. What `prepare` returns is kept until this process is a user.
pub fn open<T>(
    path: &Path,
    mut prepare: impl FnMut(&ExclusiveLock, Header) -> Result<T, FileError>,
) -> Result<(File, Header), FileError> {
    let started = Instant::now();
    let mut user_seen_since = None;
    loop {
        let opened = match is_registry(path) {
            Ok(true) => try_open_registry(path, &mut user_seen_since, &mut prepare),
            Ok(false) => try_join(path),
            Err(error) => Err(error),
        };
        match opened {
            Ok(Some(opened)) => return Ok(opened),
            Ok(None) => {}
            Err(FileError::Io(error)) if os::is_contention(&error) => {}
            Err(error) => return Err(error),
        }
        if started.elapsed() > WAIT_FOR_PREPARATION {
            let reason = "another process has kept the file locked for 30 seconds; \
                          if that process is stopped, resume it or end it";
            return Err(io::Error::new(ErrorKind::TimedOut, reason).into());
        }
        name_lock::back_off();
    }
}

/// Whether the file at `path` holds a registry. The file is not opened for writing, which would
/// make this process look like a user. For a file that is not a whole array the answer is false,
/// and [`try_join`] then says what is wrong.
fn is_registry(path: &Path) -> Result<bool, FileError> {
    match check::open(path, false).and_then(|(file, _)| check::holds_registry(&file)) {
        Err(error @ (FileError::NotFound | FileError::Io(_))) => Err(error),
        found => Ok(found.unwrap_or(false)),
    }
}

/// One attempt to open a registry. Returns `None` if the caller should try again.
fn try_open_registry<T>(
    path: &Path,
    user_seen_since: &mut Option<Instant>,
    prepare: impl FnOnce(&ExclusiveLock, Header) -> Result<T, FileError>,
) -> Result<Option<(File, Header)>, FileError> {
    let target = follow_links(path)?;
    let take_turn = || name_lock::wait(&target, Instant::now() + SHORT_WAIT, || true);
    let turn = take_turn();
    let seen_since = user_seen_since.take();
    let confirmation = match (usage(path)?, &turn) {
        (Usage::Exclusive, _) => return Ok(None),
        (Usage::InUse, Outcome::Locked(_)) => Duration::ZERO,
        (Usage::InUse, _) => CONFIRM_WITHOUT_NAME_LOCK,
        (Usage::OpenWithoutLock, _) => CONFIRM_UNLOCKED_USER,
        (Usage::Unused, _) => {
            let Some(lock) = ExclusiveLock::try_take(path)? else {
                return Ok(None);
            };
            drop(turn);
            // The path may have been given to another file since it was first looked at.
            let header = check::read_header(lock.file()?)?;
            if !check::holds_registry(lock.file()?)? {
                return Ok(None);
            }
            let _prepared = prepare(&lock, header)?;
            // With the name lock, no other opener sees the gap between the two use locks.
            let _turn = take_turn();
            drop(lock);
            return try_join(path);
        }
    };
    let seen_since = user_seen_since.insert(seen_since.unwrap_or_else(Instant::now));
    if seen_since.elapsed() < confirmation {
        return Ok(None);
    }
    try_join(path)
}

fn usage(path: &Path) -> io::Result<Usage> {
    // Finding out the usage takes locks for a moment, which a forked child must not inherit.
    let probe = Unshared::new(|| os::regular_file().open(path), None)?;
    Ok(os::usage(probe.get().ok_or(ErrorKind::NotFound)?, path))
}

/// Opens the file with the shared use lock. Returns `None` if the file is being
/// prepared or has just been replaced, and the caller should try again.
fn try_join(path: &Path) -> Result<Option<(File, Header)>, FileError> {
    let (file, _) = check::open(path, true)?;
    if !os::try_lock_shared(&file) || !is_named(&file, path)? {
        return Ok(None);
    }
    // Until the lock was taken, a fresh start could have changed the size.
    let header = check::read_header(&file)?;
    Ok(Some((file, header)))
}

/// Whether `path` still names `file`.
fn is_named(file: &File, path: &Path) -> io::Result<bool> {
    Ok(os::file_id_at(path).ok() == Some(os::file_id(file)?))
}

/// A file's use lock, held exclusively: the file has no users, and cannot gain any.
///
/// A forked child does not inherit this lock, so it ends with the process that took it.
pub struct ExclusiveLock(Unshared);

impl ExclusiveLock {
    /// Locks the file at `path`. Returns `None` if another process holds the use
    /// lock in either mode, or has just replaced the file.
    pub fn try_take(path: &Path) -> io::Result<Option<Self>> {
        let open = || os::regular_file().write(true).open(path);
        let lock = Self(Unshared::new(open, None)?);
        let is_taken = os::try_lock_exclusive(lock.file()?)? && is_named(lock.file()?, path)?;
        Ok(is_taken.then_some(lock))
    }

    /// The locked file, open for reading and writing. Never map it: a forked
    /// child would inherit the mapping, and with it the lock.
    pub fn file(&self) -> io::Result<&File> {
        let lost = || io::Error::other("the program closed the file while it was being opened");
        self.0.get().ok_or_else(lost)
    }

    /// Opens the locked file a second time, to be mapped.
    pub fn reopen(&self, path: &Path) -> io::Result<File> {
        let file = os::open_regular(path, true)?;
        if os::file_id(&file)? != os::file_id(self.file()?)? {
            // This kind of error makes `open` start again, on the file that is there now.
            return Err(ErrorKind::WouldBlock.into());
        }
        Ok(file)
    }
}

impl Drop for ExclusiveLock {
    fn drop(&mut self) {
        if let Some(file) = self.0.get() {
            os::unlock(file);
        }
    }
}
