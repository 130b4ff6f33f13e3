//! Opening a path only if it names a whole array file.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind, Read, Seek, SeekFrom};
use std::path::Path;

use atomic_array_core::structure::{Kind, identify};
use atomic_array_core::{CELL_BYTES, Cells, Signedness};

use super::error::FileError;
use super::header::{self, CELLS_OFFSET, Header};
use super::paths::folder_of;
use crate::os;

/// Opens the file at `path`, if it holds a whole array.
pub fn open(path: &Path, writable: bool) -> Result<(File, Header), FileError> {
    if path.as_os_str().is_empty() {
        return Err(io::Error::new(ErrorKind::InvalidInput, "the path is empty").into());
    }
    // Merely opening a FIFO or a device has effects, so the file's type is checked first.
    let metadata = fs::metadata(path).map_err(|error| match error.into() {
        FileError::NotFound if !folder_of(path).is_dir() => FileError::MissingFolder,
        error => error,
    })?;
    regular_length(&metadata)?;
    let file = os::open_regular(path, writable)?;
    let header = read_header(&file)?;
    Ok((file, header))
}

/// Reads and checks the header of an open file.
pub fn read_header(file: &File) -> Result<Header, FileError> {
    regular_length(&file.metadata()?)?;
    // A fresh start in place lengthens the file and then rewrites the header. So the length
    // is read after the header, and a header that may have been torn is read once more.
    let read = || Header::decode(&read_at(file, 0, header::LENGTH)?, file.metadata()?.len());
    match read() {
        Err(FileError::DamagedHeader) => read(),
        header => header,
    }
}

/// Whether the first cell of a whole array file marks it as a registry of metrics.
/// The rest of the registry may be damaged.
pub fn holds_registry(file: &File) -> Result<bool, FileError> {
    let bytes = read_at(file, CELLS_OFFSET, CELL_BYTES)?;
    let bytes = bytes.try_into().map_err(|_| FileError::Truncated)?;
    let first = [u64::from_ne_bytes(bytes).into()];
    Ok(identify(Cells::new(&first, Signedness::Unsigned)) == Ok(Kind::Metrics))
}

/// Reads `length` bytes from `offset`, or fewer if the file ends sooner.
fn read_at(mut file: &File, offset: usize, length: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(length);
    file.seek(SeekFrom::Start(offset as u64))?;
    file.take(length as u64).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// The length of a file, or an error if it is not a regular file.
pub fn regular_length(metadata: &Metadata) -> Result<u64, FileError> {
    if metadata.is_dir() {
        Err(FileError::IsDirectory)
    } else if metadata.is_file() {
        Ok(metadata.len())
    } else {
        Err(FileError::NotRegularFile)
    }
}
