//! Erlang/OTP for another CPU or another C library.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use xshell::cmd;

use super::debian::{self, Suite};
use super::otp::{self, Otp};
use super::platform::Platform;
use super::tools::{self, provide, quote, write_script};
use super::{emulation, zig};
use crate::process::perform;
use crate::project::Project;

/// The programs that a running VM consists of. All else in OTP is portable.
const PROGRAMS: [&str; 4] = ["beam.smp", "erl_child_setup", "erlexec", "inet_gethost"];

/// Debian's OTP for the platform's CPU. It has only `erl`.
pub fn of(project: &Project, platform: Platform) -> Result<Otp> {
    if tools::host(project)? == platform.target {
        return Otp::any(project);
    }
    let name = format!("otp-{}", platform.target);
    provide(project, &name, &name, |folder| {
        Ok((install(project, platform, folder)?, vec![]))
    })?;
    Ok(Otp {
        release: otp::OLDEST,
        bin: tools::folder(project).join(name).join("usr/lib/erlang/bin"),
    })
}

fn install(project: &Project, platform: Platform, folder: &Path) -> Result<PathBuf> {
    let suite = Suite::Foreign(emulation::RELEASE, platform.debian);
    if platform.is_musl() {
        debian::unpack_only(project, suite, &["erlang-base", "musl"], folder)?;
    } else {
        debian::unpack(project, suite, &["erlang-base"], folder)?;
    }
    let run = emulation::linux(project, platform, folder)?;
    let (root, programs) = (folder.join("usr/lib/erlang"), folder.join("programs"));
    let is_runtime = |path: &PathBuf| path.join("bin/erlexec").is_file();
    let runtime = project.sh.read_dir(&root)?.into_iter().find(is_runtime);
    let bin = runtime.context("erlang-base has no runtime")?.join("bin");
    let built = if platform.is_musl() {
        build_for_musl(project, platform, &folder.join("source"))?
    } else {
        bin.clone()
    };
    project.sh.create_dir(&programs)?;
    for name in PROGRAMS {
        let program = programs.join(name);
        fs::rename(built.join(name), &program)?;
        write_script(
            &bin.join(name),
            &format!("exec {} {}", quote(&run), quote(&program)),
        )?;
    }
    project.sh.remove_path(folder.join("source"))?;
    let (erl, root, bin) = (root.join("bin/erl"), quote(&root), quote(&bin));
    write_script(
        &erl,
        &format!("ROOTDIR={root} BINDIR={bin} EMU=beam PROGNAME=erl exec {bin}/erlexec"),
    )?;
    Ok(erl)
}

/// Debian has no OTP for musl. This builds [`PROGRAMS`] alone, as cheaply as
/// will do, and gives their folder.
fn build_for_musl(project: &Project, platform: Platform, source: &Path) -> Result<PathBuf> {
    let (sh, target, cc) = (&project.sh, platform.target, zig::cc(project, platform)?);
    let make = tools::require("make", "GNU Make")?;
    let otp = Otp::release(project, otp::OLDEST)?;
    tools::require("perl", "Perl")?;
    let _lock = tools::lock(project, "musl")?;
    debian::unpack_source(
        project,
        emulation::RELEASE,
        "erlang",
        &sh.create_dir(source)?,
    )?;
    // OTP's own configure would write these, and then configure every application.
    let rules = sh.read_file(source.join("make/output.mk.in"))?;
    sh.write_file(
        source.join("make/output.mk"),
        rules.replace("@DEFAULT_VERBOSITY@", "0"),
    )?;
    sh.write_file(source.join(format!("make/{target}/otp_ded.mk")), "")?;

    let _inside = (
        sh.push_dir(source.join("erts")),
        sh.push_env("ERL_TOP", source),
    );
    let what = format!("building OTP for {target}");
    let configure = cmd!(
        sh,
        "./configure --host={target} --disable-jit --disable-sctp --without-termcap --enable-builtin-zlib
         CC={cc} 'CFLAGS=-O1 -g0' erl_xcomp_sysroot=/nonexistent cross_compiling=yes"
    );
    perform(&what, configure)?;
    let built = source.join("bin").join(target);
    let helpers = ["erlexec", "inet_gethost"].map(|name| built.join(name));
    let goals: [(_, &[PathBuf]); 3] = [
        ("emulator", &["generate".into()]),
        ("emulator", &[]),
        ("etc/common", &helpers),
    ];
    for (folder, goals) in goals {
        // A cross build takes one code generator from this machine's OTP.
        let make = otp.around(project, &make).args(["-C", folder]);
        let settings = format!(
            "-j{} -f {target}/Makefile TARGET={target} TYPE=opt FLAVOR=emu CROSS_COMPILING=yes ERTS_SKIP_DEPEND=true",
            std::thread::available_parallelism()?
        );
        perform(&what, make.args(settings.split(' ')).args(goals))?;
    }
    Ok(built)
}
