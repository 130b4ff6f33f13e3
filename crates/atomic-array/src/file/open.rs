//! Opening an existing file as a mapped array.

use std::io;
use std::path::Path;
use std::sync::Arc;

use atomic_array_core::{Cells, Signedness};

use super::error::FileError;
use super::header::Header;
use super::lease::RenewsLeases;
use super::mapping::Mapping;
use super::memory::Memory;
use super::repair;
use super::users::{self, ExclusiveLock};
use crate::os;

/// Opens the array at `path`. If a `size` or a `signedness` is given, the array must have it.
///
/// A registry that nobody else has open is repaired first, because a power loss may have
/// left some of its pages older than others.
pub fn existing(
    path: &Path,
    size: Option<usize>,
    signedness: Option<Signedness>,
) -> Result<Arc<Mapping>, FileError> {
    existing_with_repair(path, size, signedness, repair::repair)
}

/// As [`existing`], with another function to repair a registry.
pub fn existing_with_repair(
    path: &Path,
    size: Option<usize>,
    signedness: Option<Signedness>,
    repair: impl Fn(Cells<'_>) -> io::Result<()>,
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
        let file = lock.reopen(path)?;
        os::own_blocks(&file)?;
        Ok(repair(Memory::map(&file, header, false)?.cells())?)
    })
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
