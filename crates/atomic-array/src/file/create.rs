//! Opening a path that may not exist yet, while other processes do the same.

use std::fs::File;
use std::hash::{BuildHasher, RandomState};
use std::io::{self, ErrorKind};
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};
use std::{process, thread};

use atomic_array_core::{Signedness, check_size};

use super::draft::Draft;
use super::error::FileError;
use super::header::Header;
use super::mapping::{Mapping, Memory};
use super::open;
use super::paths::folder_of;
use crate::os::{Bypass, CreationLock};

/// The permissions of a new file unless others are asked for: its owner alone
/// may read and write it.
pub const PRIVATE: u32 = 0o600;

/// Creators take turns, since each draft needs the whole array's space. A rival
/// may have been stopped, so one waits only this long before it goes ahead.
const BRIEFLY: Duration = Duration::from_millis(500);

/// How long one keeps trying while the space that it lacks may be in a rival's draft.
const PATIENCE: Duration = Duration::from_secs(30);

pub fn open_or_create(
    path: &Path,
    size: u64,
    signedness: Signedness,
    permissions: u32,
) -> Result<Arc<Mapping>, FileError> {
    let size = check_size(size).map_err(FileError::Size)?;
    if permissions > 0o777 {
        let message = "permissions must be from 0o000 to 0o777";
        return Err(io::Error::new(ErrorKind::InvalidInput, message).into());
    }
    let existing = || open::existing(path, Some(size), Some(signedness));
    match existing() {
        Err(FileError::NotFound) => {}
        opened => return opened,
    }
    let (folder, name) = (folder_of(path), path.file_name().unwrap_or_default());
    let (started, mut patience, mut _bypass) = (Instant::now(), BRIEFLY, None);
    loop {
        let lock = wait_for_lock(path, started + patience);
        // Declared until this creator gets the lock, so that no holder can miss it.
        let gave_up = matches!(lock, Wait::GaveUp);
        _bypass = gave_up.then(|| Bypass::declare(folder, name)).flatten();
        if is_taken(path) {
            return existing();
        }
        let error = match create(path, Header::new(size, signedness), permissions) {
            // Opened by its name if possible, so that tools which list open files show that.
            Ok((memory, file)) => {
                return Ok(existing().unwrap_or_else(|_| Mapping::adopt(memory, file, path)));
            }
            Err(error) => error,
        };
        // Asked before looking for the file, since a rival leaves only after naming it.
        let has_rival = gave_up || matches!(&lock, Wait::Over(Some(lock)) if lock.is_bypassed());
        if is_taken(path) {
            return existing();
        }
        if !(matches!(error, FileError::NoSpace) && has_rival && started.elapsed() < PATIENCE) {
            return Err(error);
        }
        drop(lock);
        pause();
        patience = PATIENCE;
    }
}

/// Maps the file before naming it, so that an open which has made one cannot fail.
fn create(path: &Path, header: Header, permissions: u32) -> Result<(Memory, File), FileError> {
    let draft = Draft::new(path, header, false)?;
    let memory = Memory::map(draft.file(), header, false)?;
    if !os::CAN_NAME_MAPPED_FILE {
        drop(memory);
        let file = draft.publish(path, permissions)?;
        return Ok((Memory::map(&file, header, false)?, file));
    }
    Ok((memory, draft.publish(path, permissions)?))
}

fn is_taken(path: &Path) -> bool {
    path.symlink_metadata().is_ok()
}

enum Wait {
    /// With no lock if the folder cannot be locked, or the file has appeared.
    Over(Option<CreationLock>),
    GaveUp,
}

fn wait_for_lock(path: &Path, deadline: Instant) -> Wait {
    loop {
        match CreationLock::try_take(folder_of(path), path.file_name().unwrap_or_default()) {
            Ok(None) if !is_taken(path) => {}
            lock => return Wait::Over(lock.ok().flatten()),
        }
        if Instant::now() > deadline {
            return Wait::GaveUp;
        }
        pause();
    }
}

/// For a random time, so that two who keep asking at once fall out of step.
fn pause() {
    let random = RandomState::new().hash_one(process::id());
    thread::sleep(Duration::from_micros(100 + random % 2000));
}
