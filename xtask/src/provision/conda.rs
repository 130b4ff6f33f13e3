//! Packages from conda-forge, on machines that have micromamba.

use std::path::{Path, PathBuf};

use xshell::cmd;

use super::tools;
use crate::process::perform;
use crate::project::Project;

/// Installs a package inside `folder`, and gives its prefix. There is none without
/// micromamba, or if conda-forge lacks that version for this machine.
pub fn install(project: &Project, folder: &Path, name: &str, version: &str) -> Option<PathBuf> {
    let (micromamba, prefix) = (tools::on_path("micromamba")?, folder.join("prefix"));
    let cache = tools::folder(project).join("conda");
    let _lock = tools::lock(project, "conda").ok()?;
    let create = cmd!(
        project.sh,
        "{micromamba} create --yes --quiet --root-prefix {cache} --prefix {prefix}
            --override-channels --channel conda-forge {name}={version}"
    );
    let installed = perform(&format!("downloading {name}"), create);
    installed
        .inspect_err(|error| eprintln!("conda-forge did not give {name}: {error:#}"))
        .map(|_| prefix)
        .ok()
}
