//! `cargo xtask setup` and `cargo xtask env`.

use anyhow::Result;
use xtask::adapter::{Adapter, Selection};
use xtask::build::c;
use xtask::project::Project;
use xtask::provision::{gleam, npm::Runtime, otp::Otp, tools};
use xtask::steps;

/// What `build`, `demo` and `conformance` need. `ci` installs its checkers itself.
pub fn install(selection: Selection) -> Result<()> {
    steps::run(steps::lanes(), selection.adapters(), |project, adapter| {
        let found = match adapter {
            Adapter::Rust => vec![tools::require("cargo", "Rust, with rustup")?],
            Adapter::C => vec![c::compiler()?],
            Adapter::Nif => vec![Otp::any(project)?.bin.join("erl"), gleam::program(project)?],
            Adapter::Wasm => vec![Runtime::Node.program(project)?, gleam::program(project)?],
        };
        found
            .iter()
            .for_each(|tool| eprintln!("using {}", tool.display()));
        Ok(())
    })
    .map(drop)
}

/// Only the shell line goes to standard output.
pub fn print_environment(project: &Project, selection: Selection) -> Result<()> {
    install(selection)?;
    println!(
        "export PATH={}:\"$PATH\"",
        tools::quote(&tools::launchers(project))
    );
    Ok(())
}
