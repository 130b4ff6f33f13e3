//! `cargo xtask bench`: runs the benchmark programs and gathers what they print.
//!
//! A program prints `pair CASE OURS BASELINE` for each sample, in nanoseconds,
//! and `figure NAME VALUE` for the rest, with tabs between the fields.

mod cases;
mod chart;
mod results;

use anyhow::{Context, Result};
use results::Results;
use xshell::{Cmd, cmd};

use crate::adapter::{Adapter, Selection};
use crate::gleam::{self, Target};
use crate::project::{Project, output, perform};
use crate::tools::{npm::Runtime, otp::Otp};
use crate::{build, c, generated};

pub const GLEAM: &str = "bench/gleam";
const PAGE: &str = "docs/performance.md";
const CHART: &str = "docs/performance.svg";
const MARKS: [&str; 2] = ["<!-- measured: begin -->\n", "<!-- measured: end -->"];

pub fn run(
    project: &Project,
    selection: Selection,
    is_quick: bool,
    updates_docs: bool,
) -> Result<()> {
    build::refresh_generated(project, selection)?;
    let results = measure(project, selection, is_quick)?;
    let (tables, chart) = (results.tables(), chart::draw(&results));
    println!("{tables}");
    project
        .sh
        .write_file("target/bench/performance.svg", &chart)?;
    if updates_docs {
        let page = project.sh.read_file(PAGE)?;
        let (before, rest) = page
            .split_once(MARKS[0])
            .context("the page lacks its first mark")?;
        let (_, after) = rest
            .split_once(MARKS[1])
            .context("the page lacks its second mark")?;
        project.sh.write_file(
            PAGE,
            [
                before,
                MARKS[0],
                &machine(project)?,
                &tables,
                MARKS[1],
                after,
            ]
            .concat(),
        )?;
        project.sh.write_file(CHART, chart)?;
    }
    Ok(())
}

/// A quick run takes one short sample of each case, to show that it works.
pub fn measure(project: &Project, selection: Selection, is_quick: bool) -> Result<Results> {
    let (mut results, samples) = (Results::default(), if is_quick { "1" } else { "31" });
    let mut take = |place: &'static str, command: Cmd<'_>| {
        results.read(place, &perform(&format!("measuring on {place}"), command)?)
    };
    let criterion = || -> Result<Cmd<'_>> {
        let program = build::release(project, "native-bench")?.join("native-bench");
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

fn machine(project: &Project) -> Result<String> {
    let processors = project.sh.read_file("/proc/cpuinfo").unwrap_or_default();
    let model = processors
        .lines()
        .find_map(|line| line.strip_prefix("model name")?.split_once(": "));
    let (model, cores) = (
        model.map_or("an unnamed processor", |(_, name)| name),
        std::thread::available_parallelism()?,
    );
    let rust = cmd!(project.sh, "rustc --version").read()?;
    let mut versions = vec![
        format!("Rust {}", rust.split(' ').nth(1).unwrap_or_default()),
        format!("OTP {}", Otp::any(project)?.release),
    ];
    for runtime in Runtime::SUPPORTED {
        let printed = output(project.sh.cmd(runtime.program(project)?).arg("--version"))?;
        let number = printed
            .split_whitespace()
            .find(|word| word.contains('.'))
            .unwrap_or_default();
        versions.push(format!(
            "{} {}",
            runtime.name().split(' ').next().unwrap_or_default(),
            number.trim_start_matches('v')
        ));
    }
    let (arch, os) = (std::env::consts::ARCH, std::env::consts::OS);
    Ok(format!(
        "Measured on {cores} cores of {model} ({arch}, {os}) with {}.\n\n",
        versions.join(", ")
    ))
}
