//! A cargo that can rebuild Rust's standard library, which wasm with atomics,
//! other platforms and the sanitizers need. Cargo has only an unstable setting for that.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use xshell::{Cmd, cmd};

use super::debian::{self, Suite};
use super::tools::{self, host_rustlib, provide};
use crate::project::Project;

const PACKAGES: [&str; 5] = [
    "rustc-web",
    "cargo-web",
    "rust-web-src",
    "rust-web-clippy",
    "libstd-rust-web-dev",
];

/// `cargo SUBCOMMAND` with unstable options allowed and its own target folder.
///
/// It is the main toolchain if that has the library's source. Otherwise it is Debian's,
/// which leaves the system alone.
pub fn cargo<'a>(project: &'a Project, subcommand: &str) -> Result<Cmd<'a>> {
    let (sh, rustlib) = (&project.sh, host_rustlib(project)?);
    let install = |folder: &Path| {
        debian::unpack(project, Suite::Host, &PACKAGES, folder)?;
        Ok((folder.join("usr/bin/cargo"), debian::libraries(folder)))
    };
    let cargo = if rustlib.with_file_name("src").join("rust/library").is_dir() {
        cmd!(sh, "cargo")
    } else {
        provide(project, "cargo-web", "rust-web", install).context(
            "the source of Rust's standard library is needed. Install it with `rustup component add rust-src`",
        )?;
        let bin = tools::folder(project).join("rust-web/usr/bin");
        let path = format!("{}:{}", bin.display(), sh.var("PATH")?);
        // Cargo looks for cargo-clippy in its home first, unless that is on the PATH.
        let path = format!("{path}:{}/bin", sh.var("CARGO_HOME").unwrap_or_default());
        let cargo = sh
            .cmd(tools::launchers(project).join("cargo-web"))
            .env("PATH", path);
        cargo
            .env("RUSTC", bin.join("rustc"))
            .env("RUSTDOC", bin.join("rustdoc"))
            .env_remove("RUSTUP_HOME")
            .env_remove("RUSTUP_TOOLCHAIN")
    };
    Ok(cargo
        .args([subcommand, "--locked"])
        .env("RUSTC_BOOTSTRAP", "1")
        .env_remove("RUSTFLAGS")
        .env("CARGO_TARGET_DIR", project.path("target/build-std"))
        .env(
            "CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER",
            rustlib.join("bin/rust-lld"),
        ))
}

/// The folders in which a cross-build may find the library's source.
pub fn folders(project: &Project) -> Result<[PathBuf; 2]> {
    Ok([
        host_rustlib(project)?.with_file_name("src/rust"),
        tools::folder(project).join("rust-web/usr/lib/rustlib/src/rust"),
    ])
}
