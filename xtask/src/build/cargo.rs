//! Building the native libraries and programs.

use std::env::consts::{DLL_EXTENSION, DLL_PREFIX};
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::Result;
use xshell::cmd;

use crate::process::perform;
use crate::project::{Project, install};
use crate::provision::tools;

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

pub fn shared_library(name: &str) -> String {
    format!("{DLL_PREFIX}{name}.{DLL_EXTENSION}")
}

/// The file name that `atomic_array_loader` looks for on a Rust target.
pub fn nif_name(target: &str) -> String {
    let parts: Vec<_> = target.split('-').collect();
    match parts[..] {
        [cpu, _, "linux", libc] => format!("atomic_array-linux-{cpu}-{libc}.so"),
        [cpu, _, "darwin"] => format!("atomic_array-macos-{cpu}.so"),
        [cpu, _, "windows", _] => format!("atomic_array-windows-{cpu}.dll"),
        _ => format!("atomic_array-{}-{}.so", parts[parts.len() - 1], parts[0]),
    }
}

/// Builds this machine's NIF from the source as it is now.
pub fn nif(project: &Project) -> Result<PathBuf> {
    Ok(release(project, "atomic-array-nif")?.join(shared_library("atomic_array_nif")))
}

/// Puts that into the `priv` of a compiled or packed copy of the package.
pub fn nif_into(project: &Project, package: &Path) -> Result<()> {
    let (library, folder) = (nif(project)?, package.join("priv"));
    // The official Gleam CLI makes it a link to gleam/priv, which is committed.
    if folder.is_symlink() {
        fs::remove_file(&folder)?;
    }
    install(&library, &folder.join(nif_name(&tools::host(project)?)))
}
