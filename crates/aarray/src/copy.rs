//! `aarray copy`.

use std::io::ErrorKind;
use std::path::PathBuf;

use atomic_array::file::FileError;
use atomic_array::raw::{CopyError, Reader};

use crate::failure::Failure;
use crate::source::unreadable;

#[derive(clap::Args)]
pub struct Arguments {
    /// The file to copy
    from: PathBuf,
    /// The path of the copy
    to: PathBuf,
    /// Replace TO if it exists and no program has it open. TO keeps its owner, group and permissions
    #[arg(short, long)]
    force: bool,
}

pub fn run(Arguments { from, to, force }: &Arguments) -> Result<(), Failure> {
    let reader = Reader::open(from).map_err(|error| unreadable(from, error))?;
    reader.copy_to(to, *force).map_err(|error| match error {
        CopyError::Source(error) => unreadable(from, error),
        CopyError::Target(FileError::Io(error)) if error.kind() == ErrorKind::AlreadyExists => {
            Failure::file(to, "the file exists; --force replaces it")
        }
        CopyError::Target(error) => Failure::file(to, error),
    })
}
