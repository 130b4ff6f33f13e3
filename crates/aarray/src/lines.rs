//! Keys or values, from the arguments or else from standard input.

use std::ffi::OsString;
use std::io::{self, BufRead, BufReader, Write};
use std::path::Path;

use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::failure::Failure;

const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

/// Gives `act` each argument or, if there is none, each line. What it has written is
/// flushed before any wait for input, so that the command can stand in a live pipe.
pub fn each<W: Write>(
    arguments: &[OsString],
    out: &mut W,
    mut act: impl FnMut(&[u8], &mut W) -> Result<(), Failure>,
) -> Result<(), Failure> {
    if !arguments.is_empty() {
        return arguments
            .iter()
            .try_for_each(|argument| act(argument.as_encoded_bytes(), out));
    }
    // UTF-16 that has its mark becomes UTF-8. Any other bytes stay as they are.
    let decoded = DecodeReaderBytesBuilder::new()
        .utf8_passthru(true)
        .strip_bom(true)
        .build(io::stdin().lock());
    let (mut input, mut line) = (BufReader::new(decoded), Vec::new());
    loop {
        if !input.buffer().contains(&b'\n') {
            out.flush()?;
        }
        line.clear();
        let read = input.read_until(b'\n', &mut line);
        if read.map_err(|error| Failure::of(Path::new("standard input"), error))? == 0 {
            return Ok(());
        }
        // Files that were joined have a mark at the start of each.
        let text = line.strip_prefix(BYTE_ORDER_MARK).unwrap_or(&line);
        let text = text.strip_suffix(b"\n").unwrap_or(text);
        act(text.strip_suffix(b"\r").unwrap_or(text), out)?;
    }
}
