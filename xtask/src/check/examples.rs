//! The programs in examples/, and the demo that runs three of them.

use std::fs;
use std::process::{Command, Stdio};

use anyhow::{Result, ensure};

use crate::adapter::{Adapter, Selection};
use crate::build::{
    c, counters,
    gleam::{self, Target},
};
use crate::check::report::Report;
use crate::project::{Project, capture, output};

const PRINTED: [(&str, &str); 3] = [
    ("shop", "total stock: 201\nout of stock: 1\n"),
    (
        "rate_limiter",
        "allowed in the burst: 50\nallowed a second later: 10\n",
    ),
    // Worked out apart from the package, with unbounded integers.
    ("bloom_filter", "bits set: 2754\n"),
];

pub fn check(project: &Project, selection: Selection, report: &mut Report) {
    for target in Target::of(selection) {
        report.check(
            &format!("the package's own tests on {}", target.name()),
            || {
                output(gleam::main_of(
                    project,
                    "gleam",
                    "atomic_array",
                    "atomic_array_test",
                    target,
                )?)
                .map(drop)
            },
        );
        for (module, expected) in PRINTED {
            report.check(&format!("example {module} on {}", target.name()), || {
                let printed = output(gleam::main_of(
                    project,
                    "examples/gleam",
                    "examples",
                    module,
                    target,
                )?)?;
                ensure!(printed == expected, "it printed {printed}");
                Ok(())
            });
        }
    }
    if selection.has(Adapter::Nif) {
        report.check("example: C watches Gleam count", || live_events(project));
    }
    for length in [0, 50_000_003] {
        report.check(&format!("the demo counts {length} bytes"), || {
            demo_counts(project, selection, length)
        });
    }
    report.check("the demo's error for a missing file is one line", || {
        let printed = capture(
            project
                .sh
                .cmd(std::env::current_exe()?)
                .args(["demo", "no such file"]),
        )?;
        let is_one_line = printed.output.is_empty() && printed.errors.lines().count() == 1;
        ensure!(
            !printed.status.success() && is_one_line && printed.errors.contains("no such file"),
            "it printed {}",
            printed.errors
        );
        Ok(())
    });
}

fn live_events(project: &Project) -> Result<()> {
    let folder = tempfile::tempdir()?;
    let file = folder.path().join("events.aarray");
    let counter = gleam::main_of(
        project,
        "examples/gleam",
        "examples",
        "count_events",
        Target::Erlang,
    )?;
    let mut watcher = Command::new(c::program(
        project,
        "watch_events",
        &["examples/c/watch_events.c"],
    )?);
    let mut watcher = watcher
        .arg(&file)
        .arg("5000")
        .stdout(Stdio::piped())
        .spawn()?;
    if let Err(error) = output(counter.env("FILE", &file)) {
        watcher.kill()?;
        return Err(error);
    }
    let printed = String::from_utf8(watcher.wait_with_output()?.stdout)?;
    ensure!(
        printed.lines().count() > 1 && printed.ends_with("events: 5000\n"),
        "the watcher printed {printed}"
    );
    Ok(())
}

/// A file of seeded random bytes, and how often each occurs.
pub fn random_file(length: usize) -> Result<(tempfile::NamedTempFile, Vec<u64>)> {
    let (mut bytes, mut counts) = (vec![0; length], vec![0; 256]);
    fastrand::Rng::with_seed(1).fill(&mut bytes);
    for &byte in &bytes {
        counts[usize::from(byte)] += 1;
    }
    let file = tempfile::NamedTempFile::new()?;
    fs::write(&file, bytes)?;
    Ok((file, counts))
}

fn demo_counts(project: &Project, selection: Selection, length: usize) -> Result<()> {
    let (file, expected) = random_file(length)?;
    for adapter in selection.adapters() {
        counters::count(project, adapter, file.path())?.expect("native", &expected)?;
    }
    Ok(())
}
