//! Opening a path only if it names a whole array file.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind, Read};
use std::path::Path;

use super::error::FileError;
use super::header::{self, Header};
use super::paths::folder_of;
use crate::os;

/// Opens the file at `path`, if it holds a whole array.
pub fn open(path: &Path, writable: bool) -> Result<(File, Header), FileError> {
    if path.as_os_str().is_empty() {
        return Err(io::Error::new(ErrorKind::InvalidInput, "the path is empty").into());
    }
    // Merely opening a FIFO or a device has effects, so look first.
    let metadata = fs::metadata(path).map_err(|error| match error.into() {
        FileError::NotFound if !folder_of(path).is_dir() => FileError::MissingFolder,
        error => error,
    })?;
    regular_length(&metadata)?;
    let file = os::open_regular(path, writable)?;
    let length = regular_length(&file.metadata()?)?;

    let mut bytes = Vec::with_capacity(header::LENGTH);
    (&file)
        .take(header::LENGTH as u64)
        .read_to_end(&mut bytes)?;
    Ok((file, Header::decode(&bytes, length)?))
}

pub fn regular_length(metadata: &Metadata) -> Result<u64, FileError> {
    if metadata.is_dir() {
        Err(FileError::IsDirectory)
    } else if metadata.is_file() {
        Ok(metadata.len())
    } else {
        Err(FileError::NotRegularFile)
    }
}
