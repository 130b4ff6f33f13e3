//! Opening a path that may not exist yet, while other processes do the same.

use std::fs::File;
use std::hash::{BuildHasher, RandomState};
use std::io::{self, ErrorKind};
use std::path::{self, Path};
use std::sync::Arc;
use std::time::{Duration, Instant};
use std::{process, thread};

use atomic_array_core::{Signedness, check_size};

use super::draft::{Draft, folder_of};
use super::error::FileError;
use super::header::Header;
use super::mapping::{Mapping, Memory};
use super::open;
use crate::os::Turn;

/// The permissions of a new file unless others are asked for: its owner alone
/// may read and write it.
pub const PRIVATE: u32 = 0o600;

/// Creators take turns, since each draft needs the whole array's space. A rival
/// may have been stopped, so one waits only briefly before it goes ahead. If
/// there then is no room for both, it waits longer.
const PATIENCE: [Duration; 2] = [Duration::from_millis(500), Duration::from_secs(30)];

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
    let path = &path::absolute(path)?;
    let existing = || open::existing(path, Some(size), Some(signedness));
    match existing() {
        Err(FileError::NotFound) => {}
        opened => return opened,
    }
    for patience in PATIENCE {
        let wait = wait_for_turn(path, patience);
        if is_taken(path) {
            return existing();
        }
        match create(path, Header::new(size, signedness), permissions) {
            // Opened by its name if possible, so that tools which list open files show that.
            Ok((memory, file)) => {
                return Ok(existing().unwrap_or_else(|_| Mapping::adopt(memory, file, path)));
            }
            Err(_) if is_taken(path) => return existing(),
            Err(FileError::NoSpace) if matches!(wait, Wait::GaveUp) => {}
            Err(error) => return Err(error),
        }
    }
    Err(FileError::NoSpace)
}

/// Maps the file before naming it, so that an open which has made one cannot fail.
fn create(path: &Path, header: Header, permissions: u32) -> Result<(Memory, File), FileError> {
    let draft = Draft::new(path, header, false)?;
    let memory = Memory::map(draft.file(), header, false)?;
    Ok((memory, draft.publish(path, permissions)?))
}

fn is_taken(path: &Path) -> bool {
    path.symlink_metadata().is_ok()
}

enum Wait {
    /// With no turn if the folder cannot be locked, or the file has appeared.
    Over {
        _turn: Option<Turn>,
    },
    GaveUp,
}

fn wait_for_turn(path: &Path, patience: Duration) -> Wait {
    let started = Instant::now();
    loop {
        match Turn::try_take(folder_of(path), path.file_name().unwrap_or_default()) {
            Ok(None) if !is_taken(path) => {}
            turn => {
                return Wait::Over {
                    _turn: turn.ok().flatten(),
                };
            }
        }
        if started.elapsed() > patience {
            return Wait::GaveUp;
        }
        // For a random time, so that two who keep asking at once fall out of step.
        let random = RandomState::new().hash_one(process::id());
        thread::sleep(Duration::from_micros(100 + random % 2000));
    }
}
