//! Watching an array's cells.

use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;

use atomic_array::raw::Reader;
use tempfile::SpooledTempFile;

use super::watcher::{Poll, Watcher};
use crate::facts::JsonInteger;
use crate::failure::Failure;
use crate::format::Format;
use crate::source::Source;

/// The previous values go to a temporary file when they need more bytes than this.
const MAX_BYTES_IN_MEMORY: usize = 16 << 20;

impl Watcher for CellWatcher<'_> {
    fn header(&self, format: Format) -> String {
        match format {
            Format::Text => format!(
                "{:>9}  {:>10}  {:>20}  {:>12}  {:>14}\n",
                "seconds", "cell", "value", "change", "per second"
            ),
            Format::Csv => "seconds,cell,value,change,per_second\n".into(),
            Format::Json => String::new(),
        }
    }

    fn poll(
        &mut self,
        reader: &Reader,
        Poll {
            format,
            seconds,
            elapsed,
        }: Poll,
        out: &mut dyn Write,
    ) -> Result<(), Failure> {
        let signedness = reader.signedness();
        self.update(reader, |cell, old, new| {
            // The change is taken modulo 2^64, so a counter that wraps is still seen to rise.
            let (value, change) = (signedness.read(new), new.wrapping_sub(old).cast_signed());
            let rate = change as f64 / elapsed;
            match format {
                Format::Text => writeln!(out, "{seconds:>9.2}  {cell:>10}  {value:>20}  {change:>+12}  {rate:>12.2}/s"),
                Format::Csv => writeln!(out, "{seconds:.3},{cell},{value},{change},{rate:.6}"),
                Format::Json => {
                    let (value, change) = (JsonInteger(value), JsonInteger(change.into()));
                    writeln!(out, r#"{{"seconds":{seconds:.3},"cell":{cell},"value":{value},"change":{change},"per_second":{rate:.6}}}"#)
                }
            }
        })
    }
}

/// Watches a range of cells, and keeps each one's value from the previous poll.
pub struct CellWatcher<'a> {
    source: &'a Source,
    cells: Range<usize>,
    previous: SpooledTempFile,
}

impl<'a> CellWatcher<'a> {
    /// Starts with every previous value at zero, which takes no space in a temporary file.
    pub fn new(source: &'a Source, cells: Range<usize>) -> Result<Self, Failure> {
        let mut previous = SpooledTempFile::new(MAX_BYTES_IN_MEMORY);
        previous
            .set_len(cells.len() as u64 * 8)
            .map_err(temporary_file_failure)?;
        Ok(Self {
            source,
            cells,
            previous,
        })
    }

    /// Reads the cells, and calls `report` with the index, old bits and new bits of each that changed.
    fn update(
        &mut self,
        reader: &Reader,
        mut report: impl FnMut(usize, u64, u64) -> io::Result<()>,
    ) -> Result<(), Failure> {
        let mut values = Vec::new();
        for window in self.source.windows(reader, self.cells.clone()) {
            let (start, window) = window?;
            let position = SeekFrom::Start((start - self.cells.start) as u64 * 8);
            values.resize(window.values().len(), [0; 8]);
            self.previous
                .seek(position)
                .and_then(|_| self.previous.read_exact(values.as_flattened_mut()))
                .map_err(temporary_file_failure)?;
            let mut has_changed = false;
            for ((cell, new), old) in (start..).zip(window.values()).zip(&mut values) {
                if new != u64::from_ne_bytes(*old) {
                    report(cell, u64::from_ne_bytes(*old), new)?;
                    (*old, has_changed) = (new.to_ne_bytes(), true);
                }
            }
            if has_changed {
                self.previous
                    .seek(position)
                    .and_then(|_| self.previous.write_all(values.as_flattened()))
                    .map_err(temporary_file_failure)?;
            }
        }
        Ok(())
    }
}

fn temporary_file_failure(error: io::Error) -> Failure {
    let reason = format!(
        "cannot keep the previous values here; set TMPDIR, or watch a smaller --range: {error}"
    );
    Failure::file(&std::env::temp_dir(), reason)
}
