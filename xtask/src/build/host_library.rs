//! The NIF and the addon for this machine, built from the source as it is now.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use anyhow::Result;

use super::library::Library;
use super::{cargo, libraries};
use crate::project::{Project, install};
use crate::provision::tools;

/// The committed library, which is what users run, unless it is stale or missing.
fn committed(project: &Project, library: Library) -> Result<Option<PathBuf>> {
    static IS_FRESH: OnceLock<bool> = OnceLock::new();
    let name = library.file_name(&tools::host(project)?);
    let file = project.path(libraries::FOLDER).join(name);
    let is_usable =
        file.exists() && *IS_FRESH.get_or_init(|| libraries::check_fresh(project).is_ok());
    Ok(is_usable.then_some(file))
}

/// The committed library if it is fresh. Otherwise this builds one.
pub fn current(project: &Project, library: Library) -> Result<PathBuf> {
    match committed(project, library)? {
        Some(file) => Ok(file),
        None => Ok(library.built_in(&cargo::release(project, library.package())?)),
    }
}

/// Puts the [`current`] library into the `priv` of a compiled or packed copy of the package.
pub fn put_into(project: &Project, library: Library, package: &Path) -> Result<()> {
    let folder = package.join("priv");
    // Gleam makes `priv` a link to gleam/priv, and a build must not write there.
    if folder.is_symlink() {
        if library == Library::Addon && committed(project, library)?.is_some() {
            return Ok(());
        }
        fs::remove_file(&folder)?;
    }
    let name = library.file_name(&tools::host(project)?);
    install(&current(project, library)?, &folder.join(name))
}
