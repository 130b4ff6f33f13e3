//! `cargo xtask setup` and `cargo xtask env`.

use anyhow::Result;

use crate::adapter::{Adapter, Selection};
use crate::build::{c, gleam};
use crate::project::Project;
use crate::provision::{npm::Runtime, otp::Otp, tools};

/// What `build`, `demo` and `conformance` need. `ci` installs its checkers itself.
pub fn install(project: &Project, selection: Selection) -> Result<()> {
    for adapter in selection.adapters() {
        let found = match adapter {
            Adapter::Rust => vec![tools::require("cargo", "Rust, with rustup")?],
            Adapter::C => vec![c::compiler()?],
            Adapter::Nif => vec![
                Otp::any(project)?.bin.join("erl"),
                gleam::compiler(project)?,
            ],
            Adapter::Wasm => vec![Runtime::Node.program(project)?, gleam::compiler(project)?],
        };
        found
            .iter()
            .for_each(|tool| eprintln!("using {}", tool.display()));
    }
    Ok(())
}

/// Only the shell line goes to standard output.
pub fn print_environment(project: &Project, selection: Selection) -> Result<()> {
    install(project, selection)?;
    println!(
        "export PATH={}:\"$PATH\"",
        tools::quote(&tools::launchers(project))
    );
    Ok(())
}
