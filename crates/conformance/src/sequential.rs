//! Feeds the cases to a runner and compares each reply with the model's.

use std::collections::HashMap;
use std::path::Path;
use std::sync::{Arc, LazyLock, Mutex, OnceLock};

use anyhow::{Context, Result, bail, ensure};

use crate::cases::{self, case::Case};
use crate::check::{Check, Effort};
use crate::dialect::Dialect;
use crate::runner::Runner;
use crate::scratch;

/// For every runner.
pub const CHECKS: &[Check] = &[
    ("conformance cases", |runner, effort| {
        compare(runner, &script(runner.dialect, effort), None)
    }),
    (
        "a wrong expectation is caught",
        a_wrong_expectation_is_caught,
    ),
];

/// The cases again, with every array moved into a file.
pub fn on_files(runner: &Runner, effort: Effort) -> Result<()> {
    let folder = scratch::folder()?;
    compare(runner, &script(runner.dialect, effort), Some(folder.path()))
}

#[derive(Clone)]
struct Line {
    case: Arc<str>,
    number: usize,
    step: String,
    expected: String,
}

fn lines_of(case: &Case, dialect: Dialect) -> Vec<Line> {
    let (mut model, name) = (dialect.model(), Arc::from(case.name.as_str()));
    let mut lines = Vec::new();
    for (number, step) in (1..).zip(&case.steps) {
        match dialect.lower(step, &model) {
            Some(lowered) => {
                let (step, expected) = (lowered, model.reply(step));
                lines.push(Line {
                    case: Arc::clone(&name),
                    number,
                    step,
                    expected,
                });
            }
            // Without its first array, the rest of a case means nothing.
            None if number == 1 => break,
            None => {}
        }
    }
    lines
}

/// Many runners speak one dialect, so each script is worked out once.
fn script(dialect: Dialect, effort: Effort) -> Arc<[Line]> {
    type Scripts = HashMap<(Dialect, Effort), Arc<OnceLock<Arc<[Line]>>>>;
    static SCRIPTS: LazyLock<Mutex<Scripts>> = LazyLock::new(Mutex::default);
    let mut scripts = SCRIPTS.lock().expect("no holder panics");
    let script = Arc::clone(scripts.entry((dialect, effort)).or_default());
    drop(scripts);
    let build = || {
        let cases = cases::all(effort.seed, 60 * effort.scale);
        let lines = cases.iter().flat_map(|case| lines_of(case, dialect));
        lines.collect()
    };
    Arc::clone(script.get_or_init(build))
}

fn compare(runner: &Runner, script: &[Line], folder: Option<&Path>) -> Result<()> {
    ensure!(!script.is_empty(), "there are no steps for {}", runner.name);
    let mut lines = Vec::new();
    for (position, line) in script.iter().enumerate() {
        lines.push(line.clone());
        let has_made_array = line.expected == "ok"
            && ["new", "from_"]
                .iter()
                .any(|start| line.step.starts_with(start));
        if folder.is_some() && has_made_array {
            lines.push(Line {
                step: format!("to_file {position}"),
                ..line.clone()
            });
        }
    }
    let conversation = runner.start_in(folder.unwrap_or(Path::new("")))?;
    conversation.send(
        &lines
            .iter()
            .map(|line| line.step.as_str())
            .collect::<Vec<_>>()
            .join("\n"),
    );
    for Line {
        case,
        number,
        step,
        expected,
    } in &lines
    {
        let place = || {
            format!(
                "adapter {}, case \"{case}\", step {number} `{step:.200}`",
                runner.name
            )
        };
        let actual = conversation.reply().with_context(place)?;
        if actual != *expected {
            bail!(
                "{}\n  expected: {expected:.200}\n  actual:   {actual:.200}",
                place()
            );
        }
    }
    conversation.finish()
}

fn a_wrong_expectation_is_caught(runner: &Runner, _: Effort) -> Result<()> {
    let (case, _) = cases::stated::all().swap_remove(0);
    let mut lines = lines_of(&case, runner.dialect);
    let last = lines.last_mut().context("the case is empty")?;
    let right = std::mem::replace(&mut last.expected, "ok 42".to_owned());
    let report = compare(runner, &lines, None)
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
