//! Zig, as the C compiler and linker for other platforms.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use xshell::{Cmd, cmd};

use super::platform::Platform;
use super::tools::{self, provide};
use super::{python, rust_source};
use crate::process::perform;
use crate::project::{Project, hash};

/// From PyPI.
pub const PACKAGES: [&str; 2] = ["ziglang==0.17.1", "cargo-zigbuild==0.24.1"];

/// The folder of zig's program, libraries and licences.
pub fn folder(project: &Project) -> Result<PathBuf> {
    let name = format!("zig-{:.8}", hash(PACKAGES.concat()));
    provide(project, "cross-zig", &name, |folder| {
        let python = python::program(project)?;
        let install = cmd!(
            project.sh,
            "{python} -m pip install --no-deps --no-compile --only-binary :all: --target {folder} {PACKAGES...}"
        );
        perform("downloading zig", install)?;
        Ok((folder.join("ziglang/zig"), vec![]))
    })?;
    Ok(tools::folder(project).join(name).join("ziglang"))
}

/// Where builds for other platforms keep what they can use again.
pub fn cache(project: &Project) -> PathBuf {
    tools::folder(project).join("cross")
}

/// A program that is `cc` for `platform`.
pub fn cc(project: &Project, platform: Platform) -> Result<PathBuf> {
    let (zig, cache) = (folder(project)?.join("zig"), cache(project));
    let system = platform.target.splitn(3, '-').nth(2);
    let target = format!(
        "{}-{}{}",
        platform.zig,
        system.context("a target has a system")?,
        platform.libc_suffix()
    );
    // Zig links musl statically unless told, and then nothing can load a NIF.
    let linkage = if platform.is_musl() { "-dynamic" } else { "" };
    let program = cache.join(format!("cc-{target}"));
    let zig = tools::quote(&zig);
    let cache = tools::quote(&cache.join("zig"));
    let text = format!("ZIG_GLOBAL_CACHE_DIR={cache} exec {zig} cc -target {target} {linkage}");
    tools::write_script(&program, &text)?;
    Ok(program)
}

/// `cargo build` for `platforms` into `output`, with the standard library
/// built from source. It leaves out the code that prints backtraces.
pub fn cargo<'a>(project: &'a Project, platforms: &[Platform], output: &Path) -> Result<Cmd<'a>> {
    let (sh, zig, cache) = (&project.sh, folder(project)?, cache(project));
    let path = format!(
        "{}:{}",
        zig.with_file_name("bin").display(),
        sh.var("PATH")?
    );
    let _path = sh.push_env("PATH", path);
    let target =
        |platform: &Platform| format!("--target={}{}", platform.target, platform.libc_suffix());
    Ok(rust_source::cargo(project, "zigbuild")?
        .args(platforms.iter().map(target))
        .args(STANDARD_LIBRARY)
        .env("CARGO_TARGET_DIR", output)
        .env("CARGO_ZIGBUILD_ZIG_PATH", zig.join("zig"))
        .env("CARGO_ZIGBUILD_PYTHON_PATH", "false")
        .env("CARGO_ZIGBUILD_CACHE_DIR", cache.join("zigbuild"))
        .env("ZIG_GLOBAL_CACHE_DIR", cache.join("zig")))
}

/// No toolchain here has the other platforms' standard libraries, and only an unstable setting builds one.
pub const STANDARD_LIBRARY: [&str; 2] = [
    "-Zbuild-std=std,panic_unwind",
    "-Zbuild-std-features=panic-unwind",
];
