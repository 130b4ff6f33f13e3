//! Backing up a live file.

use std::io::{self, ErrorKind, Seek, SeekFrom, Write};
use std::path::{self, Path};

use super::draft::{Draft, folder_of};
use super::error::FileError;
use super::header::CELLS_OFFSET;
use super::open;
use super::reader::Reader;
use crate::os;

/// Which of its two files a copy failed on.
#[derive(Debug)]
pub enum CopyError {
    /// The one being read.
    Source(FileError),
    /// The one being made.
    Target(FileError),
}

impl From<io::Error> for CopyError {
    fn from(error: io::Error) -> Self {
        Self::Target(error.into())
    }
}

impl Reader {
    /// Makes a file with these cells and no waiters, which appears only once it is
    /// whole and on the device. It has this one's permissions, and its owner may
    /// write it. Unless it `replaces` what is at `path`, that is an
    /// [`AlreadyExists`](ErrorKind::AlreadyExists) error.
    pub fn copy_to(&self, path: &Path, replaces: bool) -> Result<(), CopyError> {
        let path = &path::absolute(path)?;
        self.check_target(path, replaces)
            .map_err(CopyError::Target)?;
        let draft = Draft::new(path, self.header, replaces)?;
        let (mut file, mut bytes) = (draft.file(), Vec::new());
        file.seek(SeekFrom::Start(CELLS_OFFSET as u64))?;
        for window in self.windows(0..self.size()) {
            let (_, window) = window.map_err(CopyError::Source)?;
            bytes.clear();
            bytes.extend(window.values().map(u64::to_ne_bytes));
            file.write_all(bytes.as_flattened())?;
        }
        let permissions = os::permissions(&self.file.metadata()?) | 0o600;
        draft.publish(path, permissions)?;
        Ok(())
    }

    fn check_target(&self, path: &Path, replaces: bool) -> Result<(), FileError> {
        let Ok(found) = path.symlink_metadata() else {
            return folder_of(path)
                .is_dir()
                .then_some(())
                .ok_or(FileError::MissingFolder);
        };
        open::regular_length(&path.metadata().unwrap_or(found))?;
        let id = os::open_regular(path, false).and_then(|file| os::file_id(&file));
        if id.ok() == Some(os::file_id(&self.file)?) {
            Err(io::Error::new(ErrorKind::InvalidInput, "it is the file being copied").into())
        } else if replaces {
            Ok(())
        } else {
            Err(io::Error::from(ErrorKind::AlreadyExists).into())
        }
    }
}
