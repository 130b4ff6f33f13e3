//! The programs in examples/, and what xtask runs for `demo` and `bench`.

use std::process::{Command, Stdio};

use anyhow::{Result, ensure};
use xtask::adapter::Adapter;
use xtask::build::gleam::{self, Target};
use xtask::build::{c, cargo, servers};
use xtask::measure::{self, tables};
use xtask::process::output;
use xtask::project::Project;

use crate::expect::{counts, fails_with, prints};
use crate::list::List;
use crate::programs::random_file;

pub fn add(list: &mut List) {
    let selection = list.selection;
    for target in Target::of(selection) {
        for name in ["shop", "crawler"] {
            list.add(
                &format!("example {name} on {}", target.name()),
                move |project| {
                    prints(
                        gleam::example(project, name, target)?,
                        &expected(project, name)?,
                    )
                },
            );
        }
        list.add(
            &format!("example: C watches Gleam count on {}", target.name()),
            move |project| watch_events(project, target),
        );
    }
    if selection.has(Adapter::Nif) {
        list.add("the demo's servers share a limit", |project| {
            let printed = servers::story(project)?;
            ensure!(
                printed == expected(project, "demo")?,
                "it printed {printed}"
            );
            Ok(())
        });
    }
    list.add(
        "the demo's error for a missing file is one line",
        |project| {
            let demo = || {
                anyhow::Ok(
                    project
                        .sh
                        .cmd(project.sh.var("XTASK")?)
                        .args(["demo", "no such file"]),
                )
            };
            let said = fails_with(demo()?, "no such file")?;
            let printed = demo()?.ignore_status().ignore_stderr().read()?;
            ensure!(
                said.lines().count() == 1 && printed.is_empty(),
                "it said {said}"
            );
            Ok(())
        },
    );
    list.add("every benchmark runs", move |project| {
        let results = measure::programs::measure(project, selection, true)?;
        let table = tables::full(&results);
        ensure!(
            table.contains("means nothing") && !table.contains("MISSED"),
            "a quick run judged its figures:\n{table}"
        );
        Ok(())
    });
}

/// Adds the byte-counting examples, whose counts are compared with the file's own.
pub fn add_counting(list: &mut List) {
    for length in [0, 5_000_003 * list.effort.scale] {
        for adapter in list.selection.adapters() {
            list.add(
                &format!("the demo counts {length} bytes through {adapter}"),
                move |project| {
                    let (sh, file) = (&project.sh, random_file(project, length)?);
                    let program = match adapter {
                        Adapter::Nif => gleam::example(project, "count_bytes", Target::Erlang)?,
                        Adapter::Wasm => {
                            gleam::example(project, "count_bytes", Target::JavaScript)?
                        }
                        Adapter::C => sh
                            .cmd(c::program(
                                project,
                                "count_bytes",
                                &["examples/c/count_bytes.c"],
                            )?)
                            .arg(&file),
                        Adapter::Rust => sh
                            .cmd(cargo::debug(project, "count-bytes")?.join("count-bytes"))
                            .arg(&file),
                    };
                    counts(program, "native", &file)
                },
            );
        }
    }
}

/// The output that an example must print.
fn expected(project: &Project, name: &str) -> Result<String> {
    Ok(project
        .sh
        .read_file(format!("examples/expected/{name}.txt"))?)
}

/// A C process waits on a file, and Gleam on `target` counts in it and notifies.
fn watch_events(project: &Project, target: Target) -> Result<()> {
    let folder = tempfile::tempdir()?;
    let file = folder.path().join("events.aarray");
    let counter = gleam::example(project, "count_events", target)?;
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
    let counted = output(counter.env("FILE", &file)).inspect_err(|_| drop(watcher.kill()));
    let (ended, _) = (watcher.wait_with_output()?, counted?);
    let seen = String::from_utf8(ended.stdout)?;
    ensure!(
        ended.status.success() && seen.ends_with("\nevents: 5000\n"),
        "it saw {seen}"
    );
    Ok(())
}
