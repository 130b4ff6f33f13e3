//! The steps that a runner takes on a registry.
//!
//! A step on a family is `metrics_ACTION SHAPE BINDS AMOUNT DECIMALS LABELS BOUNDS`. That many
//! bounds follow, and then as keys the name, the help, that many labels, and the label values.
//! A text comes back as its bytes, after the word `refused` if it describes an error.
//!
//! | Other step | Does |
//! | --- | --- |
//! | `metrics_keep …` | takes a family's arguments, binds a handle to the series, and keeps it |
//! | `metrics_kept AMOUNT` | increments, adds or observes through the kept handle |
//! | `metrics_remove KEY…` | takes labels and values in turn, and gives how many series it removed |
//! | `metrics_usage` | gives the capacity, the millionths in use, and the dropped updates |

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};

use crate::dialect::Dialect;
use crate::key::Key;
use crate::replay::agrees;
use crate::runner::{Conversation, Runner, numbers};
use crate::step::Step;

/// The type of a family.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shape {
    /// Takes `add`.
    Counter,
    /// Takes `add`, `set` and `set_max`.
    Gauge,
    /// Takes `observe`.
    Distribution,
}

/// A declaration.
#[derive(Clone, Debug)]
pub struct Family {
    pub(super) shape: Shape,
    pub(super) name: String,
    pub(super) help: String,
    pub(super) labels: Vec<String>,
    pub(super) bounds: Vec<i64>,
    pub(super) decimals: u32,
}

/// What a step does with its family.
#[derive(Clone, Debug)]
pub struct Call {
    pub(super) family: Family,
    pub(super) action: &'static str,
    pub(super) values: Vec<String>,
    pub(super) amount: i64,
    pub(super) binds: bool,
}

impl Family {
    /// A family whose `labels` are given with spaces between them.
    pub fn new(shape: Shape, name: &str, labels: &str) -> Self {
        Self {
            shape,
            name: name.into(),
            help: "Help.".into(),
            labels: labels.split_terminator(' ').map(String::from).collect(),
            bounds: Vec::new(),
            decimals: 0,
        }
    }

    /// This family with another help text.
    pub fn with_help(self, help: &str) -> Self {
        let help = help.into();
        Self { help, ..self }
    }

    /// This family with digits after the point in its export.
    pub fn with_decimals(self, decimals: u32) -> Self {
        Self { decimals, ..self }
    }

    /// This family with a distribution's parameters.
    pub fn with_bounds(self, bounds: &[i64], decimals: u32) -> Self {
        let bounds = bounds.into();
        Self {
            bounds,
            decimals,
            ..self
        }
    }

    /// `action` is an update, `read`, `keep` or `declare`.
    pub fn call(&self, action: &'static str, values: &[&str], amount: i64) -> Call {
        Call {
            family: self.clone(),
            action,
            values: values.iter().map(|&value| value.into()).collect(),
            amount,
            binds: false,
        }
    }
}

impl Call {
    pub(super) fn step(&self, dialect: Dialect) -> Step {
        let (family, is_typed) = (&self.family, dialect == Dialect::Typed);
        let counts = [family.labels.len(), family.bounds.len()].map(|count| count as i64);
        let start = [
            family.shape as i64,
            self.binds.into(),
            self.amount,
            family.decimals.into(),
        ];
        let numbers = start.iter().chain(&counts).chain(&family.bounds);
        let number = |&it: &i64| {
            if is_typed {
                i128::from(it.cast_unsigned())
            } else {
                it.into()
            }
        };
        let texts = [&family.name, &family.help]
            .into_iter()
            .chain(&family.labels)
            .chain(&self.values);
        Step::new(&format!("metrics_{}", self.action), Vec::new())
            .and(numbers.map(number))
            .and_keys(texts.map(|text| key(text, dialect)))
    }

    /// The line for a runner.
    pub fn line(&self, dialect: Dialect) -> String {
        self.step(dialect).to_string()
    }
}

fn key(text: &str, dialect: Dialect) -> Key {
    match dialect {
        Dialect::Typed => Key::text(text).in_bytes(),
        _ => Key::text(text),
    }
}

