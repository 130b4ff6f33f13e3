//! `aarray` inspects and changes atomic_array's files, while other programs have them open.

mod bloom;
mod cell;
mod clear;
mod copy;
mod create;
mod decimal;
mod duration;
mod escape;
mod facts;
mod failure;
#[cfg(unix)]
mod fatal;
mod format;
mod histogram;
mod label;
mod limiter;
mod lines;
mod metrics;
mod pipe;
mod remove;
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

/// Inspects and changes atomic_array's files, while other programs have them open.
#[derive(Parser)]
#[command(name = "aarray", version, after_help = AFTER_HELP)]
enum Command {
    /// Create a file, or check that an existing file has the given parameters
    Create(create::Arguments),
    /// Print what a file holds
    ///
    /// A plain array is printed cell by cell. A limiter, histogram, Bloom filter or registry is
    /// summarised; add --range to see its cells.
    Show(show::Arguments),
    /// Print what changes in a file, at regular intervals
    ///
    /// This follows an array's cells, a registry's series, a histogram's percentiles in each
    /// interval, or the number of keys in a limiter or Bloom filter. Add --range to follow a
    /// structure's cells instead.
    Watch(watch::Arguments),
    /// Print files in Prometheus's text format
    ///
    /// A registry gives its own series. A limiter, histogram or Bloom filter gives gauges that
    /// describe it, with the file's path in the label "file".
    Metrics(metrics::Arguments),
    /// Copy a file safely while other programs write to it
    ///
    /// Each cell is read atomically, but the copy is not a snapshot of one instant. The copy
    /// appears only once it is complete and has been written to the disk.
    Copy(copy::Arguments),
    /// Array: print a cell's value
    Get(cell::CellAddress),
    /// Array: write a value to a cell
    Set(cell::CellAndValue),
    /// Array: add to a cell, wrapping on overflow, and print its new value
    Add(cell::CellAndValue),
    /// Array: if a cell holds the given value, sleep until the cell is notified
    Wait(cell::Wait),
    /// Array: wake a cell's waiters, and print how many were woken
    Notify(cell::Notify),
    /// Limiter: take tokens from a key. The status is 3 if they are denied
    Take(limiter::Take),
    /// Limiter: print what `take` would answer, without taking anything
    Peek(limiter::Request),
    /// Limiter: give a key its whole burst back
    Reset(limiter::Key),
    /// Limiter: change the rate for every process. Each key keeps the tokens that it has spent
    SetRate(limiter::SetRate),
    /// Empty a limiter, histogram, Bloom filter or registry
    ///
    /// A limiter keeps its rate, and every key gets its whole burst back. A registry loses its
    /// series and its declarations, and is emptied only if no program has it open.
    Clear(target::Target),
    /// Bloom filter: add keys
    Insert(bloom::Insert),
    /// Bloom filter: print the given keys that it probably has. The status is 3 if it lacks any
    #[command(visible_alias = "query")]
    Contains(bloom::Keys),
    /// Histogram: record values. If any value is invalid, none is recorded
    Record(histogram::Arguments),
    /// Registry: change a series, and print its new value
    ///
    /// A counter or gauge takes and prints numbers as they are exported, such as 0.75. A
    /// distribution takes whole units, and prints how many values it has observed.
    Update(Box<update::Arguments>),
    /// Registry: remove every series that has the given labels, and print how many there were
    ///
    /// A removed series leaves the export. If it is updated again, it starts from zero.
    Remove(remove::Arguments),
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

const AFTER_HELP: &str = "Exit status:
  0  Success
  1  A file cannot be used
  2  An argument or a line of input is invalid, and nothing was changed
  3  The answer is no: tokens were denied, a wait timed out, or a filter lacks a key

show, watch, metrics, get, peek and contains need only permission to read the file, as copy does
for its source.";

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
        Command::Clear(target) => clear::run(&target)?,
        Command::Insert(arguments) => bloom::insert(&arguments, out)?,
        Command::Record(arguments) => histogram::record(&arguments)?,
        Command::Update(arguments) => update::run(&arguments, out)?,
        Command::Remove(arguments) => remove::run(&arguments, out)?,
        Command::Completions { shell } => {
            // The generator panics if a write fails, so it writes to memory first.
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
    // If the output is a pipe that has been closed, the verb's own answer or failure still counts.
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
