//! `ci`, `soak`, `conformance`, `browsers` and `platforms`: each runs part of xtask/checks.

use std::process::{Command, exit};

use anyhow::Result;
use xshell::cmd;
use xtask::adapter::Selection;
use xtask::build::generated;
use xtask::process::perform;
use xtask::project::Project;

/// Runs the checks of `command` whose name has `only`, with `settings` in their
/// environment. If one fails, xtask ends there, so that the count is its last line.
pub fn run(
    project: &Project,
    command: &str,
    selection: Selection,
    only: &str,
    settings: &[(&str, String)],
) -> Result<()> {
    if command != "ci" {
        generated::refresh(project, selection)?;
    }
    // The model works through some hundred thousand steps.
    let optimised = ["opt-level=1", "debug=false", "debug-assertions=false"]
        .map(|setting| format!("--config=profile.dev.package.atomic-array-conformance.{setting}"));
    let build = cmd!(
        project.sh,
        "cargo build --locked --package checks {optimised...}"
    );
    perform("building the checks", build)?;
    let program = project.path("target/debug/checks");
    let checks = project
        .sh
        .cmd(program)
        .env("AARRAY_ONLY", only)
        .env("AARRAY_CHECKS", command)
        .envs(selection.0.map(|only| ("AARRAY_ADAPTER", only.to_string())))
        .envs(settings.iter().cloned())
        .env("XTASK", std::env::current_exe()?);
    if !Command::from(checks).status()?.success() {
        exit(1);
    }
    Ok(())
}

pub fn soak(
    project: &Project,
    selection: Selection,
    only: &str,
    seed: Option<u64>,
    scale: u16,
) -> Result<()> {
    let seed = seed.unwrap_or_else(|| fastrand::u32(..).into());
    println!("soaking with --seed {seed} --scale {scale}");
    let settings = [
        ("AARRAY_SEED", seed.to_string()),
        ("AARRAY_SCALE", scale.to_string()),
        ("ATOMIC_ARRAY_SOAK", "1".to_owned()),
    ];
    run(project, "soak", selection, only, &settings)
}
