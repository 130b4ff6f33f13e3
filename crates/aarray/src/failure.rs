//! How the command ends: with an answer or with a failure, each of which has an exit status.

use std::path::{Path, PathBuf};
use std::{fmt, io};

/// The outcome of a verb that ran to its end. The discriminant is the exit status.
#[derive(Clone, Copy)]
pub enum Answer {
    Yes = 0,
    No = 3,
}

impl From<bool> for Answer {
    fn from(is_yes: bool) -> Self {
        if is_yes { Self::Yes } else { Self::No }
    }
}

/// Why a verb could not do its work.
pub enum Failure {
    /// An argument or a line of input is wrong.
    Argument(String),
    /// A file cannot be used.
    File { path: PathBuf, reason: String },
    /// Standard output cannot be written.
    Output(io::Error),
    /// The output was closed while keys were still arriving. The number is the first line left out.
    Unfinished(u64),
}

impl Failure {
    pub fn argument(reason: impl fmt::Display) -> Self {
        Self::Argument(reason.to_string())
    }

    pub fn status(&self) -> u8 {
        match self {
            Self::Argument(_) => 2,
            Self::File { .. } | Self::Output(_) | Self::Unfinished(_) => 1,
        }
    }

    pub fn file(path: &Path, reason: impl fmt::Display) -> Self {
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
            Self::Argument(reason) => formatter.write_str(reason),
            Self::File { path, reason } => write!(formatter, "{}: {reason}", path.display()),
            Self::Output(error) => write!(formatter, "cannot write the output: {error}"),
            Self::Unfinished(line) => write!(
                formatter,
                "the output was closed, so the keys from line {line} on were not processed"
            ),
        }
    }
}
