//! The crates and the command.

use anyhow::Result;
use xshell::cmd;
use xtask::pack::packages;
use xtask::process::output;
use xtask::project::{Project, VERSION};

use super::sources::{git_source, input};
use crate::expect::{counts, prints};
use crate::list::List;
use crate::programs::{enter_scratch, outside};

pub fn add(list: &mut List) {
    list.add("Rust consumer from dist", from_dist);
    list.add("Rust consumer from git", |project| {
        let (url, commit) = git_source(project)?;
        consume(
            project,
            "from-git",
            &format!("atomic-array = {{ git = {url:?}, rev = {commit:?} }}"),
        )
    });
    list.add("cargo installs the aarray command", |project| {
        let (sh, root) = (&project.sh, project.fresh(outside(project, "installed"))?);
        let (url, commit) = git_source(project)?;
        // Unoptimised, so that it reuses the dependencies that are built already.
        output(cmd!(
            sh,
            "cargo install --locked --debug --git {url} --rev {commit} aarray --root {root} --target-dir target"
        ))?;
        let show = cmd!(
            sh,
            "{root}/bin/aarray show crates/conformance/cases/version-1.aarray --csv --range 1..3"
        );
        prints(show, "cell,value\n1,-1\n2,9223372036854775807")
    });
}

fn from_dist(project: &Project) -> Result<()> {
    let archives = project.files_ending("crate", &[packages::crates(project)?]);
    // The files in a crate have one fixed date, so it is the folder's name that tells cargo of a change.
    let all = project.fresh(outside(project, "crates"))?;
    let folder = project.fresh(all.join(project.fingerprint(&archives)?))?;
    for archive in archives {
        output(cmd!(project.sh, "tar -xzf {archive} -C {folder}"))?;
    }
    let [library, core] = ["atomic-array", "atomic-array-core"].map(|name| {
        format!(
            "{name}.path = {:?}",
            folder.join(format!("{name}-{VERSION}"))
        )
    });
    consume(
        project,
        "from-dist",
        &format!("{library}\n[patch.crates-io]\n{core}"),
    )
}

fn consume(project: &Project, name: &str, dependencies: &str) -> Result<()> {
    let (sh, file) = (&project.sh, input(project)?);
    let folder = enter_scratch(project, name)?;
    project.copy_tree("examples/rust/src", &folder.join("src"))?;
    // This keeps the other dependencies at the checkout's versions.
    sh.copy_file(project.path("Cargo.lock"), &folder)?;
    let package = format!("[package]\nname = {name:?}\nedition = \"2024\"\n");
    sh.write_file(
        "Cargo.toml",
        format!("{package}[dependencies]\n{dependencies}\n"),
    )?;
    let run = cmd!(sh, "cargo run --quiet {file}")
        .env("CARGO_TARGET_DIR", project.path("target/consumers/rust"));
    counts(run, "native", &file)
}
