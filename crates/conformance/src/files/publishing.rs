//! A structure's file gets its name only once the structure's header is whole.

use std::fs;
use std::thread::{sleep, yield_now};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use fastrand::Rng;

use super::support::{rounds, victim};
use crate::check::Effort;
use crate::runner::{Conversation, Runner};
use crate::scratch::folder;
use crate::step::step;

/// How long to watch for a file, before asking the creator why there is none.
const WATCH: Duration = Duration::from_secs(10);

/// Each way to create a structure's file: the step, its parameters, and a step that succeeds
/// only on that structure.
const CREATIONS: [(&str, &str, &str); 5] = [
    ("limiter_open_file", "5000 5 1000 5 0", "limiter_open"),
    ("histogram_open_file", "2", "histogram_open"),
    ("bloom_open_file", "100000 0.01", "bloom_open"),
    ("metrics_open_file", "200", "metrics_export"),
    ("metrics_open_transient", "200", "metrics_export"),
];

/// The line that creates this file. The files take the kinds of structure in turn.
fn creation(runner: &Runner, file: usize) -> Result<String> {
    let (name, parameters, _) = CREATIONS[file % CREATIONS.len()];
    runner.dialect.line(&step!("{name} {file} {parameters}"))
}

/// Uses `read`, which cannot finish a header as opening the structure's file would.
fn expect_whole(inspector: &Conversation, file: usize) -> Result<()> {
    let (name, _, probe) = CREATIONS[file % CREATIONS.len()];
    inspector.expect(&format!("read {file}"), "ok")?;
    let reply = inspector.ask(probe)?;
    ensure!(
        reply.starts_with("ok"),
        "`{name}` published a file that gives `{reply}`"
    );
    Ok(())
}

/// Copies each file the moment that its name appears, as a monitor or a backup might.
pub fn whole_from_the_first_moment(runner: &Runner, effort: Effort) -> Result<()> {
    let (live, copies) = (folder()?, folder()?);
    let creator = runner.start_in(live.path())?;
    let inspector = runner.start_in(copies.path())?;
    creator.expect("new 1 0", "ok")?;
    for file in 0..CREATIONS.len() * rounds(effort, 4, 10) {
        let (name, sent) = (file.to_string(), Instant::now());
        let path = live.path().join(&name);
        creator.send(&creation(runner, file)?);
        while !path.exists() && sent.elapsed() < WATCH {
            yield_now();
        }
        let first_sight = fs::read(&path);
        creator.expect_reply("ok")?;
        let contents = first_sight.or_else(|_| fs::read(&path))?;
        fs::write(copies.path().join(name), contents)?;
        expect_whole(&inspector, file)?;
    }
    Ok(())
}

pub fn killed_creators(runners: &[Runner], effort: Effort) -> Result<()> {
    const FILES: usize = 200;
    let (folder, mut rng) = (folder()?, Rng::with_seed(effort.seed));
    let inspector = runners[0].start_in(folder.path())?;
    for round in 0..rounds(effort, 10, 60) {
        let runner = victim(runners, round);
        let creator = runner.start_in(folder.path())?;
        let creations = (0..FILES).map(|file| creation(runner, file));
        let creations: Vec<_> = creations.collect::<Result<_>>()?;
        // The kill comes within about the time that one file of each kind has taken.
        creator.expect(&creations[0], "ok")?;
        let started = Instant::now();
        for line in &creations[1..=CREATIONS.len()] {
            creator.expect(line, "ok")?;
        }
        creator.send(&creations[CREATIONS.len() + 1..].join("\n"));
        sleep(started.elapsed().mul_f64(rng.f64()));
        creator.kill()?;

        let path = |file: usize| folder.path().join(file.to_string());
        for file in (0..FILES).filter(|&file| path(file).exists()) {
            expect_whole(&inspector, file).with_context(|| format!("round {round}"))?;
            fs::remove_file(path(file))?;
        }
    }
    Ok(())
}
