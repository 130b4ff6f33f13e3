//! The Erlang tests, on each engine and OTP, and with the NIF under AddressSanitizer.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use xshell::{Cmd, cmd};
use xtask::build::gleam::{self, Target};
use xtask::build::{c_nif, cargo};
use xtask::process::perform;
use xtask::project::{Project, install};
use xtask::provision::debian::{self, Suite};
use xtask::provision::otp::{self, NO_SPINNING, Otp};
use xtask::provision::tools;

use crate::expect::fails_with;
use crate::list::List;
use crate::programs::subjects;
use crate::samples;

const TESTS: &str = "bindings/nif/tests";

/// These test whichever engine they are given. The rest choose their own.
const ON_EITHER_ENGINE: [&str; 4] = ["bulk", "lifetime", "terms", "waiting"];
/// These measure memory or time, or are about VMs that load no library.
const NOT_UNDER_ASAN: [&str; 3] = ["memory", "responsiveness", "engine"];

pub fn add(project: &Project, list: &mut List) -> Result<()> {
    for subject in subjects(project, TESTS, "_tests.erl")? {
        let is_timed = subject == "responsiveness";
        let run = format!("support:run({subject}_tests).");
        let engines = if ON_EITHER_ENGINE.contains(&&*subject) {
            2
        } else {
            1
        };
        let mut releases = Vec::from_iter((list.is_soak() || !is_timed).then(otp::at_hand));
        if list.either(subject == "terms", !is_timed) {
            releases.extend(otp::others());
        }
        for release in releases {
            for engine in ["native", "portable"].into_iter().take(engines) {
                let run = run.clone();
                list.suite(
                    &format!("BEAM: {subject}, {engine}, OTP {release}"),
                    move |project| {
                        let erl = tests(project, &Otp::release(project, release)?)?;
                        Ok(erl.env("ATOMIC_ARRAY_ENGINE", engine).args(["-eval", &run]))
                    },
                );
            }
        }
        if list.is_soak() && !NOT_UNDER_ASAN.contains(&&*subject) {
            list.suite(&format!("BEAM under asan: {subject}"), move |project| {
                Ok(
                    under_asan(project, tests(project, &Otp::any(project)?)?)?
                        .args(["-eval", &run]),
                )
            });
        }
    }
    if list.is_soak() {
        list.add(
            "BEAM under asan: a deliberate use after free is caught",
            use_after_free,
        );
    }
    Ok(())
}

fn use_after_free(project: &Project) -> Result<()> {
    let otp = Otp::any(project)?;
    let library = c_nif::build(project, &otp, &format!("{TESTS}/dangling_nif.c"))?;
    let erl = under_asan(project, tests(project, &otp)?)?;
    let run = format!("dangling:main({library:?}), halt().");
    let report = fails_with(erl.args(["-eval", &run]), "heap-use-after-free")?;
    ensure!(
        report.contains("atomic_array_nif"),
        "it is not ours: {report}"
    );
    Ok(())
}

/// A VM that has the package and the tests.
fn tests<'a>(project: &'a Project, otp: &Otp) -> Result<Cmd<'a>> {
    let ebin = project.path("target/tests/beam");
    project.once("the BEAM tests", || {
        let mut sources = project.files_ending("erl", &[TESTS]);
        let samples = samples::gleam_project(project, Target::Erlang)?;
        let samples = gleam::compile(project, samples, Target::Erlang)?;
        sources.push(samples.join("samples/_gleam_artefacts/quota.erl"));
        gleam::erlc(project, &sources, &ebin)
    })?;
    let erl = gleam::erl(
        project,
        otp,
        &gleam::compile(project, "gleam", Target::Erlang)?,
    )?;
    Ok(erl.arg("-pa").arg(ebin).env("ERL_FLAGS", NO_SPINNING))
}

/// The same VM with an instrumented library, taking all its memory from `malloc`.
pub fn under_asan<'a>(project: &Project, erl: Cmd<'a>) -> Result<Cmd<'a>> {
    let instrumented = packages(project)?.join("atomic_array/ebin");
    // The VM frees little at its end, and the NIF expects a huge allocation to fail.
    let options = "detect_leaks=0:allocator_may_return_null=1:use_sigaltstack=0";
    Ok(erl
        .args(["-eval", &format!("true = code:add_patha({instrumented:?})")])
        .env("LD_PRELOAD", runtime(project)?)
        .env("ASAN_OPTIONS", options)
        .env("ERL_FLAGS", format!("+Mea min {NO_SPINNING}")))
}

/// Rust's own runtime can only be linked into a program, so this is GCC's.
fn runtime(project: &Project) -> Result<PathBuf> {
    let installed = cmd!(project.sh, "cc -print-file-name=libasan.so").read();
    if let Some(runtime) = installed
        .ok()
        .map(PathBuf::from)
        .filter(|path| path.is_file())
    {
        return Ok(runtime);
    }
    let folder = tools::folder(project).join("libasan");
    let find = || {
        let mut files = debian::libraries(&folder)
            .into_iter()
            .map(|lib| lib.join("libasan.so.8"));
        files.find(|file| file.is_file())
    };
    let _lock = tools::lock(project, "libasan")?;
    if find().is_none() {
        debian::unpack(project, Suite::Host, &["libasan8"], &folder)?;
    }
    find().context("GCC's libasan is needed. Install it with your package manager")
}

/// A copy of the compiled package whose library is instrumented.
fn packages(project: &Project) -> Result<PathBuf> {
    let (target, host) = (project.path("target/asan-nif"), tools::host(project)?);
    let packages = target.join("packages");
    project.once("the NIF under asan", || {
        let build = cmd!(
            project.sh,
            "cargo build --locked --package atomic-array-nif --target {host}"
        )
        // Rust has sanitizers only as an unstable setting.
        .env("RUSTC_BOOTSTRAP", "1")
        .env(
            "CARGO_ENCODED_RUSTFLAGS",
            "-Zsanitizer=address\x1f-Zexternal-clangrt",
        )
        .env("CARGO_TARGET_DIR", &target);
        perform("building the NIF under asan", build)?;
        let package = project.fresh(&packages)?.join("atomic_array");
        let compiled = gleam::compile(project, "gleam", Target::Erlang)?;
        project.copy_tree(compiled.join("atomic_array/ebin"), &package.join("ebin"))?;
        let library = target
            .join(&host)
            .join("debug")
            .join(cargo::shared_library("atomic_array_nif"));
        install(&library, &package.join("priv").join(cargo::nif_name(&host)))
    })?;
    Ok(packages)
}
