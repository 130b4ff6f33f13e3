//! The Rust and C suites on other platforms, under an emulator.

use anyhow::Result;
use atomic_array_conformance::dialect::Dialect;
use atomic_array_conformance::runner::Runner;
use atomic_array_conformance::{Check, Tag};
use xshell::cmd;
use xtask::build::foreign;
use xtask::project::Project;
use xtask::provision::emulation::launcher;
use xtask::provision::platform::{ARM64, I686, Platform, S390X, WINDOWS};

use crate::list::{List, recipe};
use crate::native::C_TESTS;
use crate::programs::subjects;
use crate::{conformance, runners};

/// What a platform cannot run. Each entry comes with the reason.
struct Omissions {
    /// The conformance checks that have one of these tags.
    tags: &'static [(Tag, &'static str)],
    /// Whole C test programs, by subject.
    programs: &'static [(&'static str, &'static str)],
    /// Single C tests, by their whole names.
    tests: &'static [(&'static str, &'static str)],
}

const NO_FILTER: &str = "qemu refuses a seccomp filter";

#[rustfmt::skip]
const UNDER_QEMU: Omissions = Omissions {
    tags: &[],
    programs: &[],
    tests: &[
        ("an array that cannot be mapped leaves no file", "qemu ignores a program's own limit on memory"),
        ("a sparse file on a full disk is an error, not a signal", "qemu ignores `madvise`"),
        ("under seccomp, signals that interrupt allocation do not stall it", NO_FILTER),
        ("under seccomp, blocks that cannot be unshared are an error", NO_FILTER),
        ("under seccomp, an open limiter opens no file", NO_FILTER),
    ],
};

#[rustfmt::skip]
const PLATFORMS: [(Platform, Omissions); 4] = [
    (ARM64, UNDER_QEMU),
    (I686, Omissions { tags: &[(Tag::MemoryCap, "qemu reserves all 4 GiB")], ..UNDER_QEMU }),
    (S390X, Omissions { tags: &[(Tag::LittleEndian, "those files are little-endian")], ..UNDER_QEMU }),
    (WINDOWS, Omissions {
        tags: &[
            (Tag::Futex, "a waiter on Windows polls"),
            (Tag::Unix, "it needs Unix's permissions or FIFOs"),
            (Tag::Replacing, "Wine cannot replace an open file, so a fresh start works in place"),
        ],
        programs: &[("fork", "it needs Linux"), ("open", "it needs Linux")],
        tests: &[],
    }),
];

impl Omissions {
    /// The checks that the platform can run. Each of the others is noted under `label`.
    fn keep<On: ?Sized>(
        &self,
        list: &List,
        label: &str,
        mut checks: Vec<&'static Check<On>>,
    ) -> Vec<&'static Check<On>> {
        for &(tag, reason) in self.tags {
            for check in checks.extract_if(.., |check| check.has(tag)) {
                list.note_omitted(&format!("{label}: {}", check.name), reason);
            }
        }
        checks
    }
}

/// Adds the platforms whose Rust target starts with `only`.
pub fn add(project: &Project, list: &mut List, only: &str) -> Result<()> {
    for (platform, omissions) in PLATFORMS {
        let target = platform.target;
        if !target.starts_with(only) {
            continue;
        }
        let both = ["Rust", "C"].map(|language| {
            recipe(format!("{language} on {target}"), move |project| {
                runner(project, platform, language)
            })
        });
        for runner in &both {
            let checks = omissions.keep(list, &runner.0, conformance::with_files());
            list.on(runner, &checks);
        }
        let label = format!("Rust and C on {target}");
        let checks = omissions.keep(list, &label, conformance::between_processes());
        list.between(&label, &both, &checks);
        for (test, reason) in omissions.tests {
            list.note_omitted(&format!("C on {target}: {test}"), reason);
        }
        for subject in subjects(project, C_TESTS, "_test.c")? {
            let name = format!("C on {target}: tests of {subject}");
            if let Some((_, reason)) = omissions.programs.iter().find(|it| it.0 == subject) {
                list.note_omitted(&name, reason);
                continue;
            }
            list.suite(&name, move |project| {
                let source = format!("{C_TESTS}/{subject}_test.c");
                let program = foreign::c_program(project, platform, &subject, &[&source])?;
                let launcher = launcher(project, platform)?;
                let omitted = Vec::from_iter(omissions.tests.iter().map(|it| it.0)).join("\n");
                project
                    .sh
                    .change_dir(project.fresh(program.with_extension("scratch"))?);
                Ok(cmd!(project.sh, "{launcher} {program}").env("AARRAY_OMIT", omitted))
            });
        }
    }
    Ok(())
}

fn runner(project: &Project, platform: Platform, language: &str) -> Result<Runner> {
    let program = match language {
        "Rust" => foreign::rust_runner(project, platform)?,
        _ => foreign::c_program(project, platform, "c-runner", &runners::C_SOURCES)?,
    };
    let command = project.sh.cmd(launcher(project, platform)?).arg(program);
    Ok(Runner {
        is_big_endian: platform == S390X,
        ..runners::new(Dialect::Typed, command).slow()
    })
}
