//! From a path to a checked, mapped array.

use std::fs::{self, File, Metadata, OpenOptions};
use std::io::{self, ErrorKind, Read, Write};
use std::path::{self, Path};
use std::sync::Arc;

use atomic_array_core::{Signedness, check_size};

use super::error::FileError;
use super::header::{self, Header};
use super::mapping::Mapping;
use crate::os;

/// The permissions of a new file unless others are asked for: its owner alone
/// may read and write it.
pub const PRIVATE: u32 = 0o600;

pub fn or_create(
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
    match existing(path, Some(size), Some(signedness)) {
        Err(FileError::NotFound) => {
            create(path, Header::new(size, signedness), permissions)?;
            existing(path, Some(size), Some(signedness))
        }
        opened => opened,
    }
}

pub fn existing(
    path: &Path,
    size: Option<usize>,
    signedness: Option<Signedness>,
) -> Result<Arc<Mapping>, FileError> {
    let path = path::absolute(path)?;
    let (file, header) = checked(&path, File::options().read(true).write(true))?;
    if size.is_some_and(|size| size != header.size) {
        return Err(FileError::WrongSize { found: header.size });
    }
    if signedness.is_some_and(|signedness| signedness != header.signedness) {
        return Err(FileError::WrongSignedness {
            found: header.signedness,
        });
    }
    os::fill_holes(&file)?;
    Ok(Mapping::shared(file, path, header)?)
}

/// Opens the file at an absolute `path`, if it holds a whole array.
pub fn checked(path: &Path, options: &OpenOptions) -> Result<(File, Header), FileError> {
    // Merely opening a FIFO or a device has effects, so look first.
    let metadata = fs::metadata(path).map_err(|error| match error.into() {
        FileError::NotFound if !folder_of(path).is_dir() => FileError::MissingFolder,
        error => error,
    })?;
    regular_length(&metadata)?;
    let file = options.open(path)?;
    let length = regular_length(&file.metadata()?)?;

    let mut bytes = Vec::with_capacity(header::LENGTH);
    (&file)
        .take(header::LENGTH as u64)
        .read_to_end(&mut bytes)?;
    Ok((file, Header::decode(&bytes, length)?))
}

fn regular_length(metadata: &Metadata) -> Result<u64, FileError> {
    if metadata.is_dir() {
        Err(FileError::IsDirectory)
    } else if metadata.is_file() {
        Ok(metadata.len())
    } else {
        Err(FileError::NotRegularFile)
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(path)
}

/// The file gets its name only once it is whole and on the device, so nobody
/// ever sees half of one. Losing the race for the name is no error.
fn create(path: &Path, header: Header, permissions: u32) -> io::Result<()> {
    let path = path::absolute(path)?;
    let created = os::create_whole(folder_of(&path), &path, &|mut file| {
        file.write_all(&header.encode())?;
        os::reserve(file, header.file_length() as u64)?;
        os::set_permissions(file, permissions)?;
        file.sync_all()
    });
    match created {
        Err(error) if error.kind() == ErrorKind::AlreadyExists => Ok(()),
        created => created,
    }
}
