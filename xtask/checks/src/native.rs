//! The Rust tests and the C tests, also under the sanitizers.

use std::path::Path;

use anyhow::Result;
use xshell::Cmd;
use xtask::adapter::Adapter;
use xtask::build::{c, cargo};
use xtask::project::Project;

use crate::expect::fails_with;
use crate::header;
use crate::list::List;
use crate::programs::{enter_scratch, subjects};
use crate::runners::generic_cargo;
use crate::sanitizers::{ASAN, TSAN};

pub const C_TESTS: &str = "bindings/c/tests";

pub fn add(project: &Project, list: &mut List) -> Result<()> {
    if list.selection.has(Adapter::Rust) {
        add_rust(list);
    }
    if list.selection.has(Adapter::C) {
        add_c(project, list)?;
    }
    Ok(())
}

fn add_rust(list: &mut List) {
    list.suite("cargo test, with clippy", |project| {
        Ok(cargo::test(project))
    });
    list.suite("Rust tests, generic system", |project| {
        let tests = ["--package=atomic-array", "--test=users", "--test=files"];
        Ok(generic_cargo(project, "test").args(tests))
    });
    let skipped = list.either(Some("--skip=file::header::tests"), None);
    for sanitizer in [TSAN, ASAN] {
        list.suite(&format!("Rust tests under {sanitizer}"), move |project| {
            // Not the interleaving tests: their scheduler swaps stacks under the sanitizer.
            let tests = "--package=atomic-array --lib --test=api --test=files --test=waiting --";
            let cargo = sanitizer.cargo(project, "test")?.env_remove("AARRAY_SCALE");
            Ok(cargo.args(tests.split(' ')).args(skipped))
        });
    }
}

/// Runs a C test in an empty folder, for the files that it makes.
fn apart<'a>(project: &'a Project, program: &Path) -> Result<Cmd<'a>> {
    enter_scratch(
        project,
        &program.file_name().unwrap_or_default().to_string_lossy(),
    )?;
    Ok(project.sh.cmd(program))
}

fn add_c(project: &Project, list: &mut List) -> Result<()> {
    list.suite("C: the header's examples, and null pointers", |project| {
        apart(project, &header::test(project)?)
    });
    for subject in subjects(project, C_TESTS, "_test.c")? {
        let name = format!("{subject}_test");
        let source = format!("{C_TESTS}/{subject}_test.c");
        // A sanitizer's own runtime survives neither forks beside threads nor tight limits.
        let can_be_sanitized = !["fork", "open"].contains(&&*subject);
        for sanitizer in [ASAN, TSAN].into_iter().filter(|_| can_be_sanitized) {
            let (name, source) = (name.clone(), source.clone());
            list.suite(&format!("C: {subject} under {sanitizer}"), move |project| {
                let program = sanitizer.link(project, &name, &[&source])?;
                Ok(apart(project, &program)?.env_remove("AARRAY_SCALE"))
            });
        }
        list.suite(&format!("C: {subject}"), move |project| {
            apart(project, &c::program(project, &name, &[&source])?)
        });
    }
    for (sanitizer, fault, report) in [
        (ASAN, "use-after-free", "heap-use-after-free"),
        (ASAN, "leak", "detected memory leaks"),
        (TSAN, "race", "data race"),
    ] {
        list.add(
            &format!("a deliberate {fault} is caught under {sanitizer}"),
            move |project| {
                let program =
                    sanitizer.link(project, "faults", &[&format!("{C_TESTS}/faults.c")])?;
                fails_with(project.sh.cmd(program).arg(fault), report).map(drop)
            },
        );
    }
    Ok(())
}
