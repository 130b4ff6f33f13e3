//! Finding tools, and installing under target/tools those that are missing.
//!
//! Nothing here needs root or changes the system. Each installed tool gets a
//! launcher in target/tools/bin, written last, which marks it as complete.

use std::fs::File;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::{env, fs};

use anyhow::{Context, Result};
use xshell::cmd;

use crate::process::perform;
use crate::project::Project;

/// target/tools. It may be a link to a folder that several checkouts share.
pub fn folder(project: &Project) -> PathBuf {
    let folder = project.path("target/tools");
    fs::read_link(&folder).map_or(folder, |shared| project.path("target").join(shared))
}

pub fn launchers(project: &Project) -> PathBuf {
    folder(project).join("bin")
}

/// Keeps other threads and processes from installing `name` until it is dropped.
pub fn lock(project: &Project, name: &str) -> Result<File> {
    let locks = project.sh.create_dir(folder(project).join("locks"))?;
    let file = File::create(locks.join(name))?;
    file.lock()?;
    Ok(file)
}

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

/// Writes a script that passes its arguments on to the shell's `command`.
pub fn write_script(path: &Path, command: &str) -> Result<()> {
    let script = format!("#!/bin/sh\n{command} \"$@\"\n");
    fs::create_dir_all(path.parent().context("a script has a folder")?)?;
    if fs::read_to_string(path).ok().as_ref() != Some(&script) {
        fs::write(path, script)?;
        fs::set_permissions(path, fs::Permissions::from_mode(0o755))?;
    }
    Ok(())
}

/// Writes a script that runs `program` with the shared libraries in `libraries`.
pub fn write_launcher(launcher: &Path, program: &Path, libraries: &[PathBuf]) -> Result<()> {
    let mut export = String::new();
    if !libraries.is_empty() {
        let path = quote(Path::new(&env::join_paths(libraries)?));
        export = format!("export LD_LIBRARY_PATH={path}\n");
    }
    write_script(launcher, &format!("{export}exec {}", quote(program)))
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
    let launcher = launchers(project).join(name);
    let folder = self::folder(project).join(folder);
    let _lock = lock(project, name)?;
    let inside = quote(&folder.join(""));
    if !fs::read_to_string(&launcher)
        .is_ok_and(|script| script.contains(inside.trim_end_matches('\'')))
    {
        eprintln!("installing {name} under target/tools");
        let (program, libraries) = install(&project.fresh(&folder)?)?;
        write_launcher(&launcher, &program, &libraries)?;
    }
    Ok(launcher)
}

/// A program from crates.io, built without optimisation.
pub fn of_crate(project: &Project, name: &str, version: &str) -> Result<PathBuf> {
    provide(project, name, &format!("{name}-{version}"), |folder| {
        let install = cmd!(
            project.sh,
            "cargo install {name}@{version} --locked --debug --root {folder}"
        );
        let install = install
            .env_remove("CARGO_TARGET_DIR")
            .env("CARGO_PROFILE_DEV_DEBUG", "false");
        perform(&format!("building {name}"), install)?;
        Ok((folder.join("bin").join(name), vec![]))
    })
}

/// The target triple of this machine.
pub fn host(project: &Project) -> Result<String> {
    Ok(toolchain(project)?.0.clone())
}

/// The part of the main Rust toolchain that has its linker and sanitizer runtimes.
pub fn host_rustlib(project: &Project) -> Result<PathBuf> {
    let (host, sysroot) = toolchain(project)?;
    Ok(sysroot.join("lib/rustlib").join(host))
}

/// The Rust toolchain's host triple and sysroot. rustc is asked for them only once.
fn toolchain(project: &Project) -> Result<&'static (String, PathBuf)> {
    static ANSWER: OnceLock<(String, PathBuf)> = OnceLock::new();
    if let Some(answer) = ANSWER.get() {
        return Ok(answer);
    }
    let ask = |what| cmd!(project.sh, "rustc --print {what}").read();
    let answer = (ask("host-tuple")?, ask("sysroot")?.into());
    Ok(ANSWER.get_or_init(|| answer))
}
