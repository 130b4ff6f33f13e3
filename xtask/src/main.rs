//! `cargo xtask`: every job that takes more than cargo.

mod adapter;
mod build;
mod c;
mod conformance;
mod demo;
mod generated;
mod gleam;
mod project;
mod report;
mod runners;
mod setup;
mod tools;

use std::path::PathBuf;
use std::process::ExitCode;

use adapter::{Adapter, Selection};
use anyhow::Result;
use atomic_array_conformance::Effort;
use clap::{Parser, Subcommand};
use project::Project;

/// Builds and checks atomic_array. Missing tools are installed under target/.
#[derive(Parser)]
#[command(name = "cargo xtask", bin_name = "cargo xtask")]
struct Arguments {
    /// Limit the command to one adapter
    #[arg(long, short, global = true)]
    adapter: Option<Adapter>,
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Install the tools that building needs
    Setup,
    /// Print the shell line that puts those tools on the PATH: eval "$(cargo xtask env)"
    Env,
    /// Build the libraries and the Gleam package, and refresh generated files
    Build,
    /// Count the bytes of a file on the BEAM, on Node and in C, and compare
    Demo {
        /// Any file [default: README.md]
        file: Option<PathBuf>,
    },
    /// Run the conformance suite
    Conformance {
        /// The seed of the random cases
        #[arg(long, default_value_t = 1)]
        seed: u64,
    },
}

fn run(arguments: Arguments) -> Result<()> {
    let (project, selection) = (&Project::new()?, Selection(arguments.adapter));
    match arguments.command {
        Command::Setup => setup::install(project, selection),
        Command::Env => setup::print_environment(project, selection),
        Command::Build => build::run(project, selection),
        Command::Demo { file } => demo::run(project, selection, file),
        Command::Conformance { seed } => {
            conformance::run(project, selection, Effort { seed, scale: 1 })
        }
    }
}

fn main() -> ExitCode {
    match run(Arguments::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            if !error.is::<report::Failed>() {
                eprintln!("error: {error:#}");
            }
            ExitCode::FAILURE
        }
    }
}
