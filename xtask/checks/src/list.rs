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
use xtask::process::perform;
use xtask::progress::STEPS_LEFT;
use xtask::project::Project;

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

fn build(project: &Project, (name, build): &Recipe) -> Result<Runner> {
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
    /// Those that build much, and so start first; and the rest.
    pub trials: [Vec<Trial>; 2],
}

impl List {
    pub fn is_soak(&self) -> bool {
        self.command == "soak"
    }

    /// Adds a check whose `work` gives how many tests it passed.
    pub fn count(
        &mut self,
        name: &str,
        is_early: bool,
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
            self.trials[usize::from(!is_early)].push(Trial::test(name, run));
        }
    }

    pub fn add(&mut self, name: &str, work: impl FnOnce(&Project) -> Result<()> + Send + 'static) {
        self.count(name, false, |project| work(project).map(|()| 1));
    }

    /// Adds the conformance crate's checks on one runner.
    pub fn on(&mut self, runner: &Recipe, checks: &[Check]) {
        for &(name, check) in checks {
            let (runner, effort) = (runner.clone(), self.effort);
            self.add(&format!("{}: {name}", runner.0), move |project| {
                check(&build(project, &runner)?, effort)
            });
        }
    }

    /// Adds its checks between processes, which the runners take turns to be.
    pub fn between(&mut self, label: &str, runners: &[Recipe], checks: &[JointCheck]) {
        for &(name, check) in checks {
            let (runners, effort) = (runners.to_vec(), self.effort);
            self.add(&format!("{label}: {name}"), move |project| {
                let built = runners.iter().map(|runner| build(project, runner));
                check(&built.collect::<Result<Vec<_>>>()?, effort)
            });
        }
    }

    /// Starts a check first, so that its runner is built before the others wait for it.
    pub fn hasten(&mut self, name: &str) {
        let [early, rest] = &mut self.trials;
        early.extend(rest.extract_if(.., |trial| trial.name() == name));
    }

    /// Leaves out the checks so far whose name has every one of `parts`, and says why.
    pub fn omit(&mut self, parts: &[&str], reason: &str) {
        for trials in &mut self.trials {
            let is_meant = |trial: &mut Trial| parts.iter().all(|part| trial.name().contains(part));
            for trial in trials.extract_if(.., is_meant) {
                println!("note not run: {}, since {reason}", trial.name());
                STEPS_LEFT.fetch_sub(1, Relaxed);
            }
        }
    }

    /// Ends with `N passed, N failed`, and gives whether all is well.
    pub fn run(self, lanes: usize) -> bool {
        let arguments = Arguments {
            test_threads: Some(lanes),
            ..Arguments::default()
        };
        let trials = self.trials.into_iter().flatten().collect();
        let failed = libtest_mimic::run(&arguments, trials).num_failed;
        let passed = PASSED.load(Relaxed);
        println!("{passed} passed, {failed} failed");
        failed == 0 && passed > 0
    }
}

/// Runs a program that prints `ok NAME`, or libtest's `test NAME ... ok`, for each
/// test that passes, and gives how many did. Lines that start with `#` are shown.
pub fn suite(name: &str, command: Cmd<'_>) -> Result<usize> {
    let printed = perform(name, command)?;
    for note in printed.lines().filter_map(|line| line.strip_prefix('#')) {
        println!("note {name}:{note}");
    }
    let is_pass = |line: &&str| line.starts_with("ok ") || line.ends_with("... ok");
    let passed = printed.lines().filter(is_pass).count();
    ensure!(passed > 0, "it ran no test\n{printed}");
    Ok(passed)
}
