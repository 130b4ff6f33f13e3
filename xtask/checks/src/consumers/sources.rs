//! Where a consumer gets its package and its input from.

use std::path::PathBuf;

use anyhow::Result;
use xshell::cmd;
use xtask::project::Project;

use crate::programs::random_file;

pub const SOURCES: [&str; 2] = ["dist", "git"];

/// The file whose bytes each consumer counts.
pub fn input(project: &Project) -> Result<PathBuf> {
    random_file(project, 1_000_003)
}

/// The URL of this repository, and its last commit.
pub fn git_source(project: &Project) -> Result<(String, String)> {
    let commit = cmd!(project.sh, "git rev-parse HEAD").read()?;
    Ok((format!("file://{}", project.root.display()), commit))
}
