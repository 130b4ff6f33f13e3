//! Counts checks, and ends with `N passed, N failed`.

use std::fmt;
use std::time::Instant;

use anyhow::{Result, ensure};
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

#[derive(Default)]
pub struct Report {
    passed: usize,
    failed: Vec<String>,
    /// Runs only the checks whose name has this text.
    filter: String,
}

impl Report {
    pub fn only(filter: String) -> Self {
        Self {
            filter,
            ..Self::default()
        }
    }

    /// Runs `work`, which gives how many tests it passed.
    fn count(&mut self, name: &str, work: impl FnOnce() -> Result<usize>) {
        if !name.contains(&self.filter) {
            return;
        }
        let started = Instant::now();
        match work() {
            Ok(passed) => {
                let tests = if passed > 1 {
                    format!("{passed} tests, ")
                } else {
                    String::new()
                };
                println!(
                    "ok      {name} ({tests}{:.1} s)",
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

    pub fn check(&mut self, name: &str, work: impl FnOnce() -> Result<()>) {
        self.count(name, || work().map(|()| 1));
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
            Err(error) => {
                println!("FAILED  building a runner\n{error:#}");
                self.failed.push("building a runner".to_owned());
            }
        }
    }

    /// Runs a test program that prints a line for each test that passes:
    /// `ok NAME`, or libtest's `test NAME ... ok`.
    pub fn suite<'a>(&mut self, name: &str, command: impl FnOnce() -> Result<Cmd<'a>>) {
        self.count(name, || {
            let command = command()?;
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
            output
                .lines()
                .filter_map(|line| line.strip_prefix("# "))
                .for_each(|note| println!("        {note}"));
            Ok(passed)
        });
    }

    pub fn finish(self) -> Result<()> {
        self.failed
            .iter()
            .for_each(|name| println!("failed: {name}"));
        println!("{} passed, {} failed", self.passed, self.failed.len());
        ensure!(self.failed.is_empty() && self.passed > 0, Failed);
        Ok(())
    }
}
