//! Descriptors that the program around us may close.

use std::fs::File;
use std::io;
use std::mem::ManuallyDrop;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

/// A device, and a file's number on it.
pub type FileId = (u64, u64);

#[cfg(unix)]
pub fn file_id(file: &File) -> io::Result<FileId> {
    use std::os::unix::fs::MetadataExt;
    file.metadata().map(|found| (found.dev(), found.ino()))
}

#[cfg(windows)]
pub fn file_id(file: &File) -> io::Result<FileId> {
    winapi_util::file::information(file)
        .map(|found| (found.volume_serial_number(), found.file_index()))
}

/// The identity of the file that `path` names now.
#[cfg(unix)]
pub fn file_id_at(path: &Path) -> io::Result<FileId> {
    use std::os::unix::fs::MetadataExt;
    path.metadata().map(|found| (found.dev(), found.ino()))
}

/// The identity of the file that `path` names now.
#[cfg(windows)]
pub fn file_id_at(path: &Path) -> io::Result<FileId> {
    file_id(&File::open(path)?)
}

/// A file that stays open between calls. A daemon may close every descriptor and
/// reuse the numbers, so this one is used or closed only while it names its file.
pub struct CheckedFile {
    file: ManuallyDrop<File>,
    id: FileId,
    is_lost: AtomicBool,
}

impl CheckedFile {
    pub fn new(file: File) -> io::Result<Self> {
        let id = file_id(&file)?;
        Ok(Self::known_as(file, id))
    }

    pub fn known_as(file: File, id: FileId) -> Self {
        Self {
            file: ManuallyDrop::new(file),
            id,
            is_lost: AtomicBool::new(false),
        }
    }

    pub fn id(&self) -> FileId {
        self.id
    }

    pub fn get(&self) -> Option<&File> {
        if !self.is_lost.load(SeqCst) && file_id(&self.file).is_ok_and(|id| id == self.id) {
            return Some(&self.file);
        }
        self.is_lost.store(true, SeqCst);
        None
    }

    /// # Safety
    ///
    /// Nothing that `get` gave may be used afterwards, and no other thread may be in `get`.
    pub unsafe fn close(&self) {
        if let Some(file) = self.get() {
            self.is_lost.store(true, SeqCst);
            // SAFETY: the original is never dropped and, being lost, never used again.
            drop(unsafe { std::ptr::read(file) });
        }
    }
}

impl Drop for CheckedFile {
    fn drop(&mut self) {
        // SAFETY: nothing borrows a value that is being dropped.
        unsafe { self.close() }
    }
}
