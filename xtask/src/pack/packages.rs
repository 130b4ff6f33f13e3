//! The packages, under target/dist.

use std::env::consts::{EXE_SUFFIX, OS};
use std::path::{Path, PathBuf};

use anyhow::Result;
use xshell::cmd;

use crate::build::library::Library;
use crate::build::{c, cargo, generated, host_library, libraries};
use crate::process::{output, perform};
use crate::project::{Project, VERSION, install};

fn write(project: &Project, name: &str, fill: impl FnOnce(&Path) -> Result<()>) -> Result<PathBuf> {
    let folder = project.path("target/dist").join(name);
    project.once(&format!("dist/{name}"), || fill(&project.fresh(&folder)?))?;
    Ok(folder)
}

/// The Gleam package, with the committed NIFs and addons if they are fresh. If the package then
/// has no NIF or no addon for this machine, the missing library is built.
pub fn gleam(project: &Project) -> Result<PathBuf> {
    write(project, "gleam", |folder| {
        project.copy_tree("gleam", folder)?;
        if libraries::check_fresh(project).is_err() {
            eprintln!("gleam/priv is stale, so the package gets libraries for this machine only");
            project.sh.remove_path(folder.join("priv"))?;
        }
        Library::ALL
            .into_iter()
            .try_for_each(|library| host_library::put_into(project, library, folder))
    })
}

const CRATES: [&str; 3] = ["atomic-array-core", "atomic-array", "aarray"];

pub fn crates(project: &Project) -> Result<PathBuf> {
    write(project, "rust", |folder| {
        let chosen = CRATES.iter().flat_map(|name| ["--package", name]);
        let package = cmd!(
            project.sh,
            "cargo package --locked --allow-dirty --no-verify {chosen...}"
        );
        perform("packaging the crates", package)?;
        for name in CRATES {
            project
                .sh
                .copy_file(format!("target/package/{name}-{VERSION}.crate"), folder)?;
        }
        Ok(())
    })
}

/// The crates, and the `aarray` command built for this machine.
pub fn rust(project: &Project) -> Result<PathBuf> {
    let (folder, command) = (crates(project)?, format!("aarray{EXE_SUFFIX}"));
    let built = cargo::release(project, "aarray")?.join(&command);
    install(&built, &folder.join("bin").join(command))?;
    Ok(folder)
}

/// A prefix that names no absolute path, so it can be moved anywhere.
pub fn c(project: &Project) -> Result<PathBuf> {
    write(project, "c", |prefix| {
        let (sh, built, soname) = (&project.sh, c::libraries(project)?, c::soname());
        let (lib, unversioned) = (prefix.join("lib"), cargo::shared_library("atomic_array"));
        install(
            &project.path(generated::HEADER.path),
            &prefix.join("include/atomic_array.h"),
        )?;
        install(
            &project.path("LICENSE"),
            &prefix.join("share/doc/atomic-array/LICENSE"),
        )?;
        install(&built.join(&soname), &lib.join(&soname))?;
        if soname != unversioned {
            std::os::unix::fs::symlink(&soname, lib.join(unversioned))?;
        }
        static_library(
            project,
            &built.join("libatomic_array.a"),
            &lib.join("libatomic_array.a"),
        )?;

        let templates = project.path("bindings/c/packaging");
        for template in project.files(&[&templates]) {
            let text = sh
                .read_file(&template)?
                .replace("@VERSION@", VERSION)
                .replace("@SONAME@", &soname);
            let text = text.replace("@SYSTEM_LIBRARIES@", &c::SYSTEM_LIBRARIES.join(" "));
            sh.write_file(lib.join(template.strip_prefix(&templates)?), text)?;
        }
        Ok(())
    })
}

/// Cargo's archive also exports Rust's runtime, which would clash with another
/// Rust library in the same program. This one is a single object that hides it.
fn static_library(project: &Project, from: &Path, to: &Path) -> Result<()> {
    if OS != "linux" {
        return install(from, to);
    }
    let sh = &project.sh;
    let cc = c::compiler()?;
    let object = from.with_file_name("atomic_array.o");
    output(cmd!(
        sh,
        "{cc} -r -nostdlib -Wl,--undefined=aarray_new,--force-group-allocation {from} -o {object}"
    ))?;
    let hide = [
        "--wildcard",
        "--keep-global-symbol=aarray_*",
        "--strip-debug",
        "--remove-section=.llvm*",
    ];
    output(cmd!(sh, "objcopy {hide...} {object}"))?;
    output(cmd!(sh, "ar rcsD {to} {object}")).map(drop)
}
