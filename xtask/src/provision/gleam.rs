//! The official Gleam compiler.

use std::env::consts::{ARCH, OS};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use xshell::cmd;

use super::{conda, tools};
use crate::process::{output, perform};
use crate::project::{Project, hash};

/// The oldest that gleam/gleam.toml allows, and the only one that conda-forge has.
const OLDEST: &str = "1.14.0";
const RECENT: &str = "1.18.1";
const RELEASES: &str = "https://github.com/gleam-lang/gleam/releases/download";

/// The one on the PATH, else conda-forge's, else its makers' release.
pub fn program(project: &Project) -> Result<PathBuf> {
    if let Some(program) = tools::on_path("gleam") {
        return Ok(program);
    }
    tools::provide(project, "gleam", "gleam", |folder| {
        let program = match conda::install(project, folder, "gleam", OLDEST) {
            Some(prefix) => prefix.join("bin/gleam"),
            None => download(project, RELEASES, folder)
                .context("Gleam is needed and could not be fetched. Install 1.14 or later")?,
        };
        Ok((program, vec![]))
    })
}

/// Whether a git dependency may name a folder of its repository.
pub fn has_git_paths(project: &Project) -> Result<bool> {
    let printed = output(project.sh.cmd(program(project)?).arg("--version"))?;
    let numbers = printed.trim_start_matches("gleam ").split('.').take(2);
    Ok(numbers.map(str::parse).collect::<Result<Vec<u32>, _>>()?[..] >= [1, 18][..])
}

/// Where the release for this machine is, below the URL of all releases.
pub fn archive() -> String {
    let system = if OS == "macos" {
        "apple-darwin"
    } else {
        "unknown-linux-musl"
    };
    format!("v{RECENT}/gleam-v{RECENT}-{ARCH}-{system}.tar.gz")
}

/// Unpacks a release into `folder` if it has the checksum beside it, and gives the program.
pub fn download(project: &Project, releases: &str, folder: &Path) -> Result<PathBuf> {
    let (sh, curl) = (&project.sh, tools::require("curl", "curl")?);
    let url = format!("{releases}/{}", archive());
    let file = folder.join("gleam.tar.gz");
    let fetch = || cmd!(sh, "{curl} --fail --silent --show-error --location");
    let checksum = output(fetch().arg(format!("{url}.sha256")))?;
    perform(
        "downloading Gleam",
        fetch().arg(&url).arg("--output").arg(&file),
    )?;
    let found = hash(sh.read_binary_file(&file)?);
    ensure!(
        checksum.starts_with(&found),
        "{url} does not have its checksum"
    );
    output(cmd!(sh, "tar -xzf {file} -C {folder} gleam"))?;
    Ok(folder.join("gleam"))
}
