//! The Rust tests and the C tests.

use std::path::Path;

use anyhow::Result;
use atomic_array_conformance::dialect::Dialect;
use atomic_array_conformance::{files, ordering};
use xshell::{Cmd, cmd};

use crate::adapter::Adapter;
use crate::build::{c, runners};
use crate::check::{plan::Plan, report::Report};
use crate::project::{Project, perform};

pub const C_API_TEST: &str = "tests/c/api_test.c";

pub fn check(project: &Project, plan: Plan, report: &mut Report) {
    let sh = &project.sh;
    if plan.selection.has(Adapter::Rust) {
        report.suite("cargo test", || {
            Ok(cmd!(sh, "cargo test --locked").env("AARRAY_SCALE", plan.effort.scale.to_string()))
        });

        // What macOS and Windows use in place of futexes and file locks.
        let generic = || {
            let build = cmd!(
                sh,
                "cargo build --locked --package rust-runner --target-dir target/generic-os"
            );
            perform(
                "building for a generic system",
                build.env("RUSTFLAGS", "--cfg atomic_array_generic_os --deny warnings"),
            )?;
            Ok(runners::new(
                "Rust, generic system",
                Dialect::Typed,
                [project.path("target/generic-os/debug/rust-runner")],
            ))
        };
        report.checks(generic(), &files::CHECKS[1..], plan.effort);
        for (name, check) in files::JOINT_CHECKS
            .iter()
            .filter(|(name, _)| plan.is_soak || !name.contains("200"))
        {
            report.check(&format!("Rust, generic system: {name}"), || {
                check(&[generic()?], plan.effort)
            });
        }
    }
    if plan.selection.has(Adapter::C) {
        report.suite("C: arguments", || {
            in_scratch_folder(project, &c::program(project, "api_test", &[C_API_TEST])?)
        });
        if plan.is_soak {
            report.checks(
                runners::of(project, Adapter::C),
                &[ordering::WEAKENED_TWIN],
                plan.effort,
            );
        }
    }
}

/// Runs a program in an empty folder, for the files that it makes.
pub fn in_scratch_folder<'a>(project: &'a Project, program: &Path) -> Result<Cmd<'a>> {
    let folder = project
        .fresh(Path::new("target/tests/scratch").join(program.file_name().unwrap_or_default()))?;
    let script = "cd \"$0\" && exec \"$1\"";
    Ok(cmd!(project.sh, "sh -c {script} {folder} {program}"))
}
