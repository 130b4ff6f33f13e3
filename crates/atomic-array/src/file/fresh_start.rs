//! Emptying a registry that has no users, perhaps at another size.
//!
//! The usual way is to build an empty file and rename it over the old one. That is atomic, and
//! a reader of the old file finishes undisturbed. But a process may be unable to replace the
//! file: it may not write the folder or give the new file the old one's owner, the file may be
//! a mount point or have hard links, or the disk may lack room for both. The file is then
//! emptied in place, in an order that leaves it a registry whenever the process is killed.

use std::fs::File;
use std::io::{self, ErrorKind, Seek, SeekFrom, Write};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;

use super::draft::{Contents, Draft};
use super::error::FileError;
use super::mapping::Mapping;
use super::memory::Memory;
use super::open::open_and_map;
use super::paths::follow_links;
use super::users::ExclusiveLock;
use crate::os;

/// The cell that says which kind of structure an array holds.
const IDENTITY: usize = 0;
/// The cell that holds a checksum of the structure's header, or zero while that is unfinished.
const SEAL: usize = 1;

/// The result of [`open`].
pub struct Opened {
    pub mapping: Arc<Mapping>,
    /// Whether this call emptied the file. It did not if the file had users, or is not a registry.
    pub was_emptied: bool,
}

/// Opens the existing array at `path`. If it is a registry without users, it is
/// given the `empty` contents first.
pub fn open(path: &Path, empty: &Contents<'_>) -> Result<Opened, FileError> {
    let mut was_emptied = false;
    let prepare = |lock: &ExclusiveLock, _| {
        let new_file = match replace(lock, path, empty) {
            Ok(file) => Some(file),
            Err(error) if os::is_contention(&error) => return Err(error.into()),
            Err(_) => empty_in_place(lock, path, empty).map(|()| None)?,
        };
        was_emptied = true;
        Ok(new_file)
    };
    let mapping = open_and_map(path, |_| Ok(()), prepare)?;
    Ok(Opened {
        mapping,
        was_emptied,
    })
}

/// Puts a new file at `path`, with the old one's owner, group and permissions.
fn replace(lock: &ExclusiveLock, path: &Path, empty: &Contents<'_>) -> io::Result<File> {
    let (old, target) = (lock.file()?, follow_links(path)?);
    let metadata = old.metadata()?;
    if os::has_other_names(&metadata) {
        return Err(ErrorKind::Unsupported.into());
    }
    let draft = Draft::successor(&target, empty.header, os::file_id(old)?)?;
    os::set_owner_as(draft.file(), &metadata)?;
    os::copy_access_list(draft.file(), old)?;
    draft.fill(empty)?;
    draft.finish(os::permissions(&metadata))?;
    check_still_unused(old, path)?;
    draft.publish(&target)
}

/// Rewrites the file itself. It grows if it must, but never shrinks, because that would end
/// a reader that has it mapped with `SIGBUS`.
fn empty_in_place(lock: &ExclusiveLock, path: &Path, empty: &Contents<'_>) -> io::Result<()> {
    // All that is likely to fail comes before the first change to a cell.
    let model = Arc::new(Memory::anonymous(empty.header)?);
    empty.write_to(&model)?;
    let model = model.atomics();
    let mut file = lock.file()?;
    grow(file, empty.header.file_length() as u64)?;
    let memory = Memory::map(&lock.reopen(path)?, empty.header, false)?;
    check_still_unused(file, path)?;

    // First the records go, and the old header stays valid. A reader sees series disappear.
    let words = memory.cells_and_slots();
    let last_field = model.iter().rposition(|cell| cell.load(SeqCst) != 0);
    let header_end = last_field.unwrap_or(SEAL).max(SEAL) + 1;
    for word in &words[header_end..] {
        // Pages that are zero already stay clean.
        if word.load(SeqCst) != 0 {
            word.store(0, SeqCst);
        }
    }
    // Then both headers change, while the structure is unsealed. Its identity is never zero,
    // so the next fresh start recognises the file and finishes the work of a killed process.
    words[SEAL].store(0, SeqCst);
    file.rewind()?;
    file.write_all(&empty.header.encode())?;
    for index in (SEAL + 1..header_end).chain([IDENTITY, SEAL]) {
        words[index].store(model[index].load(SeqCst), SeqCst);
    }
    memory.flush()?;
    file.sync_data()
}

/// Makes the file at least `length` bytes long, with all of its disk blocks.
fn grow(mut file: &File, length: u64) -> io::Result<()> {
    let old_length = file.seek(SeekFrom::End(0))?;
    if length > old_length {
        os::check_length(length)?;
        os::reserve(file, length).inspect_err(|_| _ = file.set_len(old_length))?;
        // The length must reach the device before a header that depends on it.
        file.sync_all()?;
    }
    os::own_blocks(file)
}

/// Fails if a process has taken a lease on the file since it was found unused. That can only be
/// a program that takes no use lock, which the exclusive lock does not keep out. The error makes
/// the caller start again, and so join that program's registry.
fn check_still_unused(file: &File, path: &Path) -> io::Result<()> {
    match os::has_leases(file, path) {
        true => Err(ErrorKind::WouldBlock.into()),
        false => Ok(()),
    }
}
