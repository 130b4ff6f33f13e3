//! `aarray`: shows, watches and copies array files, with permission only to read them.

mod copy;
mod facts;
mod failure;
#[cfg(unix)]
mod fatal;
mod format;
mod show;
mod source;
mod summary;
mod watch;

use std::io::{self, BufWriter, ErrorKind, Write};
use std::process::ExitCode;

use clap::Parser;

use crate::failure::Failure;

/// Looks inside the files of atomic_array, while other programs use them.
///
/// It needs only permission to read a file, and never changes it.
#[derive(Parser)]
#[command(name = "aarray", version)]
enum Command {
    /// Print a file's size, signedness, format version, waiters and cells
    ///
    /// A limiter, histogram or Bloom filter is summarised, and its cells are
    /// listed only with --range, --json or --csv.
    Show(show::Arguments),
    /// Print the cells that change, with their rates per second
    Watch(watch::Arguments),
    /// Make a whole, valid copy of a file while others write to it
    ///
    /// Each cell is read atomically, but the copy is not a snapshot of one
    /// instant. It appears only once it is complete and on the device.
    Copy(copy::Arguments),
}

fn run(command: Command) -> Result<(), Failure> {
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    match command {
        Command::Show(arguments) => show::run(&arguments, &mut out)?,
        Command::Watch(arguments) => watch::run(&arguments, &mut out)?,
        Command::Copy(arguments) => copy::run(&arguments)?,
    }
    Ok(out.flush()?)
}

fn main() -> ExitCode {
    #[cfg(unix)]
    fatal::catch_lost_pages();
    match run(Command::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(Failure::Output(error)) if error.kind() == ErrorKind::BrokenPipe => ExitCode::SUCCESS,
        Err(failure) => {
            _ = writeln!(io::stderr(), "aarray: {failure}");
            ExitCode::FAILURE
        }
    }
}
