//! Building the Rust runner and C programs for another platform.

use std::path::PathBuf;

use anyhow::Result;

use crate::build::c;
use crate::process::perform;
use crate::project::Project;
use crate::provision::platform::{Platform, WINDOWS};
use crate::provision::zig;

const OUTPUT: &str = "target/platforms";
/// Quick to build, bearable under an emulator, and loud where a `usize` is too small.
const SETTINGS: [&str; 5] = [
    "--release",
    "--config=profile.release.opt-level=1",
    "--config=profile.release.lto='off'",
    "--config=profile.release.codegen-units=4",
    "--config=profile.release.overflow-checks=true",
];
/// What Rust's standard library needs there when it is linked statically.
const WINDOWS_LIBRARIES: [&str; 4] = ["-lntdll", "-luserenv", "-lws2_32", "-ldbghelp"];

fn built(project: &Project, platform: Platform, name: &str) -> Result<PathBuf> {
    let (target, output) = (platform.target, project.path(OUTPUT));
    project.once(target, || {
        let mut cargo = zig::cargo(project, &[platform], &output)?.args(SETTINGS);
        if platform == WINDOWS {
            // Debian's rustc links these, and zig has what is in them built in.
            let stubs = output.join("stubs");
            for name in ["libssp.a", "libssp_nonshared.a"] {
                project.sh.write_file(stubs.join(name), "!<arch>\n")?;
            }
            cargo = cargo.env("CARGO_ENCODED_RUSTFLAGS", format!("-L{}", stubs.display()));
        }
        let packages = ["--package=rust-runner", "--package=atomic-array-c"];
        perform(&format!("building for {target}"), cargo.args(packages)).map(drop)
    })?;
    Ok(output.join(target).join("release").join(name))
}

fn program(project: &Project, platform: Platform, name: &str) -> Result<PathBuf> {
    let extension = if platform == WINDOWS { "exe" } else { "" };
    Ok(built(project, platform, name)?.with_extension(extension))
}

pub fn rust_runner(project: &Project, platform: Platform) -> Result<PathBuf> {
    program(project, platform, "rust-runner")
}

pub fn c_program(
    project: &Project,
    platform: Platform,
    name: &str,
    sources: &[&str],
) -> Result<PathBuf> {
    let program = program(project, platform, name)?;
    let library = built(project, platform, "libatomic_array_c.a")?;
    let system: &[_] = if platform == WINDOWS {
        &WINDOWS_LIBRARIES
    } else {
        &c::SYSTEM_LIBRARIES
    };
    let cc = project.sh.cmd(zig::cc(project, platform)?);
    // Zig defines NDEBUG when it optimises.
    let cc = cc
        .args(["-std=c11", "-O1", "-UNDEBUG", "-I", c::INCLUDE])
        .args(c::WARNINGS);
    let link = cc
        .args(sources)
        .arg(library)
        .args(system)
        .arg("-lunwind")
        .arg("-o")
        .arg(&program);
    let what = format!("building {name} for {}", platform.target);
    project.once(&what, || perform(&what, link).map(drop))?;
    Ok(program)
}
