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
use xshell::{Cmd, cmd};

use crate::process::{output, perform};
use crate::project::Project;

/// Two unstable settings that shorten a build: code is generated only for the functions
/// that are used, and packages share their dependencies. A cargo without them only warns.
const SHORTCUTS: [(&str, &str); 5] = [
    ("RUSTC_BOOTSTRAP", "1"),
    ("CARGO_UNSTABLE_PROFILE_HINT_MOSTLY_UNUSED", "true"),
    ("CARGO_PROFILE_DEV_HINT_MOSTLY_UNUSED", "true"),
    ("CARGO_UNSTABLE_FEATURE_UNIFICATION", "true"),
    ("CARGO_RESOLVER_FEATURE_UNIFICATION", "workspace"),
];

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
    let (launcher, folder) = (
        launchers(project).join(name),
        self::folder(project).join(folder),
    );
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

/// `cargo SUBCOMMAND` on one of the programs in tools/.
pub fn cargo<'a>(project: &'a Project, subcommand: &str, name: &str) -> Cmd<'a> {
    let cache = folder(project).join("cargo");
    let cargo = cmd!(
        project.sh,
        "cargo {subcommand} --locked --manifest-path tools/Cargo.toml --package {name} --target-dir {cache}"
    );
    // `ci` lints them as it builds them, since a pass of its own would take as long again.
    let is_ci = project
        .sh
        .var("AARRAY_CHECKS")
        .is_ok_and(|command| command == "ci");
    let clippy = project.path("xtask/scripts/strict-clippy");
    cargo
        .envs(SHORTCUTS)
        .envs(is_ci.then_some(("RUSTC_WORKSPACE_WRAPPER", clippy)))
}

/// Builds one of the programs in tools/, unless its source was built before.
pub fn own(project: &Project, name: &str) -> Result<PathBuf> {
    let source = project.fingerprint(&[format!("tools/{name}"), "tools/Cargo.lock".to_owned()])?;
    let cache = folder(project).join("cargo");
    let program = cache.join(format!("{name}-{source:.16}"));
    let _lock = lock(project, name)?;
    if !program.exists() {
        // Cargo goes by dates, which mislead it if another checkout built here last.
        output(cargo(project, "clean", name))?;
        perform(
            &format!("building tools/{name}"),
            cargo(project, "build", name),
        )?;
        fs::rename(cache.join("debug").join(name), &program)?;
        write_launcher(&launchers(project).join(name), &program, &[])?;
    }
    Ok(program)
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

/// Its host and its sysroot, asked for once.
fn toolchain(project: &Project) -> Result<&'static (String, PathBuf)> {
    static ANSWER: OnceLock<(String, PathBuf)> = OnceLock::new();
    if let Some(answer) = ANSWER.get() {
        return Ok(answer);
    }
    let ask = |what| cmd!(project.sh, "rustc --print {what}").read();
    let answer = (ask("host-tuple")?, ask("sysroot")?.into());
    Ok(ANSWER.get_or_init(|| answer))
}
