//! Building the conformance runners.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;
use atomic_array_conformance::dialect::Dialect;
use atomic_array_conformance::runner::Runner;
use xshell::{Cmd, cmd};
use xtask::build::gleam::{self, Target};
use xtask::build::{c, cargo};
use xtask::process::perform;
use xtask::project::{Project, install};
use xtask::provision::otp::{NO_SPINNING, Otp};
use xtask::provision::platform::Platform;
use xtask::provision::{browsers::Browser, foreign_otp, npm::Runtime};

use crate::beam;

pub const C_SOURCES: [&str; 9] = [
    "crates/conformance/runners/c/limiter.c",
    "crates/conformance/runners/c/loops.c",
    "crates/conformance/runners/c/making.c",
    "crates/conformance/runners/c/metrics.c",
    "crates/conformance/runners/c/runner.c",
    "crates/conformance/runners/c/steps.c",
    "crates/conformance/runners/c/structures.c",
    "crates/conformance/runners/c/text.c",
    "crates/conformance/runners/c/waits.c",
];
pub const GLEAM: &str = "crates/conformance/runners/gleam";
/// The suite starts dozens of VMs, so they start fewer services.
const SERVE: [&str; 6] = ["-mode", "minimal", "-nouser", "-s", "runner_host", "main"];

/// A runner that `command` starts. It gets its name from its recipe.
pub fn new(dialect: Dialect, command: Cmd<'_>) -> Runner {
    let command = Command::from(command);
    let words = [command.get_program()]
        .into_iter()
        .chain(command.get_args());
    let settings = command
        .get_envs()
        .filter_map(|(name, value)| Some((name.into(), value?.into())));
    Runner {
        name: String::new(),
        dialect,
        command: words.map(Into::into).collect(),
        environment: settings.collect(),
        is_slow: false,
        is_big_endian: cfg!(target_endian = "big"),
    }
}

/// A runner that is a Rust or C program.
pub fn typed(project: &Project, program: PathBuf) -> Runner {
    new(Dialect::Typed, project.sh.cmd(program))
}

pub fn rust(project: &Project) -> Result<Runner> {
    Ok(typed(
        project,
        cargo::release(project, "rust-runner")?.join("rust-runner"),
    ))
}

const GENERIC_FOLDER: &str = "target/generic-os";

/// A cargo command that builds what macOS and Windows use in place of futexes and file locks.
pub fn generic_cargo<'a>(project: &'a Project, subcommand: &str) -> Cmd<'a> {
    let folder = project.path(GENERIC_FOLDER);
    cmd!(
        project.sh,
        "cargo {subcommand} --locked --target-dir {folder}"
    )
    .env("RUSTFLAGS", "--cfg atomic_array_generic_os --deny warnings")
}

/// The Rust runner for a generic system.
pub fn generic(project: &Project) -> Result<Runner> {
    project.once("a generic system", || {
        let build = generic_cargo(project, "build").arg("--package=rust-runner");
        perform("building for a generic system", build).map(drop)
    })?;
    let program = project.path(GENERIC_FOLDER).join("debug/rust-runner");
    Ok(typed(project, program).slow())
}

pub fn c(project: &Project) -> Result<Runner> {
    Ok(typed(project, c::program(project, "runner", &C_SOURCES)?))
}

fn erl<'a>(project: &'a Project, otp: &Otp) -> Result<Cmd<'a>> {
    gleam::erl(
        project,
        otp,
        &gleam::compile(project, GLEAM, Target::Erlang)?,
    )
}

/// `engine` is `native` or `portable`.
pub fn erlang(project: &Project, otp: &Otp, engine: &str) -> Result<Runner> {
    let erl = erl(project, otp)?.env("ATOMIC_ARRAY_ENGINE", engine);
    Ok(new(Dialect::Erlang, erl.args(SERVE)))
}

pub fn erlang_under_asan(project: &Project) -> Result<Runner> {
    let erl = beam::under_asan(project, erl(project, &Otp::any(project)?)?)?;
    Ok(new(Dialect::Erlang, erl.args(SERVE)))
}

/// The Gleam runner in the platform's OTP, with no library but this one.
pub fn erlang_with(project: &Project, platform: Platform, library: &Path) -> Result<Runner> {
    let name = cargo::nif_name(platform.target);
    let otp = foreign_otp::of(project, platform)?;
    let packages = project.path("target/tests").join(&name);
    project.once(&format!("the runner with {name}"), || {
        let compiled = gleam::compile(project, GLEAM, Target::Erlang)?;
        project.copy_tree(compiled, &project.fresh(&packages)?)?;
        install(
            library,
            &project
                .fresh(packages.join("atomic_array/priv"))?
                .join(&name),
        )
    })?;
    let erl = gleam::erl(project, &otp, &packages)?.args(SERVE);
    Ok(new(Dialect::Erlang, erl.args(NO_SPINNING.split(' '))).slow())
}

pub fn javascript(project: &Project, runtime: Runtime) -> Result<Runner> {
    let packages = gleam::compile(project, GLEAM, Target::JavaScript)?;
    let host = packages.join("runner/javascript/host.mjs");
    Ok(new(
        Dialect::JavaScript,
        runtime.command(project)?.arg(host),
    ))
}

/// A command that imports a module in a page. The caller adds three arguments:
/// `isolated` or `plain`, the folder to serve, and the module.
pub fn page(project: &Project, browser: Browser) -> Result<Cmd<'_>> {
    let driver = project.path("bindings/wasm/tests/browser/driver.mjs");
    let node = Runtime::Node.command(project)?.arg(driver);
    Ok(node
        .arg(browser.name().to_lowercase())
        .arg(browser.program(project)?))
}

pub fn in_browser(project: &Project, browser: Browser, mode: &str) -> Result<Runner> {
    let packages = gleam::compile(project, GLEAM, Target::JavaScript)?;
    let page = page(project, browser)?.arg(mode).arg(packages);
    Ok(new(
        Dialect::JavaScript,
        page.arg("runner/javascript/browser_host.mjs"),
    ))
}

/// OTP's `atomics`, against which the model is checked.
pub fn otp_atomics(project: &Project) -> Result<Runner> {
    let ebin = project.path("target/tests/oracle");
    let source = "crates/conformance/runners/oracles/erlang/otp_atomics.erl";
    project.once(source, || gleam::erlc(project, &[source.into()], &ebin))?;
    let erl = erl(project, &Otp::any(project)?)?.arg("-pa").arg(ebin);
    Ok(new(
        Dialect::OtpAtomics,
        erl.args(["-eval", "otp_atomics:main(), halt()."]),
    ))
}

/// JavaScript's `Atomics`, against which the model is also checked.
pub fn js_atomics(project: &Project) -> Result<Runner> {
    let script = project.path("crates/conformance/runners/oracles/javascript/js_atomics.mjs");
    Ok(new(
        Dialect::JsAtomics,
        Runtime::Node.command(project)?.arg(script),
    ))
}
