//! `open_transient`: a registry that lives only as long as some process has it open.
//!
//! A runner's language may close a file long after its last use, so these checks end a
//! process whenever they need it to stop being a user.

use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};
use std::path::Path;
use std::thread::sleep;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use fastrand::Rng;

use super::support::{pairs, rounds, victim};
use crate::check::Effort;
use crate::metrics::protocol::{Family, Program, Shape};
use crate::runner::{Runner, numbers};
use crate::scratch::folder;
use crate::step::Step;

/// The room in the registry that an earlier run has left behind.
const STALE_SERIES: usize = 2000;
/// The export of that registry.
const STALE: &str = "# HELP jobs Help.\n# TYPE jobs counter\njobs{worker=\"stale\"} 1000\n";

/// The step that adds to one series of the counter `jobs`.
fn add(program: &Program, worker: &str, amount: i64) -> String {
    let jobs = Family::new(Shape::Counter, "jobs", "worker");
    jobs.call("add", &[worker], amount).line(program.dialect)
}

fn open(program: &Program, file: usize, series: usize) -> Result<()> {
    program.expect(&format!("metrics_open_transient {file} {series}"), "ok")
}

/// The lines of the export that are samples, joined by commas.
fn samples(program: &Program) -> Result<String> {
    let export = program.export()?;
    let samples = export.lines().filter(|line| !line.starts_with('#'));
    Ok(Vec::from_iter(samples).join(", "))
}

fn expect_samples(program: &Program, expected: &str) -> Result<()> {
    let actual = samples(program)?;
    ensure!(actual == expected, "expected `{expected}`, not `{actual}`");
    Ok(())
}

/// Whether the program's registry has the size that `series` calls for.
fn has_room_for(program: &Program, series: usize) -> Result<bool> {
    let ask = |step: &str| numbers(&program.conversation.ask(step)?);
    Ok(ask("size")? == ask(&format!("metrics_size_for {series}"))?)
}

/// Fills files 0 to `count - 1` with a used registry that no process has open.
fn leave_stale(runner: &Runner, folder: &Path, count: usize) -> Result<()> {
    let earlier = Program::start(runner, folder)?;
    open(&earlier, 0, STALE_SERIES)?;
    earlier.expect(&add(&earlier, "stale", 1000), "ok")?;
    ensure!(earlier.export()? == STALE, "the registry was not filled");
    earlier.conversation.finish()?;
    for file in 1..count {
        fs::copy(folder.join("0"), folder.join(file.to_string()))?;
    }
    Ok(())
}

/// Each user overlaps with the next, as in a rolling deploy, until at last none is left.
pub fn joins_or_starts_afresh(runners: &[Runner], _: Effort) -> Result<()> {
    for (one, other) in pairs(runners) {
        let context = || format!("{} beside {}", one.name, other.name);
        rolling_deploy(one, other).with_context(context)?;
    }
    Ok(())
}

fn rolling_deploy(one: &Runner, other: &Runner) -> Result<()> {
    let folder = folder()?;
    let start = |runner| Program::start(runner, folder.path());
    let [first, second, third, last] = [start(one)?, start(other)?, start(one)?, start(other)?];
    open(&first, 0, 10)?;
    first.expect(&add(&first, "a", 5), "ok")?;
    open(&second, 0, 500)?;
    ensure!(has_room_for(&second, 10)?, "a joiner changed the size");
    second.expect(&add(&second, "a", 1), "ok")?;
    expect_samples(&first, "jobs{worker=\"a\"} 6")?;

    // The joiner alone keeps the registry alive once its creator is dead.
    first.conversation.kill()?;
    open(&third, 0, 500)?;
    second.conversation.finish()?;
    expect_samples(&third, "jobs{worker=\"a\"} 6")?;

    third.conversation.kill()?;
    open(&last, 0, 500)?;
    ensure!(has_room_for(&last, 500)?, "a fresh start kept the old size");
    ensure!(last.export()?.is_empty(), "a fresh start kept a family");
    // The old declaration is gone too, so its name can have another type.
    let gauge = Family::new(Shape::Gauge, "jobs", "");
    last.expect(&gauge.call("set", &[], 2).line(last.dialect), "ok")?;
    // A process is a user of its own registry.
    open(&last, 0, 10)?;
    expect_samples(&last, "jobs 2")?;
    last.conversation.finish()
}

