//! Why the command stopped.

use std::path::{Path, PathBuf};
use std::{fmt, io};

pub enum Failure {
    File { path: PathBuf, reason: String },
    Output(io::Error),
}

impl Failure {
    pub fn of(path: &Path, reason: impl fmt::Display) -> Self {
        Self::File {
            path: path.to_owned(),
            reason: reason.to_string(),
        }
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::Output(error)
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::File { path, reason } => write!(formatter, "{}: {reason}", path.display()),
            Self::Output(error) => write!(formatter, "cannot write the output: {error}"),
        }
    }
}
