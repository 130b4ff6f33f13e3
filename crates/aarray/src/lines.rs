//! Keys or values, from the arguments or else from the lines of standard input.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, BufRead, BufReader, ErrorKind, Read, Write};
use std::path::Path;

use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::failure::Failure;

const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

/// One argument, or one line without its ending.
#[derive(Clone, Copy)]
pub struct Item<'a> {
    pub bytes: &'a [u8],
    /// The position of the argument or line, counted from 1. Blank lines are counted too.
    pub number: u64,
}

/// Calls `visit` with each argument or, if there are none, with each line that is not blank.
///
/// `out` is flushed before any wait for input, so that the command passes lines on at once
/// when it stands in a pipeline.
pub fn for_each<W: Write>(
    arguments: &[OsString],
    out: &mut W,
    mut visit: impl FnMut(Item<'_>, &mut W) -> Result<(), Failure>,
) -> Result<(), Failure> {
    if !arguments.is_empty() {
        return (1..).zip(arguments).try_for_each(|(number, argument)| {
            let bytes = argument.as_encoded_bytes();
            visit(Item { bytes, number }, out)
        });
    }
    // UTF-16 with a byte-order mark becomes UTF-8. Any other bytes stay as they are.
    let decoded = DecodeReaderBytesBuilder::new()
        .utf8_passthru(true)
        .strip_bom(true)
        .build(io::stdin().lock());
    let mut lines = LineReader {
        input: BufReader::new(decoded),
        follows_carriage_return: false,
    };
    let (mut line, mut number) = (Vec::new(), 0);
    while lines.read_line(&mut line, out)? {
        number += 1;
        // When files have been concatenated, each one's first line may have a byte-order mark.
        let bytes = line.strip_prefix(BYTE_ORDER_MARK).unwrap_or(&line);
        if !bytes.trim_ascii().is_empty() {
            visit(Item { bytes, number }, out)?;
        }
    }
    Ok(())
}

/// Whether the input is sure to end. Arguments and regular files are; a pipe may go on for ever.
pub fn is_finite(arguments: &[OsString]) -> bool {
    #[cfg(unix)]
    let input = std::os::fd::AsFd::as_fd(&io::stdin()).try_clone_to_owned();
    #[cfg(windows)]
    let input = std::os::windows::io::AsHandle::as_handle(&io::stdin()).try_clone_to_owned();
    let metadata = input.and_then(|input| File::from(input).metadata());
    !arguments.is_empty() || metadata.is_ok_and(|metadata| metadata.is_file())
}

/// Reads lines that end with LF, CRLF or a lone CR.
struct LineReader<R> {
    input: BufReader<R>,
    /// Whether the last byte read was a CR. If the next byte is an LF, the two are one ending.
    follows_carriage_return: bool,
}

impl<R: Read> LineReader<R> {
    /// Replaces `line` with the next line, without its ending. Returns false when the input ends.
    fn read_line(&mut self, line: &mut Vec<u8>, out: &mut impl Write) -> Result<bool, Failure> {
        line.clear();
        loop {
            if self.input.buffer().is_empty() {
                out.flush()?;
            }
            let buffer = match self.input.fill_buf() {
                Ok([]) => return Ok(!line.is_empty()),
                Ok(buffer) => buffer,
                Err(error) if error.kind() == ErrorKind::Interrupted => continue,
                Err(error) => return Err(Failure::file(Path::new("standard input"), error)),
            };
            if std::mem::take(&mut self.follows_carriage_return) && buffer[0] == b'\n' {
                self.input.consume(1);
                continue;
            }
            let ending = buffer.iter().position(|byte| matches!(byte, b'\n' | b'\r'));
            let length = ending.unwrap_or(buffer.len());
            line.extend_from_slice(&buffer[..length]);
            self.follows_carriage_return = buffer.get(length) == Some(&b'\r');
            self.input.consume(length + usize::from(ending.is_some()));
            if ending.is_some() {
                return Ok(true);
            }
        }
    }
}
