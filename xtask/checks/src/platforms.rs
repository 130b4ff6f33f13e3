//! The Rust and C suites on other platforms, under an emulator.

use anyhow::Result;
use atomic_array_conformance::dialect::Dialect;
use atomic_array_conformance::runner::Runner;
use xshell::cmd;
use xtask::build::foreign;
use xtask::project::Project;
use xtask::provision::emulation::launcher;
use xtask::provision::platform::{ARM64, I686, Platform, S390X, WINDOWS};

use crate::list::{List, recipe};
use crate::native::C_TESTS;
use crate::programs::subjects;
use crate::{conformance, runners};

/// Part of the name of a check that is left out, and the reason.
type Omission = (&'static str, &'static str);

const RLIMIT: Omission = (
    "an array that cannot be mapped leaves no file",
    "qemu ignores a program's own limit on memory",
);
const MADVISE: Omission = (
    "a sparse file on a full disk is an error, not a signal",
    "qemu ignores `madvise`",
);

const SECCOMP: Omission = ("under seccomp", "qemu refuses a filter");

const PLATFORMS: [(Platform, &[Omission]); 4] = [
    (ARM64, &[RLIMIT, MADVISE, SECCOMP]),
    (
        I686,
        &[
            RLIMIT,
            MADVISE,
            SECCOMP,
            ("memory cap", "qemu reserves all 4 GiB"),
        ],
    ),
    (
        S390X,
        &[
            RLIMIT,
            MADVISE,
            SECCOMP,
            ("samples open", "those files are little-endian"),
        ],
    ),
    (
        WINDOWS,
        &[
            ("tests of fork", "it needs Linux"),
            ("tests of open", "it needs Linux"),
            ("does not poll", "on Windows it does"),
            ("FIFO", "Windows has none"),
            ("is private", "it reads Unix's permissions"),
            ("permission", "it sets Unix's permissions"),
        ],
    ),
];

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
            list.on(runner, &conformance::with_files());
        }
        list.between(
            &format!("Rust and C on {target}"),
            &both,
            &conformance::between_processes(),
        );
        for subject in subjects(project, C_TESTS, "_test.c")? {
            let name = format!("C on {target}: tests of {subject}");
            list.suite(&name, move |project| {
                let source = format!("{C_TESTS}/{subject}_test.c");
                let program = foreign::c_program(project, platform, &subject, &[&source])?;
                let launcher = launcher(project, platform)?;
                let omitted = Vec::from_iter(omissions.iter().map(|(name, _)| *name)).join("\n");
                project
                    .sh
                    .change_dir(project.fresh(program.with_extension("scratch"))?);
                Ok(cmd!(project.sh, "{launcher} {program}").env("AARRAY_OMIT", omitted))
            });
        }
        for (part, reason) in omissions {
            list.omit(&[target, part], reason);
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
