//! Label values and help texts as Prometheus's text format writes them.

use atomic_array_core::Cells;
use atomic_array_core::metrics::packed_length;

/// What an export writes in place of `byte` in a label value, if the byte needs an escape.
fn escape_of(byte: u8) -> Option<&'static str> {
    match byte {
        b'\\' => Some(r"\\"),
        b'\n' => Some(r"\n"),
        b'"' => Some("\\\""),
        _ => None,
    }
}

/// A help text with its escapes. Unlike a label value, it keeps its quotes as they are.
pub(super) fn escape_help(help: &str) -> String {
    help.replace('\\', r"\\").replace('\n', r"\n")
}

/// Writes what stands between the braces of a family's series: `method="GET",status="200"`.
pub(super) struct LabelWriter {
    /// The text before each value: `method="` and `,status="`.
    openings: Vec<String>,
}

impl LabelWriter {
    pub(super) fn new(labels: &[String]) -> Self {
        let opening = |(position, label)| match position {
            0 => format!("{label}=\""),
            _ => format!(",{label}=\""),
        };
        Self {
            openings: labels.iter().enumerate().map(opening).collect(),
        }
    }

    /// The text for these label `values`.
    pub(super) fn text_of(&self, values: &[String]) -> String {
        let mut text = Vec::new();
        for (opening, value) in self.openings.iter().zip(values) {
            text.extend_from_slice(opening.as_bytes());
            push_escaped(&mut text, value.as_bytes());
            text.push(b'"');
        }
        into_text(text)
    }

    /// The most bytes that [`push_packed`](Self::push_packed) needs for these `values`.
    pub(super) fn room_for(&self, values: Cells<'_>) -> usize {
        // A cell has six bytes of text, which escapes can double, and may end with a quote.
        const MOST_BYTES_PER_CELL: usize = 13;
        let openings: usize = self.openings.iter().map(String::len).sum();
        openings + MOST_BYTES_PER_CELL * values.size()
    }

    /// Appends the text for a series' packed label `values`. Returns false, perhaps after
    /// appending a part, unless there is one value for each label.
    pub(super) fn push_packed(&self, text: &mut Vec<u8>, values: Cells<'_>) -> bool {
        let mut cells = values.values();
        for opening in &self.openings {
            text.extend_from_slice(opening.as_bytes());
            loop {
                let Some(cell) = cells.next() else {
                    return false;
                };
                let (length, is_last) = packed_length(cell);
                push_cell(text, cell.to_le_bytes(), length);
                if is_last {
                    break;
                }
            }
            text.push(b'"');
        }
        cells.len() == 0
    }
}

/// Appends the first `length` of a cell's `bytes`.
#[inline]
fn push_cell(text: &mut Vec<u8>, bytes: [u8; 8], length: usize) {
    // With no early exit, the compiler can test all eight bytes at once.
    let needs_escape = |any, byte| any | (byte == b'\\') | (byte == b'\n') | (byte == b'"');
    if bytes.into_iter().fold(false, needs_escape) {
        push_escaped(text, &bytes[..length]);
    } else {
        // Copying all eight bytes is one instruction, while copying a few is a call.
        let end = text.len() + length;
        text.extend_from_slice(&bytes);
        text.truncate(end);
    }
}

fn push_escaped(text: &mut Vec<u8>, value: &[u8]) {
    for &byte in value {
        match escape_of(byte) {
            Some(escape) => text.extend_from_slice(escape.as_bytes()),
            None => text.push(byte),
        }
    }
}

/// The `bytes` as a string of the same length. Only overwritten cells hold bytes that are
/// not UTF-8, and each of those becomes a question mark.
pub(super) fn into_text(bytes: Vec<u8>) -> String {
    String::from_utf8(bytes).unwrap_or_else(|error| {
        let mend = |chunk: std::str::Utf8Chunk<'_>| {
            chunk.valid().to_owned() + &"?".repeat(chunk.invalid().len())
        };
        error.as_bytes().utf8_chunks().map(mend).collect()
    })
}
