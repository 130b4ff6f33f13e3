//! The errors that a correct program can meet. They are returned as `{ error, detail }`, and the
//! JavaScript engine turns them into the Gleam variants of the same names.

use atomic_array::file::FileError;
use atomic_array::{Error, OpenError, Signedness, StructureError, WaitError};

use crate::convert::Output;
use crate::napi::{Env, Value};
use crate::structures::limiter::number_or_error;
use crate::structures::numbers::size_or_error;

pub struct Failure {
    error: &'static str,
    detail: Detail,
}

enum Detail {
    None,
    Number(f64),
    Text(String),
    /// An error as the structures' exports encode it, and the size of the file's array if the
    /// error is about that size. The size is returned as a third property, `size`.
    Structure {
        encoded: f64,
        size: usize,
    },
}

impl From<FileError> for Failure {
    fn from(error: FileError) -> Self {
        let (error, detail) = match error {
            FileError::NotFound => ("NotFound", Detail::None),
            FileError::MissingFolder => ("MissingFolder", Detail::None),
            FileError::PermissionDenied => ("PermissionDenied", Detail::None),
            FileError::IsDirectory => ("IsDirectory", Detail::None),
            FileError::NotRegularFile => ("NotRegularFile", Detail::None),
            FileError::Empty => ("Empty", Detail::None),
            FileError::Truncated => ("Truncated", Detail::None),
            FileError::NotArrayFile => ("NotArrayFile", Detail::None),
            FileError::DamagedHeader => ("DamagedHeader", Detail::None),
            FileError::ForeignByteOrder => ("ForeignByteOrder", Detail::None),
            FileError::NoSpace => ("NoSpace", Detail::None),
            FileError::NewerVersion { found } => ("NewerVersion", Detail::Number(found.into())),
            FileError::WrongSize { found } => ("WrongSize", Detail::Number(found as f64)),
            FileError::WrongSignedness { found } => {
                let is_signed = found == Signedness::Signed;
                ("WrongSignedness", Detail::Number(is_signed.into()))
            }
            FileError::Size(Error::InvalidSize) => ("InvalidSize", Detail::None),
            FileError::Size(Error::SizeTooLarge) => ("SizeTooLarge", Detail::None),
            FileError::Size(Error::OutOfMemory) => ("OutOfMemory", Detail::None),
            other => ("SystemError", Detail::Text(other.to_string())),
        };
        Self { error, detail }
    }
}

impl From<OpenError> for Failure {
    fn from(error: OpenError) -> Self {
        let (error, detail) = match error {
            OpenError::File(error) => return error.into(),
            OpenError::Structure(error) => {
                let size = match error {
                    StructureError::WrongSize { actual, .. } => actual,
                    _ => 0,
                };
                let encoded = size_or_error(Err(error));
                ("CannotLayOver", Detail::Structure { encoded, size })
            }
            OpenError::Rate(error) => {
                ("CannotSetRate", Detail::Number(number_or_error(Err(error))))
            }
            other => ("SystemError", Detail::Text(other.to_string())),
        };
        Self { error, detail }
    }
}

impl From<WaitError> for Failure {
    fn from(error: WaitError) -> Self {
        Self {
            error: "WaitUnavailable",
            detail: Detail::Text(error.to_string()),
        }
    }
}

impl Output for Failure {
    fn into_value(self, env: Env) -> Value {
        let object = env.object();
        object.set("error", env.string(self.error));
        let detail = match self.detail {
            Detail::None => env.undefined(),
            Detail::Number(number) => env.number(number),
            Detail::Text(text) => env.string(&text),
            Detail::Structure { encoded, size } => {
                object.set("size", size.into_value(env));
                env.number(encoded)
            }
        };
        object.set("detail", detail);
        object
    }
}
