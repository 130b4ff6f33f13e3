//! What the consumers in tables/consumers.txt start from: `dist`, which is the
//! output of `cargo xtask dist`, or `git`, which is this repository's last commit.

use std::path::PathBuf;

use anyhow::Result;
use xshell::cmd;
use xtask::build::gleam::{self, Target};
use xtask::pack::packages;
use xtask::process::{output, perform};
use xtask::project::{Project, hash};
use xtask::provision;

use crate::samples;

/// A folder outside the checkout. It is the same on each run, so that builds in it stay warm.
pub fn outside(project: &Project, name: &str) -> PathBuf {
    let checkout = hash(project.root.as_os_str().as_encoded_bytes());
    let all = format!("atomic-array-consumers-{checkout:.12}");
    std::env::temp_dir().join(all).join(name)
}

/// The URL of this repository, and its last commit.
fn git_source(project: &Project) -> Result<(String, String)> {
    let commit = cmd!(project.sh, "git rev-parse HEAD").read()?;
    Ok((format!("file://{}", project.root.display()), commit))
}

/// Writes the examples and the manual's samples as a project of their own.
pub fn gleam_project(project: &Project, source: &str) -> Result<PathBuf> {
    let folder = outside(project, &format!("gleam-{source}"));
    project.once(&format!("the Gleam consumer from {source}"), || {
        let requirement = if source == "dist" {
            let package = project.fresh(outside(project, "gleam-package"))?;
            project.copy_tree(packages::gleam(project)?, &package)?;
            format!("{{ path = {package:?} }}")
        } else {
            gleam_from_git(project)?
        };
        let samples = samples::gleam_project(project, Target::JavaScript)?.join("src");
        let into = project.fresh(&folder)?.join("src");
        for from in [
            "examples/gleam/src".into(),
            samples,
            "xtask/checks/consumers".into(),
        ] {
            project.copy_tree(from, &into)?;
        }
        gleam::write_manifest(project, &folder, "examples", &requirement)
    })?;
    Ok(folder)
}

/// The README's line. A Gleam that is too old for it gets a repository made from gleam/.
fn gleam_from_git(project: &Project) -> Result<String> {
    let (sh, (url, commit)) = (&project.sh, git_source(project)?);
    if provision::gleam::has_git_paths(project)? {
        return Ok(format!(
            "{{ git = {url:?}, ref = {commit:?}, path = \"gleam\" }}"
        ));
    }
    let (folder, tree) = (
        project.fresh(outside(project, "gleam-repository"))?,
        format!("{commit}:gleam"),
    );
    let archive = folder.with_extension("tar");
    output(cmd!(sh, "git archive --output {archive} {tree}"))?;
    let _inside = sh.push_dir(&folder);
    output(cmd!(sh, "tar -xf {archive}"))?;
    output(cmd!(sh, "git init --quiet --initial-branch main"))?;
    output(cmd!(sh, "git add --all"))?;
    output(cmd!(
        sh,
        "git -c user.name=ci -c user.email=ci@localhost commit --message package"
    ))?;
    Ok(format!(
        "{{ git = \"file://{}\", ref = \"main\" }}",
        folder.display()
    ))
}

/// The C prefix, moved from where it was made.
pub fn c_prefix(project: &Project, source: &str) -> Result<PathBuf> {
    let moved = outside(project, &format!("c-{source}"));
    project.once(&format!("the C prefix from {source}"), || {
        let prefix = match source {
            "dist" => packages::c(project)?,
            _ => c_from_git(project)?,
        };
        project.fresh(&moved)?;
        output(cmd!(project.sh, "cp -RP {prefix}/. {moved}")).map(drop)
    })?;
    Ok(moved)
}

/// What a C user does with the repository: clone it and run `cargo xtask dist`.
fn c_from_git(project: &Project) -> Result<PathBuf> {
    let (sh, (url, commit)) = (&project.sh, git_source(project)?);
    let clone = sh.create_dir(outside(project, "clone"))?;
    let cache = sh.create_dir("target/consumers/clone")?;
    let _inside = sh.push_dir(&clone);
    output(cmd!(sh, "git init --quiet"))?;
    output(cmd!(
        sh,
        "git fetch --quiet --update-shallow {url} {commit}"
    ))?;
    output(cmd!(sh, "git checkout --quiet --force {commit}"))?;
    // The clone's build output stays under this checkout's, where `cargo clean` finds it.
    output(cmd!(sh, "ln -sfn {cache} target"))?;
    // Its xtask borrows this checkout's compiled dependencies. Cargo files crates that
    // were built through a wrapper apart, so none of the clone's own is borrowed.
    let borrowed = format!("--config=build.build-dir={:?}", project.path("target"));
    let apart = "--config=build.rustc-workspace-wrapper='env'";
    let dist = cmd!(sh, "cargo {borrowed} {apart} xtask dist --adapter c");
    perform(
        "running dist in a clone",
        dist.env_remove("CARGO_TARGET_DIR"),
    )?;
    Ok(clone.join("target/dist/c"))
}