pub(super) fn remove_step(pairs: &[(&str, &str)], dialect: Dialect) -> Step {
    let texts = pairs.iter().flat_map(|&(label, value)| [label, value]);
    Step::new("metrics_remove", Vec::new()).and_keys(texts.map(|text| key(text, dialect)))
}

/// The line that removes each series which has all of these labels and values.
pub fn remove_line(pairs: &[(&str, &str)], dialect: Dialect) -> String {
    remove_step(pairs, dialect).to_string()
}

/// The text in a reply.
pub(super) fn text(reply: &str) -> Result<String> {
    let bytes: Vec<_> = numbers(reply)?.into_iter().map(|byte| byte as u8).collect();
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

/// A reply's numbers, or the description of its error.
pub(super) fn outcome(reply: &str) -> Result<Result<Vec<i128>, String>> {
    Ok(match reply.strip_prefix("ok refused") {
        Some(bytes) => Err(text(&format!("ok{bytes}"))?),
        None => Ok(numbers(reply)?),
    })
}

/// A running runner.
pub struct Program {
    /// The connection to the runner.
    pub conversation: Conversation,
    /// The form in which the runner takes its steps.
    pub dialect: Dialect,
}

impl Program {
    /// Starts the runner with its files in `folder`.
    pub fn start(runner: &Runner, folder: &Path) -> Result<Self> {
        Ok(Self {
            conversation: runner.start_in(folder)?,
            dialect: runner.dialect,
        })
    }

    /// Fails unless a step has this reply.
    pub fn expect(&self, step: &str, expected: &str) -> Result<()> {
        let actual = self.conversation.ask(step)?;
        ensure!(
            agrees(&actual, expected),
            "`{step:.200}` gives `{actual:.200}`"
        );
        Ok(())
    }

    /// Sends all the steps at once and gives their replies, which saves a browser's round trips.
    pub(super) fn ask_all(&self, steps: &[String]) -> Result<Vec<String>> {
        if !steps.is_empty() {
            self.conversation.send(&steps.join("\n"));
        }
        let reply = |step| {
            let reply = self.conversation.reply();
            reply.with_context(|| format!("step `{step:.200}`"))
        };
        steps.iter().map(reply).collect()
    }

    pub(super) fn get(&self, index: i128) -> Result<i128> {
        let reply = self.conversation.ask(&format!("get {index}"))?;
        numbers(&reply)?.pop().context("no value")
    }

    pub(super) fn ask(&self, call: &Call) -> Result<Result<Vec<i128>, String>> {
        outcome(&self.conversation.ask(&call.line(self.dialect))?)
    }

    /// Fails unless the call succeeds.
    pub fn run(&self, call: &Call) -> Result<Vec<i128>> {
        match self.ask(call)? {
            Ok(numbers) => Ok(numbers),
            Err(error) => bail!("{call:?} is refused: {error}"),
        }
    }

    /// Fails unless all the calls succeed.
    pub(super) fn run_all(&self, calls: &[Call]) -> Result<()> {
        let lines: Vec<_> = calls.iter().map(|call| call.line(self.dialect)).collect();
        for (call, reply) in calls.iter().zip(self.ask_all(&lines)?) {
            if let Err(error) = outcome(&reply)? {
                bail!("{call:?} is refused: {error}");
            }
        }
        Ok(())
    }

    /// Removes each series that has all of these labels and values, and gives their number.
    pub fn remove(&self, pairs: &[(&str, &str)]) -> Result<i128> {
        let reply = self.conversation.ask(&remove_line(pairs, self.dialect))?;
        numbers(&reply)?.pop().context("no count")
    }

    /// The runner's registry in Prometheus's format.
    pub fn export(&self) -> Result<String> {
        text(&self.conversation.ask("metrics_export")?)
    }

    pub(super) fn exports(&self, expected: &str) -> Result<()> {
        let actual = self.export()?;
        ensure!(actual == expected, "expected\n{expected}actual\n{actual}");
        Ok(())
    }
}
