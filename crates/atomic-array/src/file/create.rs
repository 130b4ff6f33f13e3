//! Opening a path that may not exist yet, while other processes do the same.
//!
//! Each creator builds a whole [`Draft`] and then gives it the name, which fails if the
//! name is taken. That alone settles every race. Creators also take turns, through a name
//! lock, but only so that a disk with room for one draft is enough for all of them.

use std::fs::File;
use std::io::{self, ErrorKind};
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::draft::{Contents, Draft};
use super::error::FileError;
use super::mapping::Mapping;
use super::memory::Memory;
use super::name_lock::{self, Outcome, SHORT_WAIT};
use super::paths::{folder_of, name_of};
use crate::os::{self, Bypass, FileId};

/// The permissions of a new file unless others are asked for: its owner alone
/// may read and write it.
pub const PRIVATE: u32 = 0o600;

/// How long a creator keeps trying while the disk is full and a rival's draft may be the cause.
const WAIT_FOR_SPACE: Duration = Duration::from_secs(30);

/// Opens the file at `path` with `open_existing`, after creating it if there is none.
pub fn open_or_create(
    path: &Path,
    contents: &Contents<'_>,
    permissions: u32,
    open_existing: impl Fn() -> Result<Arc<Mapping>, FileError>,
) -> Result<Arc<Mapping>, FileError> {
    if permissions > 0o777 {
        let message = "permissions must be from 0o000 to 0o777";
        return Err(io::Error::new(ErrorKind::InvalidInput, message).into());
    }
    match open_existing() {
        Err(FileError::NotFound) => {}
        opened => return opened,
    }
    let created = create_unless_taken(path, contents, permissions)?;
    // A creator too opens the file by its name, so that tools which list open files show that
    // name. If it cannot, as when it asked for read-only permissions, it keeps the draft.
    match (open_existing(), created) {
        (Err(_), Some(Created { memory, file, id })) => Ok(Mapping::adopt(memory, file, id, path)),
        (opened, _) => opened,
    }
}

/// A file that this process has just created and named.
struct Created {
    memory: Arc<Memory>,
    file: File,
    id: FileId,
}

/// Creates the file, or returns `None` if another process has.
fn create_unless_taken(
    path: &Path,
    contents: &Contents<'_>,
    permissions: u32,
) -> Result<Option<Created>, FileError> {
    let is_taken = || path.symlink_metadata().is_ok();
    let (started, mut longest_wait, mut _bypass) = (Instant::now(), SHORT_WAIT, None);
    loop {
        let turn = name_lock::wait(path, started + longest_wait, || !is_taken());
        // A creator that goes ahead without the lock declares a bypass, which tells the lock's
        // holder that a rival draft may be using disk space. The bypass stays declared until this
        // creator gets the lock, so that no holder misses it.
        let timed_out = matches!(turn, Outcome::TimedOut);
        _bypass = timed_out
            .then(|| Bypass::declare(folder_of(path), name_of(path)))
            .flatten();
        if is_taken() {
            return Ok(None);
        }
        let error = match create(path, contents, permissions) {
            Ok(created) => return Ok(Some(created)),
            Err(error) => FileError::from(error),
        };
        // Look for a rival before looking for its file. A rival leaves only after it has named
        // the file, so in this order at least one of the two is seen.
        let has_rival = timed_out || matches!(&turn, Outcome::Locked(lock) if lock.is_bypassed());
        if is_taken() {
            return Ok(None);
        }
        let may_get_space = has_rival && started.elapsed() < WAIT_FOR_SPACE;
        if !(matches!(error, FileError::NoSpace) && may_get_space) {
            return Err(error);
        }
        drop(turn);
        name_lock::back_off();
        longest_wait = WAIT_FOR_SPACE;
    }
}

/// Maps the file before naming it, so that an open which fails leaves no file behind.
fn create(path: &Path, contents: &Contents<'_>, permissions: u32) -> io::Result<Created> {
    let draft = Draft::new(path, contents.header)?;
    let id = os::file_id(draft.file())?;
    let memory = Some(draft.fill(contents)?).filter(|_| os::CAN_NAME_MAPPED_FILE);
    draft.finish(permissions)?;
    let file = draft.publish(path)?;
    let memory = match memory {
        Some(memory) => memory,
        None => Arc::new(Memory::map(&file, contents.header, false)?),
    };
    Ok(Created { memory, file, id })
}