/// Each starter asks for a size of its own, and adds 1 as soon as it has the registry.
fn start_racing(starters: &[Program], file: usize) {
    for (number, starter) in starters.iter().enumerate() {
        let (series, add) = (100 + number, add(starter, "racer", 1));
        let steps = format!("metrics_open_transient {file} {series}\n{add}");
        starter.conversation.send(&steps);
    }
}

/// Waits for the starters, which must all be in one fresh registry that has every add.
fn finish_racing(starters: &[Program]) -> Result<()> {
    for starter in starters {
        starter.conversation.expect_reply("ok")?;
        starter.conversation.expect_reply("ok")?;
    }
    let expected = format!("jobs{{worker=\"racer\"}} {}", starters.len());
    for starter in starters {
        expect_samples(starter, &expected)?;
        let is_stale = has_room_for(starter, STALE_SERIES)?;
        ensure!(!is_stale, "the old size remains");
    }
    Ok(())
}

/// At least four processes and one of each runner, which are all ready for their next step.
fn starters(runners: &[Runner], folder: &Path) -> Result<Vec<Program>> {
    let each = runners.iter().cycle().take(runners.len().max(4));
    let start = |runner| Program::start(runner, folder);
    let starters: Vec<_> = each.map(start).collect::<Result<_>>()?;
    for starter in &starters {
        starter.expect("metrics_new 1", "ok")?;
    }
    Ok(starters)
}

/// In the first half of the rounds there is a stale file, and in the rest there is none.
pub fn racing_starters(runners: &[Runner], effort: Effort) -> Result<()> {
    let (folder, stale) = (folder()?, rounds(effort, 10, 25));
    leave_stale(&runners[0], folder.path(), stale)?;
    let starters = starters(runners, folder.path())?;
    for file in 0..2 * stale {
        start_racing(&starters, file);
        finish_racing(&starters).with_context(|| format!("file {file} of {}", 2 * stale))?;
    }
    Ok(())
}

/// One more starter sets off just ahead of the others, and is killed while it opens the file.
pub fn killed_starters(runners: &[Runner], effort: Effort) -> Result<()> {
    let (folder, mut rng) = (folder()?, Rng::with_seed(effort.seed));
    let count = rounds(effort, 10, 30);
    leave_stale(&runners[0], folder.path(), 2 * count)?;
    let survivors = starters(runners, folder.path())?;
    for round in 0..count {
        let doomed = Program::start(victim(runners, round), folder.path())?;
        // The first opening loads the code. The second shows how long a fresh start takes.
        open(&doomed, 2 * count + round, 1)?;
        let started = Instant::now();
        open(&doomed, count + round, 50)?;
        let fresh_start = started.elapsed();

        let step = format!("metrics_open_transient {round} 50");
        doomed.conversation.send(&step);
        start_racing(&survivors, round);
        sleep(fresh_start.mul_f64(rng.f64()));
        doomed.conversation.kill()?;
        finish_racing(&survivors).with_context(|| format!("round {round}"))?;
    }
    Ok(())
}

pub fn other_files_are_kept(runner: &Runner, _: Effort) -> Result<()> {
    let folder = folder()?;
    let path = |file: usize| folder.path().join(file.to_string());
    let maker = Program::start(runner, folder.path())?;
    maker.expect("metrics_new 10", "ok")?;
    let size = numbers(&maker.conversation.ask("size")?)?[0];
    // The plain array has the very size of the registry that will be asked for.
    let steps = format!(
        "limiter_open_file 0 10 5 1000 5 0; histogram_open_file 1 1; bloom_open_file 2 100 0.01; \
        open 3 {size} 0; set 100 7; open 4 4 1; set 0 -1"
    );
    for step in steps.split("; ") {
        maker.expect(&runner.dialect.line(&Step::parse(step))?, "ok")?;
    }
    maker.conversation.finish()?;
    fs::write(path(5), "name,count\n".repeat(1000))?;
    fs::write(path(6), "")?;

    let errors =
        "wrong_kind 1, wrong_kind 2, wrong_kind 3, occupied, occupied, not_array_file, empty";
    let starter = Program::start(runner, folder.path())?;
    for (file, error) in errors.split(", ").enumerate() {
        let before = fs::read(path(file))?;
        let step = format!("metrics_open_transient {file} 10");
        starter.expect(&step, &format!("error {error}"))?;
        ensure!(fs::read(path(file))? == before, "`{step}` changed the file");
    }
    starter.conversation.finish()
}

