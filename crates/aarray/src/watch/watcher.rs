//! What the watchers of cells and of structures have in common.

use std::io::Write;

use atomic_array::raw::Reader;

use crate::failure::Failure;
use crate::format::Format;

/// One reading of the file.
#[derive(Clone, Copy)]
pub struct Poll {
    pub format: Format,
    /// The seconds since the first poll.
    pub seconds: f64,
    /// The seconds since the previous poll.
    pub elapsed: f64,
}

/// Remembers what a file held at the previous poll, in order to report what has changed.
pub trait Watcher {
    fn header(&self, format: Format) -> String;
    /// Reads the file, and prints what has changed since the previous poll.
    fn poll(&mut self, reader: &Reader, poll: Poll, out: &mut dyn Write) -> Result<(), Failure>;
}
