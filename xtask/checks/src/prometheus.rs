//! A real Prometheus scrapes a transient registry through four stages of a service's life: writers
//! are killed in the middle of their updates, fractions are written, series are removed, and the
//! registry starts afresh.

pub mod alerts;
mod server;

use std::net::TcpListener;
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard};
use std::thread;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use atomic_array_conformance::metrics::protocol::{Call, Family, Program, Shape, remove_line};
use atomic_array_conformance::runner::Runner;
use xtask::project::Project;
use xtask::provision::prometheus::tool;
use xtask::server::eventually;

use self::server::{Prometheus, STOP_PATH, Scrape, serve};
use crate::http::get;
use crate::list::{List, Recipe, build};

/// A text with every character that the format escapes, and some that it must not.
const AWKWARD: &str = "a \"quote\", a \\, a \\n, a\nbreak, a\ttab, {é=😀}";
const ROUNDS: usize = 4;
/// In each round, each writer is sent this many increments and as many observations.
const PAIRS: usize = 3000;

pub fn add(list: &mut List, recipes: &[Recipe]) {
    let (recipes, seed) = (recipes.to_vec(), list.effort.seed);
    list.add(
        "Prometheus scrapes a registry through kills, a removal and a fresh start",
        move |project| {
            let runners = recipes.iter().map(|recipe| build(project, recipe));
            check_stages(project, &runners.collect::<Result<Vec<_>>>()?, seed)
        },
    );
}

/// Fails unless `promtool` finds nothing wrong with the text.
pub fn check_metrics(project: &Project, text: &str) -> Result<()> {
    let promtool = project
        .sh
        .cmd(tool(project, "promtool")?)
        .args(["check", "metrics"]);
    let ended = promtool.stdin(text).ignore_status().output()?;
    ensure!(
        ended.status.success(),
        "promtool says {}",
        String::from_utf8_lossy(&ended.stderr)
    );
    Ok(())
}

/// Starts a program that opens the transient registry in `folder`, asking for room for `series`.
fn start(runner: &Runner, folder: &Path, series: u32) -> Result<Program> {
    let program = Program::start(&runner.after("export AARRAY_UNBUFFERED=1"), folder)?;
    program.expect(&format!("metrics_open_transient 0 {series}"), "ok")?;
    Ok(program)
}

/// Makes one update to a family that has no labels.
fn update(program: &Program, family: &Family, action: &'static str, amount: i64) -> Result<()> {
    program.expect(
        &family.call(action, &[], amount).line(program.dialect),
        "ok",
    )
}

/// Sets the gauge `stage`, and waits until Prometheus has scraped that value.
fn scrape_stage<'a>(server: &'a Prometheus, program: &Program, stage: i64) -> Result<Scrape<'a>> {
    update(
        program,
        &Family::new(Shape::Gauge, "stage", ""),
        "set",
        stage,
    )?;
    server.scrape_with("stage", stage)
}

fn cpu_seconds() -> Family {
    Family::new(Shape::Counter, "cpu_seconds_total", "").with_decimals(6)
}

/// One round's updates. New series keep appearing, so that some kills interrupt a series' creation.
fn calls(round: usize) -> impl Iterator<Item = Call> {
    let hits = Family::new(Shape::Counter, "hits_total", "shard text").with_help(AWKWARD);
    let wait =
        Family::new(Shape::Distribution, "wait_seconds", "shard").with_bounds(&[100, 500], 3);
    (0..PAIRS).flat_map(move |turn| {
        let shard = format!("{round}.{}", turn / 20);
        [
            hits.call("add", &[&shard, AWKWARD], 1),
            wait.call("observe", &[&shard], 500),
        ]
    })
}

/// What the writers did before they were killed.
#[derive(Default)]
struct Tally {
    /// The updates that a writer replied to.
    acknowledged: usize,
    /// The writers that were killed before they had finished. A writer replies before its next
    /// step, so each of them had begun at most one more update than it acknowledged.
    interrupted: usize,
}

fn write_and_kill(runners: &[Runner], folder: &Path, seed: u64) -> Result<Tally> {
    let (mut tally, mut rng) = (Tally::default(), fastrand::Rng::with_seed(seed));
    for round in 0..ROUNDS {
        let programs = runners.iter().map(|runner| start(runner, folder, 5000));
        let mut programs = programs.collect::<Result<Vec<_>>>()?;
        let script = |program: &Program| {
            Vec::from_iter(calls(round).map(|call| call.line(program.dialect))).join("\n")
        };
        // All the scripts are prepared before any is sent, so that the writers overlap.
        let scripts = Vec::from_iter(programs.iter().map(script));
        for (program, script) in programs.iter().zip(scripts) {
            program.conversation.send(&script);
        }
        // One writer, a different one in each round, finishes its script. The others are killed
        // soon after their first reply.
        programs.rotate_left(round % runners.len());
        for (position, Program { conversation, .. }) in (1..).zip(programs) {
            let awaited = if position == runners.len() {
                2 * PAIRS
            } else {
                1
            };
            (0..awaited).try_for_each(|_| conversation.expect_reply("ok"))?;
            thread::sleep(Duration::from_micros(rng.u64(..5000)));
            let replies = awaited + conversation.kill()?.len();
            tally.acknowledged += replies;
            tally.interrupted += usize::from(replies < 2 * PAIRS);
        }
    }
    Ok(tally)
}

