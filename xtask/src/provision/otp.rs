//! Erlang/OTP 27 or later.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use xshell::{Cmd, cmd};

use super::debian::{self, Suite};
use super::tools::{self, on_path, provide, quote, write_launcher};
use crate::process::output;
use crate::project::Project;

pub const OLDEST: u32 = 27;
pub const NEWEST: u32 = 29;

/// Flags for a VM that shares the cores. An idle scheduler otherwise spins.
pub const NO_SPINNING: &str = "+sbwt none +sbwtdcpu none +sbwtdio none";

pub struct Otp {
    pub release: u32,
    /// Has `erl`, `erlc`, `escript` and `dialyzer`.
    pub bin: PathBuf,
}

impl Otp {
    /// The one on the PATH if it is recent enough, else the oldest supported.
    pub fn any(project: &Project) -> Result<Self> {
        if let Some(otp) = Self::installed().filter(|otp| otp.release >= OLDEST) {
            return Ok(otp);
        }
        let otp = Self::release(project, OLDEST)?;
        project.once("OTP launchers", || {
            let launch = |name| {
                write_launcher(
                    &tools::launchers(project).join(name),
                    &otp.bin.join(name),
                    &[],
                )
            };
            ["erl", "erlc", "escript", "dialyzer"]
                .into_iter()
                .try_for_each(launch)
        })?;
        Ok(otp)
    }

    pub fn release(project: &Project, release: u32) -> Result<Self> {
        if let Some(otp) = Self::installed().filter(|otp| otp.release == release) {
            return Ok(otp);
        }
        let name = format!("otp-{release}");
        provide(project, &format!("erl-{release}"), &name, |folder| {
            let advice = format!(
                "Erlang/OTP {release} is needed and could not be fetched. Install it with your package manager, asdf or kerl"
            );
            Ok((install(project, release, folder).context(advice)?, vec![]))
        })?;
        Ok(Self {
            release,
            bin: tools::folder(project).join(name).join("usr/lib/erlang/bin"),
        })
    }

    fn installed() -> Option<Self> {
        static FOUND: std::sync::LazyLock<Option<(u32, PathBuf)>> =
            std::sync::LazyLock::new(|| {
                let erl = on_path("erl")?;
                Some((release_of(&erl).ok()?, erl.parent()?.to_owned()))
            });
        FOUND.clone().map(|(release, bin)| Self { release, bin })
    }

    /// Runs `program` with this OTP first on the PATH.
    pub fn around<'a>(&self, project: &'a Project, program: &Path) -> Cmd<'a> {
        let mut path = self.bin.clone().into_os_string();
        path.push(":");
        path.push(std::env::var_os("PATH").unwrap_or_default());
        project.sh.cmd(program).env("PATH", path)
    }

    /// Runs one of this OTP's programs.
    pub fn command<'a>(&self, project: &'a Project, name: &str) -> Cmd<'a> {
        self.around(project, &self.bin.join(name))
    }
}

/// The release that [`Otp::any`] gives.
pub fn at_hand() -> u32 {
    Otp::installed().map_or(OLDEST, |otp| otp.release.max(OLDEST))
}

/// The oldest and the newest supported releases, less that one.
pub fn others() -> impl Iterator<Item = u32> {
    [OLDEST, NEWEST]
        .into_iter()
        .filter(|&release| release != at_hand())
}

fn release_of(erl: &Path) -> Result<u32> {
    let sh = xshell::Shell::new()?;
    let program = "io:put_chars(erlang:system_info(otp_release)), halt().";
    Ok(output(cmd!(sh, "{erl} -noinput -eval {program}"))?.parse()?)
}

/// OTP from a later Debian needs that release's libc, so its programs are
/// pointed at the loader and libraries that were unpacked with it.
fn install(project: &Project, release: u32, folder: &Path) -> Result<PathBuf> {
    let sh = &project.sh;
    let suite = if release == OLDEST { "trixie" } else { "forky" };
    let packages = [
        "erlang-base",
        "erlang-dev",
        "erlang-dialyzer",
        "erlang-eunit",
        "erlang-syntax-tools",
        "libsctp1",
    ];
    debian::unpack(project, Suite::Other(suite), &packages, folder)?;
    let patchelf = debian::tool(project, "patchelf", "usr/bin/patchelf")?;

    let root = folder.join("usr/lib/erlang");
    let libraries = debian::libraries(folder).swap_remove(0);
    let is_loader = |path: &PathBuf| {
        path.file_name()
            .is_some_and(|name| name.to_string_lossy().starts_with("ld-linux"))
    };
    let loader = sh
        .read_dir(&libraries)?
        .into_iter()
        .find(is_loader)
        .context("libc came without its loader")?;
    for program in project
        .files(&[&root])
        .iter()
        .filter(|path| path.parent().is_some_and(|parent| parent.ends_with("bin")))
    {
        let bytes = fs::read(program)?;
        if bytes.starts_with(b"\x7fELF") {
            output(cmd!(
                sh,
                "{patchelf} --set-interpreter {loader} --force-rpath --set-rpath {libraries} {program}"
            ))?;
        } else if program.ends_with("erl") {
            fs::write(
                program,
                String::from_utf8(bytes)?.replace(
                    "ROOTDIR=/usr/lib/erlang",
                    &format!("ROOTDIR={}", quote(&root)),
                ),
            )?;
        }
    }
    let erl = root.join("bin/erl");
    let found = release_of(&erl)?;
    ensure!(found == release, "Debian's {suite} now has OTP {found}");
    Ok(erl)
}
