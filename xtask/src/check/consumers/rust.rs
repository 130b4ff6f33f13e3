//! Rust consumers: the packaged crates, and a git dependency.

use anyhow::Result;
use xshell::cmd;

use super::{SOURCES, Source, counts_right, git_source, outside};
use crate::check::report::Report;
use crate::pack::packages;
use crate::project::{Project, VERSION, output, perform};

pub fn check(project: &Project, report: &mut Report) {
    for (source, name) in SOURCES {
        report.check(&format!("Rust consumer from {name}"), || {
            consume(project, source, name)
        });
    }
}

fn consume(project: &Project, source: Source, name: &str) -> Result<()> {
    let (sh, folder) = (
        &project.sh,
        project.fresh(outside(project, &format!("rust-{name}")))?,
    );
    let dependency = if source == Source::Dist {
        for archive in sh.read_dir(packages::rust(project)?)? {
            // -m dates the files now, so that cargo sees a changed crate.
            output(cmd!(sh, "tar -xzmf {archive} -C {folder}"))?;
        }
        format!(
            "{{ path = \"atomic-array-{VERSION}\" }}\n[patch.crates-io]\natomic-array-core = {{ path = \"atomic-array-core-{VERSION}\" }}"
        )
    } else {
        let (url, commit) = git_source(project)?;
        format!("{{ git = {url:?}, rev = {commit:?} }}")
    };
    let manifest = format!(
        "[package]\nname = \"consumer\"\nedition = \"2024\"\n[dependencies]\natomic-array = {dependency}\n"
    );
    sh.write_file(folder.join("Cargo.toml"), manifest)?;
    project.copy_tree("examples/rust/src", &folder.join("src"))?;
    // Keeps the other dependencies at the versions that the checkout has.
    sh.copy_file("Cargo.lock", &folder)?;

    let target = project.path("target/consumers/rust");
    let _inside = sh.push_dir(folder);
    perform(
        "building a Rust consumer",
        cmd!(sh, "cargo build --target-dir {target}"),
    )?;
    counts_right("native", |file| {
        sh.cmd(target.join("debug/consumer")).arg(file)
    })
}
