//! Finding tools, and installing under target/tools those that are missing.
//!
//! Nothing here needs root or changes the system. Each installed tool gets a
//! launcher in target/tools/bin, written last, which marks it as complete.

use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::{env, fs};

use anyhow::{Context, Result};
use xshell::cmd;

use crate::project::{Project, perform};

pub const FOLDER: &str = "target/tools";
pub const LAUNCHERS: &str = "target/tools/bin";

pub fn on_path(name: &str) -> Option<PathBuf> {
    env::split_paths(&env::var_os("PATH")?)
        .map(|folder| folder.join(name))
        .find(|path| path.is_file())
}

/// A tool that xtask cannot install.
pub fn require(name: &str, advice: &str) -> Result<PathBuf> {
    on_path(name)
        .with_context(|| format!("`{name}` is needed but is not on the PATH. Install {advice}"))
}

pub fn quote(path: &Path) -> String {
    format!("'{}'", path.display().to_string().replace('\'', r"'\''"))
}

/// Writes a script that runs `program` with the shared libraries in `libraries`.
pub fn write_launcher(launcher: &Path, program: &Path, libraries: &[PathBuf]) -> Result<()> {
    let mut script = "#!/bin/sh\n".to_owned();
    if !libraries.is_empty() {
        script += &format!(
            "export LD_LIBRARY_PATH={}\n",
            quote(Path::new(&env::join_paths(libraries)?))
        );
    }
    fs::create_dir_all(launcher.parent().context("a launcher has a folder")?)?;
    fs::write(
        launcher,
        format!("{script}exec {} \"$@\"\n", quote(program)),
    )?;
    Ok(fs::set_permissions(
        launcher,
        fs::Permissions::from_mode(0o755),
    )?)
}

/// The launcher `name`. If it is missing or is for another `folder`, as after a
/// change of version or a move of the checkout, `install` fills that folder and
/// gives the program and its library folders.
pub fn provide(
    project: &Project,
    name: &str,
    folder: &str,
    install: impl FnOnce(&Path) -> Result<(PathBuf, Vec<PathBuf>)>,
) -> Result<PathBuf> {
    let (launcher, folder) = (
        project.path(LAUNCHERS).join(name),
        project.path(FOLDER).join(folder),
    );
    let inside = quote(&folder.join(""));
    if !fs::read_to_string(&launcher)
        .is_ok_and(|script| script.contains(inside.trim_end_matches('\'')))
    {
        eprintln!("installing {name} under {FOLDER}");
        let (program, libraries) = install(&project.fresh(&folder)?)?;
        write_launcher(&launcher, &program, &libraries)?;
    }
    Ok(launcher)
}

/// Builds one of the programs in tools/.
pub fn own(project: &Project, name: &str) -> Result<PathBuf> {
    let (sh, folder) = (&project.sh, project.path(FOLDER).join("cargo"));
    let program = folder.join("debug").join(name);
    project.once(name, || {
        let build = cmd!(sh, "cargo build --locked --manifest-path tools/Cargo.toml --package {name} --target-dir {folder}");
        perform(&format!("building tools/{name}, which takes a few minutes the first time"), build)?;
        write_launcher(&project.path(LAUNCHERS).join(name), &program, &[])
    })?;
    Ok(program)
}

/// The target triple of this machine.
pub fn host(project: &Project) -> Result<String> {
    Ok(cmd!(project.sh, "rustc --print host-tuple").read()?)
}

/// The part of the main Rust toolchain that has its linker and sanitizer runtimes.
pub fn host_rustlib(project: &Project) -> Result<PathBuf> {
    let sysroot = PathBuf::from(cmd!(project.sh, "rustc --print sysroot").read()?);
    Ok(sysroot.join("lib/rustlib").join(host(project)?))
}
