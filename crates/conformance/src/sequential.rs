//! The cases on arrays, one step at a time.

use std::path::Path;

use anyhow::{Context, Result, ensure};

use crate::check::{Check, Effort, Tag::*};
use crate::replay::{Line, Suite, compare, lines_of};
use crate::runner::Runner;
use crate::{cases, scratch};

#[rustfmt::skip]
pub(crate) const CHECKS: &[Check] = &[
    Check::new("conformance cases", &[Arrays, Cases], in_memory),
    Check::new("a wrong expectation is caught", &[Arrays, Cases, Control], a_wrong_expectation_is_caught),
    Check::new("conformance cases on files", &[Arrays, Cases, Files], on_files),
];

pub(crate) static CASES: Suite =
    Suite::new(|effort| Ok(cases::all(effort.seed, 60 * effort.scale)));

fn in_memory(runner: &Runner, effort: Effort) -> Result<()> {
    let script = CASES.script(runner.dialect, effort)?;
    compare(runner, &script, Path::new(""))
}

/// The cases again, with every array moved into a file.
fn on_files(runner: &Runner, effort: Effort) -> Result<()> {
    let mut lines = Vec::new();
    for (position, line) in CASES.script(runner.dialect, effort)?.iter().enumerate() {
        lines.push(line.clone());
        let is_making = line.step.starts_with("new") || line.step.starts_with("from_");
        if is_making && line.expected == "ok" {
            lines.push(Line {
                step: format!("to_file {position}"),
                ..line.clone()
            });
        }
    }
    compare(runner, &lines, scratch::folder()?.path())
}

fn a_wrong_expectation_is_caught(runner: &Runner, _: Effort) -> Result<()> {
    let (case, _) = cases::stated::read(cases::stated::ARRAYS).swap_remove(0);
    let mut lines = lines_of(&case, runner.dialect);
    let last = lines.last_mut().context("the case is empty")?;
    let right = std::mem::replace(&mut last.expected, "ok 42".to_owned());
    let report = compare(runner, &lines, Path::new(""))
        .err()
        .context("the wrong expectation passed")?
        .to_string();
    for part in [
        &runner.name,
        &case.name,
        "step 4 `get 0`",
        "expected: ok 42",
        &format!("actual:   {right}"),
    ] {
        ensure!(
            report.contains(part),
            "the report lacks `{part}`:\n{report}"
        );
    }
    Ok(())
}
