//! `aarray watch`.

use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::thread;
use std::time::{Duration, Instant};

use atomic_array::raw::Reader;
use tempfile::SpooledTempFile;

use crate::failure::Failure;
use crate::format::{self, Exact, Format};
use crate::source::Source;

/// The previous values go to a temporary file when they need more bytes than this.
const MEMORY: usize = 16 << 20;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    source: Source,
    /// The seconds between looks
    #[arg(short, long, value_name = "SECONDS", default_value = "1", value_parser = seconds)]
    interval: Duration,
    /// Stop after this many intervals
    #[arg(short, long)]
    count: Option<u64>,
    #[command(flatten)]
    format: format::Flags,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text
        .parse()
        .ok()
        .filter(|seconds| (0.001..=1e6).contains(seconds));
    seconds
        .map(Duration::from_secs_f64)
        .ok_or("an interval is from 0.001 to 1000000 seconds")
}

pub fn run(arguments: &Arguments, out: &mut impl Write) -> Result<(), Failure> {
    let (source, format) = (&arguments.source, arguments.format.chosen());
    let first = source.open()?;
    let signedness = first.signedness();
    let mut previous = Previous::of(source, source.cells(&first)?)?;
    let started = Instant::now();
    previous.update(&first, |_, _, _| Ok(()))?;
    match format {
        Format::Text => writeln!(
            out,
            "{:>9}  {:>10}  {:>20}  {:>12}  {:>14}",
            "seconds", "cell", "value", "change", "per second"
        )?,
        Format::Csv => writeln!(out, "seconds,cell,value,change,per_second")?,
        Format::Json => {}
    }

    let mut looked = started;
    for _ in 0..arguments.count.unwrap_or(u64::MAX) {
        out.flush()?;
        sleep_until(looked + arguments.interval)?;
        // Opened anew, to follow a file that is replaced and to notice one that is removed.
        let reader = source.open()?;
        if (reader.size(), reader.signedness()) != (first.size(), signedness) {
            let reason = "the file was replaced by an array of another size or signedness";
            return Err(Failure::of(&source.file, reason));
        }
        let now = Instant::now();
        let (seconds, elapsed) = ((now - started).as_secs_f64(), (now - looked).as_secs_f64());
        looked = now;
        previous.update(&reader, |cell, old, new| {
            // The shorter way round, so that a counter which wraps has still risen.
            let (value, change) = (signedness.read(new), new.wrapping_sub(old).cast_signed());
            let rate = change as f64 / elapsed;
            match format {
                Format::Text => writeln!(out, "{seconds:>9.2}  {cell:>10}  {value:>20}  {change:>+12}  {rate:>12.2}/s"),
                Format::Csv => writeln!(out, "{seconds:.3},{cell},{value},{change},{rate:.6}"),
                Format::Json => {
                    let (value, change) = (Exact(value), Exact(change.into()));
                    writeln!(out, r#"{{"seconds":{seconds:.3},"cell":{cell},"value":{value},"change":{change},"per_second":{rate:.6}}}"#)
                }
            }
        })?;
    }
    Ok(())
}

/// The values at the last look.
struct Previous<'a> {
    source: &'a Source,
    cells: Range<usize>,
    store: SpooledTempFile,
}

impl<'a> Previous<'a> {
    /// All zeros, which take no space in a temporary file.
    fn of(source: &'a Source, cells: Range<usize>) -> Result<Self, Failure> {
        let mut store = SpooledTempFile::new(MEMORY);
        store.set_len(cells.len() as u64 * 8).map_err(no_store)?;
        Ok(Self {
            source,
            cells,
            store,
        })
    }

    /// Looks again, and reports each cell that differs with its old and new bits.
    fn update(
        &mut self,
        reader: &Reader,
        mut report: impl FnMut(usize, u64, u64) -> io::Result<()>,
    ) -> Result<(), Failure> {
        let mut values = Vec::new();
        for window in self.source.windows(reader, self.cells.clone()) {
            let (start, window) = window?;
            let place = SeekFrom::Start((start - self.cells.start) as u64 * 8);
            values.resize(window.values().len(), [0; 8]);
            self.store
                .seek(place)
                .and_then(|_| self.store.read_exact(values.as_flattened_mut()))
                .map_err(no_store)?;
            let mut has_changed = false;
            for ((cell, new), old) in (start..).zip(window.values()).zip(&mut values) {
                if new != u64::from_ne_bytes(*old) {
                    report(cell, u64::from_ne_bytes(*old), new)?;
                    (*old, has_changed) = (new.to_ne_bytes(), true);
                }
            }
            if has_changed {
                self.store
                    .seek(place)
                    .and_then(|_| self.store.write_all(values.as_flattened()))
                    .map_err(no_store)?;
            }
        }
        Ok(())
    }
}

fn no_store(error: io::Error) -> Failure {
    let reason = format!(
        "cannot keep the previous values here; set TMPDIR, or watch a smaller --range: {error}"
    );
    Failure::of(&std::env::temp_dir(), reason)
}

/// Ends early with an error if the reader of the output goes. While no cell
/// changes nothing is written, so no failed write would say so.
fn sleep_until(deadline: Instant) -> io::Result<()> {
    let left = || deadline.saturating_duration_since(Instant::now());
    #[cfg(unix)]
    {
        let mut output = libc::pollfd {
            fd: libc::STDOUT_FILENO,
            events: 0,
            revents: 0,
        };
        // SAFETY: the pointer is to one entry.
        unsafe { libc::poll(&raw mut output, 1, left().as_millis() as libc::c_int) };
        if output.revents & (libc::POLLERR | libc::POLLHUP) != 0 {
            return Err(io::ErrorKind::BrokenPipe.into());
        }
    }
    thread::sleep(left());
    Ok(())
}
