//! Projects outside the checkout that depend on the packages, as users' would. Each
//! starts from `dist`, which is the output of `cargo xtask dist`, or from `git`, which
//! is this repository's last commit.

mod c;
mod gleam;
mod rust;

use std::path::PathBuf;

use anyhow::Result;
use xshell::cmd;
use xtask::adapter::Adapter;
use xtask::project::Project;

use crate::list::List;
use crate::programs::random_file;

const SOURCES: [&str; 2] = ["dist", "git"];

pub fn add(list: &mut List) {
    gleam::add(list);
    if list.selection.has(Adapter::C) {
        c::add(list);
    }
    if list.selection.has(Adapter::Rust) {
        rust::add(list);
    }
}

/// What each of them counts.
fn input(project: &Project) -> Result<PathBuf> {
    random_file(project, 1_000_003)
}

/// The URL of this repository, and its last commit.
fn git_source(project: &Project) -> Result<(String, String)> {
    let commit = cmd!(project.sh, "git rev-parse HEAD").read()?;
    Ok((format!("file://{}", project.root.display()), commit))
}