/// Checks that no acknowledged update was lost, and that awkward texts came through unchanged.
fn check_kills(server: &Prometheus, scrape: &Scrape, tally: &Tally) -> Result<()> {
    let hits = scrape.number("sum(hits_total)")?;
    let count = scrape.number("sum(wait_seconds_count)")?;
    let sum = scrape.number("sum(wait_seconds_sum)")?;
    let (acknowledged, kills) = (tally.acknowledged as f64, tally.interrupted as f64);
    // Every observation is 0.5 s. A killed writer may have counted one without adding it to the sum.
    ensure!(
        kills > 0.0
            && (acknowledged..=acknowledged + kills).contains(&(hits + count))
            && (count - kills..=count).contains(&(2.0 * sum)),
        "{acknowledged} updates were acknowledged before {kills} kills, but there are {hits} hits and {count} waits of {sum} s"
    );
    let series = scrape.first_series("hits_total")?;
    ensure!(
        series["metric"]["text"] == AWKWARD,
        "a label came back as {series}"
    );
    // Prometheus keeps a help text only while its latest scrape has it.
    let help = eventually(|| {
        let metadata = server.call("metadata", &[("metric", "hits_total")])?;
        Ok(metadata["hits_total"][0]["help"].as_str().map(String::from))
    })?;
    ensure!(help == AWKWARD, "the help came back as {help}");
    Ok(())
}

/// Removes one shard from both of its families, and then uses its counter again.
fn check_removal(server: &Prometheus, before: &Scrape, program: &Program) -> Result<()> {
    // The shard has one counter, and a distribution with three buckets, a sum and a count.
    let samples_of_shard = r#"count({shard="0.0"}) or vector(0)"#;
    let other_hits = r#"sum(hits_total{shard!="0.0"})"#;
    before.expect(samples_of_shard, 6.0)?;
    program.expect(&remove_line(&[("shard", "0.0")], program.dialect), "ok 2")?;
    let removed = scrape_stage(server, program, 2)?;
    removed.expect(samples_of_shard, 0.0)?;
    removed.expect(other_hits, before.number(other_hits)?)?;

    let first_hit = calls(0).next().context("there are no calls")?;
    program.expect(&first_hit.line(program.dialect), "ok")?;
    scrape_stage(server, program, 3)?.expect(r#"hits_total{shard="0.0"}"#, 1.0)
}

fn check_stages(project: &Project, runners: &[Runner], seed: u64) -> Result<()> {
    let folder = tempfile::tempdir()?;
    let (folder, listener) = (folder.path(), TcpListener::bind("127.0.0.1:0")?);
    let target = listener.local_addr()?;
    let (first, last) = (&runners[0], &runners[runners.len() - 1]);
    // The exporter has the registry open throughout, so the writers join it and never empty it.
    let exporter = Arc::new(Mutex::new(Some(start(last, folder, 5000)?)));
    let serving = thread::spawn({
        let exporter = Arc::clone(&exporter);
        move || {
            serve(&listener, || {
                lock(&exporter)?.as_ref().context("no exporter")?.export()
            })
        }
    });
    let server = Prometheus::start(project, folder, target)?;

    let tally = write_and_kill(runners, folder, seed)?;
    let writer = start(first, folder, 5000)?;
    update(&writer, &cpu_seconds(), "add", 1_500_000)?;
    let load = Family::new(Shape::Gauge, "load_ratio", "").with_decimals(2);
    update(&writer, &load, "set", 75)?;
    let scrape = scrape_stage(&server, &writer, 1)?;
    check_metrics(project, &writer.export()?)?;
    check_kills(&server, &scrape, &tally)?;
    scrape.expect("cpu_seconds_total", 1.5)?;
    scrape.expect("load_ratio", 0.75)?;
    check_removal(&server, &scrape, &writer)?;

    // Every user is killed, so the next program to open the registry finds it empty.
    {
        let mut exporter = lock(&exporter)?;
        drop((writer, exporter.take()));
        *exporter = Some(start(first, folder, 100)?);
    }
    let writer = start(last, folder, 100)?;
    update(&writer, &cpu_seconds(), "add", 250_000)?;
    let restarted = scrape_stage(&server, &writer, 4)?;
    restarted.expect("count(hits_total) or vector(0)", 0.0)?;
    restarted.expect("cpu_seconds_total", 0.25)?;
    restarted.expect("resets(cpu_seconds_total[1h])", 1.0)?;

    get(project, target.port(), STOP_PATH)?;
    serving.join().ok().context("the exporter panicked")?
}

fn lock<T>(mutex: &Mutex<T>) -> Result<MutexGuard<'_, T>> {
    mutex
        .lock()
        .ok()
        .context("a thread panicked while it used the exporter")
}
