//! Writing to a pipe whose reader may leave early, as `head` does.

use std::io::{self, ErrorKind, Write};

/// Turns a broken pipe into `Ok(None)`.
pub fn unless_closed<T>(result: io::Result<T>) -> io::Result<Option<T>> {
    match result {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(None),
        result => result.map(Some),
    }
}

/// A writer that discards its output once the pipe is closed, so that a verb can finish its work.
pub struct Closable<W> {
    out: W,
    is_closed: bool,
}

impl<W> Closable<W> {
    pub fn new(out: W) -> Self {
        Self {
            out,
            is_closed: false,
        }
    }

    pub fn is_closed(&self) -> bool {
        self.is_closed
    }
}

impl<W: Write> Write for Closable<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if !self.is_closed {
            self.is_closed = unless_closed(self.out.write_all(bytes))?.is_none();
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        if !self.is_closed {
            self.is_closed = unless_closed(self.out.flush())?.is_none();
        }
        Ok(())
    }
}
