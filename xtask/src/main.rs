//! `cargo xtask`: every job that takes more than cargo.

mod commands;

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use clap::{Parser, Subcommand};
use commands::{bench, build, checks, demo, dist, libraries, setup};
use xtask::adapter::{Adapter, Selection};
use xtask::project::Project;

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
    /// Count the bytes of a file on the BEAM, on Node and in C; then serve under one limit from Gleam and C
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
    /// Run every check: linters, tests, examples, the manual and the packages
    Ci {
        /// Run only the checks whose name has this text
        #[arg(long, default_value = "", hide_default_value = true)]
        only: String,
    },
    /// Run the behaviour checks for longer, and those that depend on timing
    Soak {
        /// The seed of every random choice [default: a new one, which is printed]
        #[arg(long)]
        seed: Option<u64>,
        /// How many times as many cases and rounds as `ci` to run
        #[arg(long, default_value_t = 10, value_parser = clap::value_parser!(u16).range(1..))]
        scale: u16,
        /// Run only the checks whose name has this text
        #[arg(long, default_value = "", hide_default_value = true)]
        only: String,
    },
    /// Run the conformance suite and the page's tests in Firefox and WebKit
    Browsers {
        /// Run only the checks whose name has this text
        #[arg(long, default_value = "", hide_default_value = true)]
        only: String,
    },
    /// Write the Gleam package, the C prefix and the Rust crates to target/dist
    Dist,
    /// Rebuild the NIFs in gleam/priv, running each in an OTP for its platform first
    Libraries,
    /// Run the Rust and C suites on ARM64, i686 and s390x under qemu, and on Windows under Wine
    Platforms {
        /// Only the platform whose Rust target starts with this text
        target: Option<String>,
        /// Run only the checks whose name has this text
        #[arg(long, default_value = "", hide_default_value = true)]
        only: String,
    },
    /// Measure each case against its baseline
    Bench {
        /// Only show that each benchmark works, as CI does. The figures mean nothing
        #[arg(long)]
        quick: bool,
        /// Rewrite the tables and the chart in docs/
        #[arg(long, conflicts_with_all = ["quick", "adapter"])]
        update_docs: bool,
    },
}

fn run(arguments: Arguments) -> Result<()> {
    let (project, selection) = (&Project::new()?, Selection(arguments.adapter));
    match arguments.command {
        Command::Setup => setup::install(selection),
        Command::Env => setup::print_environment(project, selection),
        Command::Build => build::run(project, selection),
        Command::Demo { file } => demo::run(project, selection, file),
        Command::Conformance { seed } => {
            let settings = [("AARRAY_SEED", seed.to_string())];
            checks::run(project, "conformance", selection, "", &settings)
        }
        Command::Ci { only } => checks::run(project, "ci", selection, &only, &[]),
        Command::Soak { seed, scale, only } => checks::soak(project, selection, &only, seed, scale),
        Command::Browsers { only } => {
            let selection = Selection(Some(Adapter::Wasm));
            checks::run(project, "browsers", selection, &only, &[])
        }
        Command::Platforms { target, only } => {
            let selection = Selection(Some(Adapter::C));
            let settings = [("AARRAY_TARGET", target.unwrap_or_default())];
            checks::run(project, "platforms", selection, &only, &settings)
        }
        Command::Dist => dist::run(project, selection),
        Command::Libraries => libraries::run(project),
        Command::Bench { quick, update_docs } => bench::run(project, selection, quick, update_docs),
    }
}

fn main() -> ExitCode {
    let outcome = run(Arguments::parse()).inspect_err(|error| eprintln!("error: {error:#}"));
    outcome.map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}
