//! `aarray watch`.

mod cells;
mod structures;
mod watcher;

use std::io::{self, Write};
use std::thread;
use std::time::{Duration, Instant};

use atomic_array::Kind;
use atomic_array::raw::Reader;

use self::cells::CellWatcher;
use self::structures::StructureWatcher;
use self::watcher::{Poll, Watcher};
use crate::duration;
use crate::failure::Failure;
use crate::format;
use crate::source::{Source, unreadable};
use crate::target::kind_of;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    source: Source,
    /// The time between readings, such as 500ms or 1m. A number without a unit means seconds
    #[arg(short, long, value_name = "DURATION", default_value = "1s", value_parser = duration::parse_interval)]
    interval: Duration,
    /// Stop after this many intervals [default: never]
    #[arg(short, long)]
    count: Option<u64>,
    #[command(flatten)]
    format: format::FormatFlags,
}

/// The kind of structure to watch, or `None` to watch raw cells.
fn watched_kind(source: &Source, reader: &Reader) -> Result<Option<Kind>, Failure> {
    let start = reader
        .view(2)
        .map_err(|error| unreadable(&source.file, error))?;
    Ok(kind_of(start.cells()).filter(|_| source.range.is_none()))
}

pub fn run(arguments: &Arguments, out: &mut impl Write) -> Result<(), Failure> {
    let (source, format) = (&arguments.source, arguments.format.chosen());
    let first = source.open()?;
    let kind = watched_kind(source, &first)?;
    let mut watcher: Box<dyn Watcher> = match kind {
        Some(kind) => Box::new(StructureWatcher::new(&source.file, kind)),
        None => Box::new(CellWatcher::new(source, source.cells(&first)?)?),
    };
    let started = Instant::now();
    // The first poll only records the starting values, so its output is discarded.
    watcher.poll(
        &first,
        Poll {
            format,
            seconds: 0.0,
            elapsed: 1.0,
        },
        &mut io::sink(),
    )?;
    write!(out, "{}", watcher.header(format))?;
    let cell_layout = (first.size(), first.signedness());
    // Keeping the file open would hold on to its disk space after it has been replaced.
    drop(first);

    let mut last_poll = started;
    for _ in 0..arguments.count.unwrap_or(u64::MAX) {
        out.flush()?;
        sleep_until(last_poll + arguments.interval)?;
        // The file is opened again for each poll, to follow it if it is replaced and to notice if
        // it is removed.
        let reader = source.open()?;
        // A registry is followed by the names of its series, so a fresh start may change its size.
        let has_same_cells = (reader.size(), reader.signedness()) == cell_layout;
        if !has_same_cells && kind != Some(Kind::Metrics) {
            let reason = "the file was replaced by an array of another size or signedness";
            return Err(Failure::file(&source.file, reason));
        }
        let now = Instant::now();
        let (seconds, elapsed) = (
            (now - started).as_secs_f64(),
            (now - last_poll).as_secs_f64(),
        );
        last_poll = now;
        watcher.poll(
            &reader,
            Poll {
                format,
                seconds,
                elapsed,
            },
            out,
        )?;
    }
    Ok(())
}

/// Sleeps until `deadline`, or fails with a broken pipe as soon as the output's reader has gone.
///
/// While no cell changes, nothing is written, so there is no failed write to reveal a closed pipe.
fn sleep_until(deadline: Instant) -> io::Result<()> {
    let left = || deadline.saturating_duration_since(Instant::now());
    #[cfg(unix)]
    {
        let mut output = libc::pollfd {
            fd: libc::STDOUT_FILENO,
            events: 0,
            revents: 0,
        };
        // SAFETY: the pointer is to one live `pollfd`, and the count is 1.
        unsafe { libc::poll(&raw mut output, 1, left().as_millis() as libc::c_int) };
        if output.revents & (libc::POLLERR | libc::POLLHUP) != 0 {
            return Err(io::ErrorKind::BrokenPipe.into());
        }
    }
    thread::sleep(left());
    Ok(())
}
