//! `aarray`: looks inside array files and steers them, while other programs use them.

mod bloom;
mod cell;
mod copy;
mod create;
mod duration;
mod escape;
mod facts;
mod failure;
#[cfg(unix)]
mod fatal;
mod format;
mod histogram;
mod limiter;
mod lines;
mod metrics;
mod pipe;
mod show;
mod source;
mod summary;
mod target;
mod update;
mod watch;

use std::io::{self, BufWriter, ErrorKind, Write};
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use crate::failure::{Answer, Failure};

/// Looks inside the files of atomic_array and steers them, while other programs use them.
#[derive(Parser)]
#[command(name = "aarray", version, after_help = STATUSES)]
enum Command {
    /// Make a file, or check that the one which is there has these parameters
    Create(create::Arguments),
    /// Print what a file holds
    ///
    /// A structure is shown in its own terms; --range gives its cells.
    Show(show::Arguments),
    /// Print what changes, with its rate per second
    ///
    /// That is an array's cells, a registry's series, a histogram's percentiles in each
    /// interval, a limiter's active keys or a filter's keys. --range gives cells.
    Watch(watch::Arguments),
    /// Print Prometheus's text for registries, and gauges for other structures
    Metrics(metrics::Arguments),
    /// Make a whole, valid copy of a file while others write to it
    ///
    /// Each cell is read atomically, but the copy is not a snapshot of one
    /// instant. It appears only once it is complete and on the device.
    Copy(copy::Arguments),
    /// Array: print a cell
    Get(cell::CellAddress),
    /// Array: write a cell
    Set(cell::CellAndValue),
    /// Array: add to a cell, wrapping, and print its new value
    Add(cell::CellAndValue),
    /// Array: if a cell holds a value, sleep until it is notified
    Wait(cell::Wait),
    /// Array: wake those who wait on a cell, and print how many there were
    Notify(cell::Notify),
    /// Limiter: take tokens from a key
    Take(limiter::Take),
    /// Limiter: say what `take` would, and change nothing
    Peek(limiter::Request),
    /// Limiter: give a key its whole burst back
    Reset(limiter::Key),
    /// Limiter: change the rate for every process. Each key keeps its debt
    SetRate(limiter::SetRate),
    /// Limiter, histogram or filter: forget every key or value
    Clear(target::Target),
    /// Filter: add keys
    Insert(bloom::Insert),
    /// Filter: print those keys that it probably has
    #[command(visible_alias = "query")]
    Contains(bloom::Keys),
    /// Histogram: count values, or none if one is bad
    Record(histogram::Arguments),
    /// Registry: change a series, and print its new value
    Update(update::Arguments),
    /// Print a shell's completions
    Completions { shell: clap_complete::Shell },
}

const STATUSES: &str =
    "The status is 0, or 1 for a file that cannot be used, 2 for bad arguments, and 3 for \"no\".
show, watch, metrics, get, peek, contains and a copy's source need only permission to read.";

fn run(command: Command, out: &mut impl Write) -> Result<Answer, Failure> {
    match command {
        Command::Wait(arguments) => return cell::wait(&arguments, out),
        Command::Take(arguments) => return limiter::take(&arguments, out),
        Command::Peek(arguments) => return limiter::peek(&arguments, out),
        Command::Contains(arguments) => return bloom::contains(&arguments, out),
        Command::Create(arguments) => create::run(&arguments)?,
        Command::Show(arguments) => show::run(&arguments, out)?,
        Command::Watch(arguments) => watch::run(&arguments, out)?,
        Command::Metrics(arguments) => metrics::run(&arguments, out)?,
        Command::Copy(arguments) => copy::run(&arguments)?,
        Command::Get(arguments) => cell::get(&arguments, out)?,
        Command::Set(arguments) => cell::set(&arguments)?,
        Command::Add(arguments) => cell::add(&arguments, out)?,
        Command::Notify(arguments) => cell::notify(&arguments, out)?,
        Command::Reset(arguments) => limiter::reset(&arguments)?,
        Command::SetRate(arguments) => limiter::set_rate(&arguments, out)?,
        Command::Clear(target) => target.clear()?,
        Command::Insert(arguments) => bloom::insert(&arguments, out)?,
        Command::Record(arguments) => histogram::record(&arguments)?,
        Command::Update(arguments) => update::run(&arguments, out)?,
        Command::Completions { shell } => {
            // The generator panics if it cannot write.
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Command::command(), "aarray", &mut script);
            out.write_all(&script)?;
        }
    }
    Ok(Answer::Yes)
}

fn main() -> ExitCode {
    #[cfg(unix)]
    fatal::catch_lost_pages();
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    let ended = run(Command::parse(), &mut out);
    // A reader that has left must not change an answer or hide a failure.
    let flushed = pipe::unless_closed(out.flush()).map_err(Failure::Output);
    match ended.and_then(|answer| flushed.map(|_| answer)) {
        Ok(answer) => ExitCode::from(answer as u8),
        // Only verbs whose whole job is to print stop at a closed pipe, so nothing is left undone.
        Err(Failure::Output(error)) if error.kind() == ErrorKind::BrokenPipe => ExitCode::SUCCESS,
        Err(failure) => {
            _ = writeln!(
                io::stderr(),
                "aarray: {}",
                escape::for_terminal(&failure.to_string())
            );
            ExitCode::from(failure.status())
        }
    }
}
