//! The Rust and C benchmarks, which criterion times.

use anyhow::Result;
use xshell::Cmd;

use super::results::Results;
use crate::build::{c, cargo};
use crate::process::perform;
use crate::project::Project;

fn criterion(project: &Project, is_quick: bool) -> Result<Cmd<'_>> {
    let folder = if is_quick {
        // Unoptimised, and with the tests, which then need no build of their own.
        let build = cargo::test(project).args(["--test", "judges", "--no-run"]);
        project.once("native-bench's tests", || {
            perform("building native-bench", build).map(drop)
        })?;
        project.path("target/debug")
    } else {
        cargo::release(project, "native-bench")?
    };
    Ok(project
        .sh
        .cmd(folder.join("native-bench"))
        .arg(if is_quick { "--test" } else { "--bench" }))
}

pub fn rust(project: &Project, is_quick: bool, results: &mut Results) -> Result<()> {
    results.take(project, "Rust", "rust", criterion(project, is_quick)?)
}

pub fn c(project: &Project, is_quick: bool, results: &mut Results) -> Result<()> {
    // -Bsymbolic makes the calls direct, as they are in a statically linked program.
    let loops = c::program(
        project,
        "loops.so",
        &[
            "crates/bench/c/loops.c",
            "-shared",
            "-fPIC",
            "-Wl,-Bsymbolic",
        ],
    )?;
    results.take(
        project,
        "C",
        "c",
        criterion(project, is_quick)?
            .env("C_LOOPS", loops)
            .env("CRITERION_HOME", project.path("target/criterion/c")),
    )
}