pub fn owner_and_permissions_are_kept(runner: &Runner, _: Effort) -> Result<()> {
    const NOBODY: Option<u32> = Some(65534);
    let folder = folder()?;
    let path = folder.path().join("0");
    leave_stale(runner, folder.path(), 1)?;
    // Only root can give a file away. For other users the file stays their own.
    if fs::metadata(&path)?.uid() == 0 {
        chown(&path, NOBODY, NOBODY)?;
    }
    fs::set_permissions(&path, Permissions::from_mode(0o664))?;
    let access = || fs::metadata(&path).map(|it| (it.uid(), it.gid(), it.mode()));
    let before = access()?;

    let starter = Program::start(&runner.after("umask 077"), folder.path())?;
    open(&starter, 0, 10)?;
    expect_samples(&starter, "")?;
    let after = access()?;
    ensure!(
        after == before,
        "the owner, group and mode {before:?} became {after:?}"
    );
    starter.conversation.finish()
}

/// A fresh start renames a new file over the old one. Every copy that a monitor gets meanwhile
/// must be the whole old registry or the new one.
pub fn replaced_beside_a_monitor(runners: &[Runner], effort: Effort) -> Result<()> {
    let read_whole = |monitor: &Program, read: &str| {
        monitor.expect(read, "ok")?;
        let export = monitor.export()?;
        ensure!(export == STALE || export.is_empty(), "it read:\n{export}");
        Ok(())
    };
    beside_a_monitor(runners, effort, |_| Ok(()), read_whole)
}

/// A hard link makes a fresh start empty the file in place. What a monitor reads meanwhile may be
/// wrong or an error, but the monitor must survive to reply.
pub fn emptied_beside_a_monitor(runners: &[Runner], effort: Effort) -> Result<()> {
    let link = |path: &Path| Ok(fs::hard_link(path, path.with_extension("link"))?);
    let read_anything = |monitor: &Program, read: &str| {
        monitor.conversation.ask(read)?;
        monitor.conversation.ask("metrics_export").map(drop)
    };
    beside_a_monitor(runners, effort, link, read_anything)
}

/// A monitor reads each file over and over while another process starts it afresh at a smaller
/// size. The fresh start must succeed, and the monitor's next read must give the new registry.
///
/// `prepare` is given each stale file's path. `read_in_race` has the monitor take the step that
/// reads the file, and judges the result.
fn beside_a_monitor(
    runners: &[Runner],
    effort: Effort,
    prepare: fn(&Path) -> Result<()>,
    read_in_race: fn(&Program, &str) -> Result<()>,
) -> Result<()> {
    const READS: usize = 8;
    for (starting, monitoring) in pairs(runners) {
        let (folder, count) = (folder()?, rounds(effort, 5, 10));
        leave_stale(starting, folder.path(), count)?;
        let starter = Program::start(starting, folder.path())?;
        let monitor = Program::start(monitoring, folder.path())?;
        starter.expect("metrics_new 1", "ok")?;
        for file in 0..count {
            prepare(&folder.path().join(file.to_string()))?;
            let read = format!("read {file}");
            monitor.expect(&read, "ok")?;
            let step = format!("metrics_open_transient {file} 1");
            starter.conversation.send(&step);
            for _ in 0..READS {
                read_in_race(&monitor, &read).with_context(|| monitoring.name.clone())?;
            }
            starter.conversation.expect_reply("ok")?;
            starter.expect(&add(&starter, "new", 1), "ok")?;
            monitor.expect(&read, "ok")?;
            expect_samples(&monitor, "jobs{worker=\"new\"} 1")?;
        }
    }
    Ok(())
}
