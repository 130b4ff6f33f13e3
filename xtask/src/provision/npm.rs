//! JavaScript runtimes and tools, at fixed versions.

use std::env::consts::{ARCH, OS};
use std::path::{Path, PathBuf};

use anyhow::Result;
use xshell::{Cmd, cmd};

use super::conda;
use super::tools::{self, provide, require};
use crate::process::{output, perform};
use crate::project::Project;

const NODE_ADVICE: &str = "Node.js 20 or later, with npm";

pub(super) const NODE_20_VERSION: &str = "20.20.2";
pub(super) const BUN_VERSION: &str = "1.5.0";

/// The linter, the type checker, the bundlers, and the fake timers of Jest and Vitest.
const TOOLS: [&str; 7] = [
    "@biomejs/biome@2.6.11",
    "typescript@7.1.2",
    "@types/node@20.19.0",
    "esbuild@0.28.2",
    "vite@8.4.4",
    "rolldown@1.5.1",
    "@sinonjs/fake-timers@15.5.0",
];

/// What the benchmark compares the structures with.
const PEERS: [&str; 4] = [
    "rate-limiter-flexible@11.6.2",
    "hdr-histogram-js@3.0.1",
    "bloomfilter@1.1.0",
    "prom-client@15.1.3",
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Runtime {
    /// Whichever Node is on the PATH.
    Node,
    Node20,
    Node26,
    Deno,
    Bun,
}

impl Runtime {
    pub const SUPPORTED: [Self; 4] = [Self::Node20, Self::Node26, Self::Deno, Self::Bun];

    pub fn name(self) -> &'static str {
        match self {
            Self::Node => "Node",
            Self::Node20 => "Node 20",
            Self::Node26 => "Node 26",
            Self::Deno => "Deno",
            Self::Bun => "Bun",
        }
    }

    /// Whether the Node on the PATH serves as this one.
    pub fn is_at_hand(self, project: &Project) -> Result<bool> {
        let node = require("node", NODE_ADVICE)?;
        let version = || output(cmd!(project.sh, "{node} --version"));
        Ok(self == Self::Node || self == Self::Node20 && version()?.starts_with("v20."))
    }

    /// npm has a package of each for each platform, which needs no install script. Those of
    /// Node are not from its makers, so conda-forge's build comes first.
    pub fn program(self, project: &Project) -> Result<PathBuf> {
        if self.is_at_hand(project)? {
            return require("node", NODE_ADVICE);
        }
        let (os, is_mac) = (OS.replace("macos", "darwin"), OS == "macos");
        let cpu = if ARCH == "x86_64" { "x64" } else { "arm64" };
        let node_package = format!(
            "node-{}{os}-{cpu}",
            if is_mac && cpu == "arm64" { "bin-" } else { "" }
        );
        let (name, package, version, program) = match self {
            Self::Node | Self::Node20 => ("node-20", node_package, NODE_20_VERSION, "bin/node"),
            Self::Node26 => ("node-26", node_package, "26.10.0", "bin/node"),
            Self::Deno => (
                "deno",
                format!("@deno/{os}-{cpu}{}", if is_mac { "" } else { "-glibc" }),
                "2.9.6",
                "deno",
            ),
            Self::Bun => (
                "bun",
                format!("@oven/bun-{os}-{}", cpu.replace("arm64", "aarch64")),
                BUN_VERSION,
                "bin/bun",
            ),
        };
        provide(project, name, &format!("{name}-{version}"), |folder| {
            if !matches!(self, Self::Deno | Self::Bun)
                && let Some(prefix) = conda::install(project, folder, "nodejs", version)
            {
                return Ok((prefix.join(program), vec![]));
            }
            install(project, folder, &[&format!("{package}@{version}")])?;
            Ok((
                folder.join("node_modules").join(package).join(program),
                vec![],
            ))
        })
    }

    /// The command that runs a script with every permission.
    pub fn command(self, project: &Project) -> Result<Cmd<'_>> {
        Ok(self.command_with(project, &self.program(project)?))
    }

    /// As [`command`](Self::command), with a given build of this runtime.
    pub(super) fn command_with<'a>(self, project: &'a Project, program: &Path) -> Cmd<'a> {
        let arguments: &[&str] = match self {
            Self::Deno => &["run", "--allow-all", "--quiet"],
            Self::Bun => &["--no-install"],
            _ => &[],
        };
        let command = project.sh.cmd(program).args(arguments);
        // No script uses TLS, and extra certificates would make Node 20 three times as slow to start.
        command.env("NODE_EXTRA_CA_CERTS", "")
    }
}

fn install(project: &Project, folder: &Path, packages: &[&str]) -> Result<()> {
    let npm = require("npm", NODE_ADVICE)?;
    let install = cmd!(
        project.sh,
        "{npm} install --prefix {folder} --ignore-scripts --no-audit --no-fund {packages...}"
    );
    perform(
        &format!("downloading {}", packages.first().unwrap_or(&"packages")),
        install,
    )
    .map(drop)
}

/// Installs a package inside `folder` even if it is for another platform, and gives its own folder.
pub(super) fn install_for_any_platform(
    project: &Project,
    folder: &Path,
    package: &str,
    version: &str,
) -> Result<PathBuf> {
    install(
        project,
        folder,
        &[&format!("{package}@{version}"), "--force"],
    )?;
    Ok(folder.join("node_modules").join(package))
}

/// The `node_modules` folder of [`TOOLS`]; their programs are in its `.bin`.
pub fn tools(project: &Project) -> Result<PathBuf> {
    let name = format!("npm-{:.8}", crate::project::hash(TOOLS.concat()));
    provide(project, "biome", &name, |folder| {
        install(project, folder, &TOOLS)?;
        Ok((folder.join("node_modules/.bin/biome"), vec![]))
    })?;
    Ok(tools::folder(project).join(name).join("node_modules"))
}

/// The `node_modules` folder of [`PEERS`].
pub fn peers(project: &Project) -> Result<PathBuf> {
    let name = format!("npm-peers-{:.8}", crate::project::hash(PEERS.concat()));
    let folder = tools::folder(project).join(&name);
    let _lock = tools::lock(project, &name)?;
    // They have no program, and so no launcher to mark them as complete.
    let mark = folder.join("complete");
    if !mark.exists() {
        install(project, &project.fresh(&folder)?, &PEERS)?;
        project.sh.write_file(mark, "")?;
    }
    Ok(folder.join("node_modules"))
}

/// A folder in which the packages of this `package.json` are installed.
pub fn dependencies(project: &Project, manifest: &str) -> Result<PathBuf> {
    let name = format!("npm-project-{:.8}", project.fingerprint(&[manifest])?);
    let folder = tools::folder(project).join(&name);
    let _lock = tools::lock(project, &name)?;
    let mark = folder.join("complete");
    if !mark.exists() {
        project.sh.copy_file(manifest, project.fresh(&folder)?)?;
        install(project, &folder, &[])?;
        project.sh.write_file(mark, "")?;
    }
    Ok(folder)
}

/// Cloudflare's runtime.
pub fn workerd(project: &Project) -> Result<PathBuf> {
    let (os, version) = (OS.replace("macos", "darwin"), "1.20261211.1");
    let cpu = if ARCH == "x86_64" { "64" } else { "arm64" };
    let package = format!("@cloudflare/workerd-{os}-{cpu}");
    let folder = format!("workerd-{version}");
    provide(project, "workerd", &folder, |folder| {
        install(project, folder, &[&format!("{package}@{version}")])?;
        let program = folder.join("node_modules").join(package);
        Ok((program.join("bin/workerd"), vec![]))
    })
}
