//! Identifying a file, and keeping a descriptor that the host program may close without
//! telling the library.

use std::fs::File;
use std::io;
use std::mem::ManuallyDrop;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

/// What identifies a file: the number of its device, and its own number on that device.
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

/// A file that stays open between calls. A daemon may close every descriptor and reuse the
/// numbers, so the descriptor is used or closed only while it still leads to the same file.
pub struct CheckedFile {
    file: ManuallyDrop<File>,
    id: FileId,
    /// Whether the descriptor has been closed, by the program or by [`close`](Self::close).
    is_lost: AtomicBool,
}

impl CheckedFile {
    pub fn new(file: File) -> io::Result<Self> {
        let id = file_id(&file)?;
        Ok(Self::known_as(file, id))
    }

    /// As [`new`](Self::new), for a caller that has the file's identity already.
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

    /// The file, or `None` if its descriptor has been closed.
    pub fn get(&self) -> Option<&File> {
        if !self.is_lost.load(SeqCst) && file_id(&self.file).is_ok_and(|id| id == self.id) {
            return Some(&self.file);
        }
        self.is_lost.store(true, SeqCst);
        None
    }

    /// Closes the descriptor, unless it has been closed already.
    ///
    /// # Safety
    ///
    /// No reference that `get` returned may be used afterwards, and no other thread may be in
    /// `get`.
    pub unsafe fn close(&self) {
        if let Some(file) = self.get() {
            self.is_lost.store(true, SeqCst);
            // SAFETY: the original `File` is never dropped, and `get` never returns it again,
            // because `is_lost` is now set. So this copy is the descriptor's only owner.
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
