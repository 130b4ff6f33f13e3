//! The ways in which opening an array file can fail.

use std::{fmt, io};

use atomic_array_core::{Error, Signedness};

/// Why a file could not be opened as an array. The file is left as it was.
#[derive(Debug)]
#[non_exhaustive]
pub enum FileError {
    /// The folder exists, but the file does not.
    NotFound,
    /// The folder that should hold the file does not exist.
    MissingFolder,
    /// The process lacks a right that the call needs. Opening an array needs the right to read
    /// and write the file, creating one the right to write its folder, and
    /// [`read`](crate::AtomicArray::read) only the right to read the file.
    PermissionDenied,
    /// The path names a directory.
    IsDirectory,
    /// The path names a FIFO, a socket or a device.
    NotRegularFile,
    /// The file has no bytes.
    Empty,
    /// The file is shorter than its header says.
    Truncated,
    /// The file does not start with the magic number.
    NotArrayFile,
    /// The header fails its checksum or holds impossible values.
    DamagedHeader,
    /// A later release wrote the file.
    NewerVersion {
        /// The file's format version.
        found: u32,
    },
    /// A machine with the other byte order wrote the file.
    ForeignByteOrder,
    /// The array has another size than was asked for.
    WrongSize {
        /// The file's size, in cells.
        found: usize,
    },
    /// The array has another signedness than was asked for.
    WrongSignedness {
        /// The file's signedness.
        found: Signedness,
    },
    /// The disk, a quota or a file size limit has no room for the array.
    NoSpace,
    /// The size is zero, above the limit, or too large to map.
    Size(Error),
    /// Any other failure of the system.
    Io(io::Error),
}

impl From<io::Error> for FileError {
    fn from(error: io::Error) -> Self {
        use io::ErrorKind as Kind;
        match error.kind() {
            Kind::NotFound => Self::NotFound,
            Kind::NotADirectory => Self::MissingFolder,
            Kind::PermissionDenied | Kind::ReadOnlyFilesystem => Self::PermissionDenied,
            Kind::IsADirectory => Self::IsDirectory,
            Kind::StorageFull | Kind::QuotaExceeded | Kind::FileTooLarge => Self::NoSpace,
            Kind::OutOfMemory => Self::Size(Error::OutOfMemory),
            _ => Self::Io(error),
        }
    }
}

impl fmt::Display for FileError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::NotFound => "the file does not exist",
            Self::MissingFolder => "the file's folder does not exist",
            Self::PermissionDenied => "there is no permission to open or create the file",
            Self::IsDirectory => "the path is a directory",
            Self::NotRegularFile => "the path is a FIFO, a socket or a device",
            Self::Empty => "the file is empty",
            Self::Truncated => "the file is truncated",
            Self::NotArrayFile => "the file is not an array file",
            Self::DamagedHeader => "the file's header is damaged",
            Self::ForeignByteOrder => "the file was written with the other byte order",
            Self::NoSpace => "there is no space for the file",
            Self::NewerVersion { found } => {
                return write!(
                    formatter,
                    "the file has format version {found}, which needs a newer release"
                );
            }
            Self::WrongSize { found } => {
                return write!(formatter, "the file's array has another size: {found}");
            }
            Self::WrongSignedness { found } => {
                return write!(
                    formatter,
                    "the file's array has another signedness: {found}"
                );
            }
            Self::Size(error) => return error.fmt(formatter),
            Self::Io(error) => return error.fmt(formatter),
        })
    }
}

impl std::error::Error for FileError {}

/// The result has the nearest [`io::ErrorKind`], and the original error as its cause.
impl From<FileError> for io::Error {
    fn from(error: FileError) -> Self {
        use io::ErrorKind as Kind;
        let kind = match error {
            FileError::Io(error) => return error,
            FileError::NotFound | FileError::MissingFolder => Kind::NotFound,
            FileError::PermissionDenied => Kind::PermissionDenied,
            FileError::IsDirectory => Kind::IsADirectory,
            FileError::NoSpace => Kind::StorageFull,
            FileError::Size(Error::OutOfMemory) => Kind::OutOfMemory,
            FileError::Size(_) | FileError::NotRegularFile => Kind::InvalidInput,
            _ => Kind::InvalidData,
        };
        Self::new(kind, error)
    }
}
