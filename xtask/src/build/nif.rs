//! The NIF of today's source, for this machine.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use anyhow::Result;

use super::{cargo, libraries};
use crate::project::{Project, install};
use crate::provision::tools;

/// The committed library, which is what users run. If that is stale or missing, it builds one.
pub fn current(project: &Project) -> Result<PathBuf> {
    static IS_FRESH: OnceLock<bool> = OnceLock::new();
    let name = cargo::nif_name(&tools::host(project)?);
    let committed = project.path(libraries::FOLDER).join(name);
    if committed.exists() && *IS_FRESH.get_or_init(|| libraries::check_fresh(project).is_ok()) {
        return Ok(committed);
    }
    cargo::nif(project)
}

/// Puts that into the `priv` of a compiled or packed copy of the package.
pub fn put_into(project: &Project, package: &Path) -> Result<()> {
    let (library, folder) = (current(project)?, package.join("priv"));
    // Gleam makes it a link to gleam/priv, which is committed.
    if folder.is_symlink() {
        fs::remove_file(&folder)?;
    }
    install(
        &library,
        &folder.join(cargo::nif_name(&tools::host(project)?)),
    )
}
