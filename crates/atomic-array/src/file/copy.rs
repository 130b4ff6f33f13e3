//! Backing up a live file, and restoring one.

use std::fs::Metadata;
use std::io::{self, ErrorKind, Seek, SeekFrom, Write};
use std::path::Path;

use super::check;
use super::draft::Draft;
use super::error::FileError;
use super::header::CELLS_OFFSET;
use super::paths::{folder_of, follow_links};
use super::reader::Reader;
use super::users::ExclusiveLock;
use crate::os::{self, Usage};

/// Which of its two files a copy failed on.
#[derive(Debug)]
pub enum CopyError {
    /// The file that was being read.
    Source(FileError),
    /// The file that was being made.
    Target(FileError),
}

impl From<io::Error> for CopyError {
    fn from(error: io::Error) -> Self {
        Self::Target(error.into())
    }
}

impl Reader {
    /// Makes a file at `path` with these cells and no waiters. It appears only once it is whole
    /// and on the device. A new file gets the permissions of the source, and its owner may
    /// always read and write it.
    ///
    /// If `path` exists and `replaces` is false, the error is
    /// [`AlreadyExists`](ErrorKind::AlreadyExists). A file that is to be replaced must not be
    /// in use, and the copy gets its owner, group and permissions. If `path` is a symbolic
    /// link, the link stays and the file that it leads to is replaced.
    pub fn copy_to(&self, path: &Path, replaces: bool) -> Result<(), CopyError> {
        let path = &match replaces {
            true => follow_links(path)?,
            false => path.to_owned(),
        };
        let check = || self.check_target(path, replaces).map_err(CopyError::Target);
        let replaced = check()?;
        let draft = match replaces {
            true => Draft::replacement(path, self.header)?,
            false => Draft::new(path, self.header)?,
        };
        let permissions = match &replaced {
            Some(replaced) => {
                os::set_owner_as(draft.file(), replaced).map_err(|error| {
                    io::Error::other(format!("its owner and group cannot be kept: {error}"))
                })?;
                os::permissions(replaced)
            }
            None => os::permissions(&self.file.metadata()?) | 0o600,
        };
        let mut file = draft.file();
        file.seek(SeekFrom::Start(CELLS_OFFSET as u64))?;
        for part in self.parts().map_err(CopyError::Source)? {
            let values = part.map_err(CopyError::Source)?;
            file.write_all(
                Vec::from_iter(values.into_iter().map(u64::to_ne_bytes)).as_flattened(),
            )?;
        }
        draft.finish(permissions)?;
        // The target is checked again, because a service may have opened it during the copy.
        let _keeps_others_out = match check()? {
            Some(_) => lock_target(path).map_err(CopyError::Target)?,
            None => None,
        };
        draft.publish(path)?;
        Ok(())
    }

    /// Checks that a copy may be put at `path`, and returns the metadata of the file that it
    /// would replace, if there is one.
    fn check_target(&self, path: &Path, replaces: bool) -> Result<Option<Metadata>, FileError> {
        let Ok(found) = path.symlink_metadata() else {
            let has_folder = folder_of(path).is_dir();
            return has_folder.then_some(None).ok_or(FileError::MissingFolder);
        };
        let found = path.metadata().unwrap_or(found);
        check::regular_length(&found)?;
        let target = os::open_regular(path, false).ok();
        let id = target.as_ref().and_then(|file| os::file_id(file).ok());
        if id == Some(os::file_id(&self.file)?) {
            Err(io::Error::new(ErrorKind::InvalidInput, "it is the file being copied").into())
        } else if !replaces {
            Err(io::Error::from(ErrorKind::AlreadyExists).into())
        } else if target.is_some_and(|file| os::usage(&file, path) != Usage::Unused) {
            Err(in_use())
        } else {
            Ok(Some(found))
        }
    }
}

/// Keeps other processes from opening the file that is about to be replaced. Replacing a
/// file takes only the right to write its folder, so one that cannot be locked is no error.
fn lock_target(path: &Path) -> Result<Option<ExclusiveLock>, FileError> {
    match ExclusiveLock::try_take(path) {
        Ok(None) => Err(in_use()),
        locked => Ok(locked.ok().flatten()),
    }
}

fn in_use() -> FileError {
    let reason = "a process has it open, and would stay on the old file; stop that first";
    io::Error::new(ErrorKind::ResourceBusy, reason).into()
}
