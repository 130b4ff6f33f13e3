//! The items of `process.rs` for a system such as Windows, which has no `fork` and does not
//! reuse the numbers of closed streams.

use std::fs::File;
use std::io;
use std::path::PathBuf;

pub fn generation() -> usize {
    0
}

pub fn open(opener: impl FnOnce() -> io::Result<File>) -> io::Result<File> {
    opener()
}

pub type Reopen = fn(&File) -> io::Result<File>;

pub struct Unshared(File);

impl Unshared {
    pub fn new(opener: impl FnOnce() -> io::Result<File>, _: Option<Reopen>) -> io::Result<Self> {
        opener().map(Self)
    }

    /// Does nothing. The next process to open the array removes the file.
    pub fn remove_at_exit(&self, _: PathBuf) {}

    pub fn get(&self) -> Option<&File> {
        Some(&self.0)
    }
}
