//! `aarray watch`.

mod cells;
mod structures;

use std::io::{self, Write};
use std::thread;
use std::time::{Duration, Instant};

use atomic_array::Kind;
use atomic_array::raw::Reader;

use self::cells::CellWatcher;
use self::structures::StructureWatcher;
use crate::duration;
use crate::failure::Failure;
use crate::format::{self, Format};
use crate::source::{Source, unreadable};
use crate::target::kind_of;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    source: Source,
    /// The time between looks, such as 500ms or 1m. A number alone is seconds
    #[arg(short, long, value_name = "DURATION", default_value = "1s", value_parser = duration::parse_interval)]
    interval: Duration,
    /// Stop after this many intervals
    #[arg(short, long)]
    count: Option<u64>,
    #[command(flatten)]
    format: format::FormatFlags,
}

#[derive(Clone, Copy)]
struct Poll {
    format: Format,
    /// Since the first look.
    seconds: f64,
    /// The seconds since the one before.
    elapsed: f64,
}

trait Watcher {
    fn header(&self, format: Format) -> String;
    /// Prints what has happened since the look before.
    fn poll(&mut self, reader: &Reader, poll: Poll, out: &mut dyn Write) -> Result<(), Failure>;
}

/// `None` if its cells are to be watched.
fn watched_kind(source: &Source, reader: &Reader) -> Result<Option<Kind>, Failure> {
    let start = reader
        .view(2)
        .map_err(|error| unreadable(&source.file, error))?;
    Ok(kind_of(start.cells()).filter(|_| source.range.is_none()))
}

pub fn run(arguments: &Arguments, out: &mut impl Write) -> Result<(), Failure> {
    let (source, format) = (&arguments.source, arguments.format.chosen());
    let first = source.open()?;
    let mut watcher: Box<dyn Watcher> = match watched_kind(source, &first)? {
        Some(kind) => Box::new(StructureWatcher::new(&source.file, kind)),
        None => Box::new(CellWatcher::new(source, source.cells(&first)?)?),
    };
    let started = Instant::now();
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

    let mut last_poll = started;
    for _ in 0..arguments.count.unwrap_or(u64::MAX) {
        out.flush()?;
        sleep_until(last_poll + arguments.interval)?;
        // Opened anew, to follow a file that is replaced and to notice one that is removed.
        let reader = source.open()?;
        if (reader.size(), reader.signedness()) != (first.size(), first.signedness()) {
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
