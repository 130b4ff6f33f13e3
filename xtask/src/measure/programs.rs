//! Runs the benchmark programs and gathers what they print.
//!
//! A program prints `pair CASE OURS BASELINE` for each sample, in nanoseconds,
//! and `figure NAME VALUE` for the rest, with tabs between the fields.

use anyhow::Result;
use xshell::Cmd;

use super::results::Results;
use crate::adapter::{Adapter, Selection};
use crate::build::{
    c, cargo, generated,
    gleam::{self, Target},
};
use crate::project::{Project, output, perform};
use crate::provision::{npm::Runtime, otp::Otp};

pub const GLEAM: &str = "bench/gleam";

/// A quick run takes one short sample of each case, to show that it works.
pub fn measure(project: &Project, selection: Selection, is_quick: bool) -> Result<Results> {
    let (mut results, samples) = (Results::default(), if is_quick { "1" } else { "31" });
    let mut take = |place: &'static str, command: Cmd<'_>| {
        results.read(place, &perform(&format!("measuring on {place}"), command)?)
    };
    let criterion = || -> Result<Cmd<'_>> {
        let program = cargo::release(project, "native-bench")?.join("native-bench");
        Ok(project
            .sh
            .cmd(program)
            .arg(if is_quick { "--test" } else { "--bench" }))
    };
    if selection.has(Adapter::Rust) {
        take("Rust", criterion()?)?;
    }
    if selection.has(Adapter::C) {
        // -Bsymbolic makes the calls direct, as they are in a statically linked program.
        let loops = c::program(
            project,
            "loops.so",
            &["bench/c/loops.c", "-shared", "-fPIC", "-Wl,-Bsymbolic"],
        )?;
        take(
            "C",
            criterion()?
                .env("C_LOOPS", loops)
                .env("CRITERION_HOME", project.path("target/criterion/c")),
        )?;
    }
    if selection.has(Adapter::Nif) {
        let (otp, packages) = (
            Otp::any(project)?,
            gleam::compile(project, GLEAM, Target::Erlang)?,
        );
        let include = output(gleam::erl(
            project,
            &otp,
            &packages,
            "io:put_chars([code:root_dir(), \"/usr/include\"])",
        )?)?;
        let floor = project.sh.create_dir("target/bench")?.join("floor_nif.so");
        output(
            c::cc(project)?
                .args([
                    "bench/c/floor_nif.c",
                    "-shared",
                    "-fPIC",
                    "-isystem",
                    &include,
                    "-o",
                ])
                .arg(floor),
        )?;
        take(
            "BEAM",
            gleam::erl(
                project,
                &otp,
                &packages,
                &format!("beam_bench:main({samples}, \"target/bench/floor_nif\")"),
            )?,
        )?;
    }
    if selection.has(Adapter::Wasm) {
        let package = gleam::compile(project, GLEAM, Target::JavaScript)?.join("bench");
        for runtime in Runtime::SUPPORTED {
            take(
                runtime.name(),
                runtime
                    .command(project)?
                    .arg(package.join("js_bench.mjs"))
                    .arg(samples),
            )?;
            for _ in 0..if is_quick { 1 } else { 9 } {
                take(
                    runtime.name(),
                    runtime
                        .command(project)?
                        .arg(package.join("js_startup.mjs")),
                )?;
            }
        }
        let module = generated::WASM.text(project);
        let base64 = module.split('"').map(str::len).max().unwrap_or_default();
        results.wasm_bytes = Some((base64 * 3 / 4, module.len()));
    }
    results.check_complete()?;
    Ok(results)
}
