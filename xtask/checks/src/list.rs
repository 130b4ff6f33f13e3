//! The checks that one run covers. libtest-mimic runs them and reports.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Instant;

use anyhow::{Result, ensure};
use atomic_array_conformance::runner::Runner;
use atomic_array_conformance::{Check, Effort, JointCheck};
use libtest_mimic::{Arguments, Trial};
use xshell::Cmd;
use xtask::adapter::Selection;
use xtask::progress::STEPS_LEFT;
use xtask::project::Project;

use crate::expect;

/// Counts each test of a suite, and any other check as one.
static PASSED: AtomicUsize = AtomicUsize::new(0);

/// A named way to build a runner, so that only those in use are built.
pub type Recipe = (
    String,
    Arc<dyn Fn(&Project) -> Result<Runner> + Send + Sync>,
);

pub fn recipe(
    name: impl Into<String>,
    build: impl Fn(&Project) -> Result<Runner> + Send + Sync + 'static,
) -> Recipe {
    (name.into(), Arc::new(build))
}

pub fn build(project: &Project, (name, build): &Recipe) -> Result<Runner> {
    let name = name.clone();
    Ok(Runner {
        name,
        ..build(project)?
    })
}

pub struct List {
    /// The command of xtask that asked for this run.
    pub command: String,
    pub selection: Selection,
    pub effort: Effort,
    /// Only checks whose name has this text are kept.
    pub only: String,
    pub trials: Vec<Trial>,
}

impl List {
    pub fn is_soak(&self) -> bool {
        self.command == "soak"
    }

    /// The value for this run: a short one in `ci`, or a long one in `soak`.
    pub fn either<T>(&self, in_ci: T, in_soak: T) -> T {
        if self.is_soak() { in_soak } else { in_ci }
    }

    /// Adds a check whose `work` gives how many tests it passed.
    pub fn count(
        &mut self,
        name: &str,
        work: impl FnOnce(&Project) -> Result<usize> + Send + 'static,
    ) {
        let label = name.to_owned();
        let run = move || {
            // A shell has a working folder, so each check gets its own.
            let (started, project) = (Instant::now(), Project::new());
            let passed = project.and_then(|project| work(&project));
            STEPS_LEFT.fetch_sub(1, Relaxed);
            PASSED.fetch_add(passed.map_err(|error| format!("{error:#}"))?, Relaxed);
            if let seconds @ 3.. = started.elapsed().as_secs() {
                println!("note {label}: took {seconds} s");
            }
            Ok(())
        };
        if name.contains(&self.only) {
            STEPS_LEFT.fetch_add(1, Relaxed);
            self.trials.push(Trial::test(name, run));
        }
    }

    pub fn add(&mut self, name: &str, work: impl FnOnce(&Project) -> Result<()> + Send + 'static) {
        self.count(name, |project| work(project).map(|()| 1));
    }

    /// Adds a program that runs tests, each of which is counted.
    pub fn suite(
        &mut self,
        name: &str,
        command: impl FnOnce(&Project) -> Result<Cmd<'_>> + Send + 'static,
    ) {
        let label = name.to_owned();
        self.count(name, move |project| {
            expect::suite(&label, command(project)?)
        });
    }

    /// Adds the conformance crate's checks on one runner.
    pub fn on(&mut self, runner: &Recipe, checks: &[&Check]) {
        for &&Check { name, run, .. } in checks {
            let (runner, effort) = (runner.clone(), self.effort);
            self.add(&format!("{}: {name}", runner.0), move |project| {
                run(&build(project, &runner)?, effort)
            });
        }
    }

    /// Adds the conformance crate's checks between processes, which the runners take turns to be.
    pub fn between(&mut self, label: &str, runners: &[Recipe], checks: &[&JointCheck]) {
        for &&Check { name, run, .. } in checks {
            let (runners, effort) = (runners.to_vec(), self.effort);
            self.add(&format!("{label}: {name}"), move |project| {
                let built = runners.iter().map(|runner| build(project, runner));
                run(&built.collect::<Result<Vec<_>>>()?, effort)
            });
        }
    }

    /// Starts these checks first and in this order, so that others need not wait for their builds.
    /// A run of all checks fails if a name is unknown, so that a renamed check keeps its place.
    pub fn start_with(&mut self, names: &[&str]) -> Result<()> {
        if self.selection.0.is_none() && self.only.is_empty() {
            for name in names {
                let exists = self.trials.iter().any(|trial| trial.name() == *name);
                ensure!(exists, "`{name}` should start early, but is no check");
            }
        }
        let rank = |trial: &Trial| names.iter().position(|name| trial.name() == *name);
        self.trials
            .sort_by_key(|trial| rank(trial).unwrap_or(usize::MAX));
        Ok(())
    }

    /// Says that a check is left out of this run, and why.
    pub fn note_omitted(&self, name: &str, reason: &str) {
        if name.contains(&self.only) {
            println!("note not run: {name}, since {reason}");
        }
    }

    /// Ends with `N passed, N failed`, and gives whether all is well.
    pub fn run(self, lanes: usize) -> bool {
        let arguments = Arguments {
            test_threads: Some(lanes),
            ..Arguments::default()
        };
        let failed = libtest_mimic::run(&arguments, self.trials).num_failed;
        let passed = PASSED.load(Relaxed);
        println!("{passed} passed, {failed} failed");
        failed == 0 && passed > 0
    }
}
