//! Opening an existing file as a mapped array.

use std::path::Path;
use std::sync::Arc;

use atomic_array_core::Signedness;

use super::error::FileError;
use super::header::Header;
use super::lease::RenewsLeases;
use super::mapping::Mapping;
use super::memory::Memory;
use super::repair::{Check, check_and_repair};
use super::users::{self, ExclusiveLock};
use crate::os;

/// Opens the array at `path`. If a `size` or a `signedness` is given, the array must have it.
///
/// A registry that nobody else has open is repaired first, because a power loss may have left
/// some of its pages older than others. A large one is checked only once after each boot.
pub fn existing(
    path: &Path,
    size: Option<usize>,
    signedness: Option<Signedness>,
) -> Result<Arc<Mapping>, FileError> {
    let check = |header: Header| {
        if size.is_some_and(|size| size != header.size) {
            Err(FileError::WrongSize { found: header.size })
        } else if signedness.is_some_and(|signedness| signedness != header.signedness) {
            let found = header.signedness;
            Err(FileError::WrongSignedness { found })
        } else {
            Ok(())
        }
    };
    open_and_map(path, check, |lock, header| {
        check(header)?;
        repair(lock, path, header, Check::OncePerBoot)
    })
}

/// Opens the array at `path`, whatever its size and signedness. Unlike [`existing`], this
/// checks even a large registry whenever nobody else has it open.
pub fn existing_fully_checked(path: &Path) -> Result<Arc<Mapping>, FileError> {
    let prepare = |lock: &ExclusiveLock, header| repair(lock, path, header, Check::Always);
    open_and_map(path, |_| Ok(()), prepare)
}

/// Checks the locked registry, and flushes any repair to the device.
fn repair(
    lock: &ExclusiveLock,
    path: &Path,
    header: Header,
    check: Check,
) -> Result<(), FileError> {
    let file = lock.reopen(path)?;
    os::own_blocks(&file)?;
    let memory = Memory::map(&file, header, false)?;
    if check_and_repair(memory.cells(), check) {
        // The repair must be on the device before new records are written over what it
        // erased. Otherwise a second power loss could mix the two.
        memory.flush()?;
        file.sync_data()?;
    }
    Ok(())
}

/// Becomes a user of the file as [`users::open`] does, and maps it if its header passes `check`.
pub(super) fn open_and_map<T>(
    path: &Path,
    check: impl FnOnce(Header) -> Result<(), FileError>,
    prepare: impl FnMut(&ExclusiveLock, Header) -> Result<T, FileError>,
) -> Result<Arc<Mapping>, FileError> {
    let _after_closing = RenewsLeases;
    let (file, header) = users::open(path, prepare)?;
    check(header)?;
    os::own_blocks(&file)?;
    Ok(Mapping::shared(file, path, header)?)
}
