//! Counts checks, and ends with `N passed, N failed`.

use std::fmt;
use std::process::Command;
use std::sync::mpsc::{self, Sender};
use std::thread::{self, JoinHandle};
use std::time::Instant;

use anyhow::{Result, anyhow, ensure};
use atomic_array_conformance::runner::Runner;
use atomic_array_conformance::{Check, Effort};
use xshell::Cmd;

use crate::project::{Printed, capture, with_progress};

/// Some checks failed, and the report has said which.
#[derive(Debug)]
pub struct Failed;

impl fmt::Display for Failed {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("some checks failed")
    }
}

impl std::error::Error for Failed {}

/// A test program and its name.
type Suite = (String, Command);

#[derive(Default)]
struct Tally {
    passed: usize,
    failed: Vec<String>,
}

impl Tally {
    /// Runs `work`, which gives how many tests it passed and any notes that they printed.
    fn count(&mut self, name: &str, work: impl FnOnce() -> Result<(usize, String)>) {
        let started = Instant::now();
        match work() {
            Ok((passed, notes)) => {
                let tests = if passed > 1 {
                    format!("{passed} tests, ")
                } else {
                    String::new()
                };
                println!(
                    "ok      {name} ({tests}{:.1} s){notes}",
                    started.elapsed().as_secs_f64()
                );
                self.passed += passed;
            }
            Err(error) => {
                println!("FAILED  {name}\n{error:#}");
                self.failed.push(name.to_owned());
            }
        }
    }

    fn suite(&mut self, name: &str, command: Command) {
        self.count(name, || {
            let Printed {
                status,
                output,
                errors,
            } = with_progress(name, || capture(command))?;
            ensure!(status.success(), "it ended with {status}\n{output}{errors}");
            let passed = output
                .lines()
                .filter(|line| line.starts_with("ok ") || line.ends_with("... ok"))
                .count();
            ensure!(passed > 0, "it ran no test\n{output}{errors}");
            Ok((
                passed,
                output
                    .lines()
                    .filter_map(|line| line.strip_prefix('#'))
                    .collect(),
            ))
        });
    }
}

#[derive(Default)]
pub struct Report {
    tally: Tally,
    /// Runs only the checks whose name has this text.
    filter: String,
    /// A thread that runs suites, one at a time, beside the other checks.
    lane: Option<(Sender<Suite>, JoinHandle<Tally>)>,
}

impl Report {
    pub fn only(filter: String) -> Self {
        Self {
            filter,
            ..Self::default()
        }
    }

    /// Not for checks that depend on timing.
    pub fn in_two_lanes(self) -> Self {
        let (sender, suites) = mpsc::channel::<Suite>();
        let thread = thread::spawn(move || {
            let mut tally = Tally::default();
            suites
                .into_iter()
                .for_each(|(name, command)| tally.suite(&name, command));
            tally
        });
        Self {
            lane: Some((sender, thread)),
            ..self
        }
    }

    pub fn check(&mut self, name: &str, work: impl FnOnce() -> Result<()>) {
        if name.contains(&self.filter) {
            self.tally
                .count(name, || work().map(|()| (1, String::new())));
        }
    }

    /// Runs the conformance crate's checks on a runner. One that could not be
    /// built is a failure, not a skip.
    pub fn checks(&mut self, runner: Result<Runner>, checks: &[Check], effort: Effort) {
        match runner {
            Ok(runner) => {
                for (name, check) in checks {
                    self.check(&format!("{}: {name}", runner.name), || {
                        check(&runner, effort)
                    });
                }
            }
            Err(error) => self.tally.count("building a runner", || Err(error)),
        }
    }

    /// Runs a test program that prints a line for each test that passes: `ok NAME`,
    /// or libtest's `test NAME ... ok`. Lines that start with `#` are shown.
    pub fn suite<'a>(&mut self, name: &str, command: impl FnOnce() -> Result<Cmd<'a>>) {
        if !name.contains(&self.filter) {
            return;
        }
        match (command(), &self.lane) {
            // If the lane has died, `finish` says so.
            (Ok(command), Some((lane, _))) => _ = lane.send((name.to_owned(), command.into())),
            (Ok(command), None) => self.tally.suite(name, command.into()),
            (Err(error), _) => self.tally.count(name, || Err(error)),
        }
    }

    pub fn finish(self) -> Result<()> {
        let Tally {
            mut passed,
            mut failed,
        } = self.tally;
        if let Some((lane, thread)) = self.lane {
            drop(lane);
            let other = thread
                .join()
                .map_err(|_| anyhow!("the second lane panicked"))?;
            passed += other.passed;
            failed.extend(other.failed);
        }
        failed.iter().for_each(|name| println!("failed: {name}"));
        println!("{passed} passed, {} failed", failed.len());
        ensure!(failed.is_empty() && passed > 0, Failed);
        Ok(())
    }
}
