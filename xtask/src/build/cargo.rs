//! Building the native libraries and programs.

use std::env::consts::{DLL_EXTENSION, DLL_PREFIX};
use std::path::PathBuf;

use anyhow::Result;
use xshell::{Cmd, cmd};

use crate::process::perform;
use crate::project::Project;

/// The packages that have tests. Cargo builds a dependency once for each choice of packages.
const TESTED: &str = "--locked --workspace --exclude=xtask --exclude=checks --exclude=count-bytes --exclude=rust-runner --exclude=embed-wasm";

/// `cargo test`, which lints the tests as it builds them. A pass of its own would go
/// through all their dependencies again.
pub fn test(project: &Project) -> Cmd<'_> {
    let clippy = project.path("xtask/scripts/strict-clippy");
    let test = cmd!(project.sh, "cargo test").args(TESTED.split(' '));
    test.env("RUSTC_WORKSPACE_WRAPPER", clippy)
}

/// Builds a package of the workspace and gives the folder of its output.
pub fn release(project: &Project, package: &str) -> Result<PathBuf> {
    let build = cmd!(
        project.sh,
        "cargo build --locked --release --package {package}"
    );
    project.once(package, || {
        perform(&format!("building {package}"), build).map(drop)
    })?;
    Ok(project.path("target/release"))
}

/// As [`release`], unoptimised, for a check that runs the output only briefly.
pub fn debug(project: &Project, package: &str) -> Result<PathBuf> {
    let build = cmd!(project.sh, "cargo build --locked --package {package}");
    project.once(&format!("{package}, unoptimised"), || {
        perform(&format!("building {package}"), build).map(drop)
    })?;
    Ok(project.path("target/debug"))
}

pub fn shared_library(name: &str) -> String {
    format!("{DLL_PREFIX}{name}.{DLL_EXTENSION}")
}

/// The file name that `atomic_array_loader` looks for on a Rust target.
pub fn nif_name(target: &str) -> String {
    let parts: Vec<_> = target.split('-').collect();
    let cpu = match parts[0] {
        cpu if cpu.starts_with("arm") => "arm",
        cpu if cpu.starts_with("riscv64") => "riscv64",
        "i586" => "i686",
        cpu => cpu,
    };
    let libc = if target.contains("musl") {
        "musl"
    } else {
        "gnu"
    };
    match parts[1..] {
        [_, "linux", _] => format!("atomic_array-linux-{cpu}-{libc}.so"),
        [_, "darwin"] => format!("atomic_array-macos-{cpu}.so"),
        [_, "windows", _] => format!("atomic_array-windows-{cpu}.dll"),
        _ => format!("atomic_array-{}-{cpu}.so", parts[parts.len() - 1]),
    }
}
