//! wait and notify between processes.

use std::fs;
use std::thread::sleep;
use std::time::Duration;

use anyhow::{Result, ensure};

use super::support::{all_expect, pairs, start_many, start_on_file};
use crate::check::Effort;
use crate::runner::Runner;
use crate::scratch::folder;

pub fn ping_pong(runners: &[Runner], effort: Effort) -> Result<()> {
    let rounds = effort.repetitions(&runners[0], 2000);
    for (first, second) in pairs(runners) {
        let folder = folder()?;
        let sides = [
            start_on_file(first, folder.path())?,
            start_on_file(second, folder.path())?,
        ];
        for (side, conversation) in sides.iter().enumerate() {
            conversation.send(&format!("volley {side} {rounds}"));
        }
        sides.iter().try_for_each(|side| side.expect_reply("ok"))?;
        all_expect(&sides, "get 0", &format!("ok {}", 2 * rounds))?;
    }
    Ok(())
}

/// A queue has three processes, so it takes several queues to include every runner.
pub fn exact_and_oldest_first(runners: &[Runner], _: Effort) -> Result<()> {
    let mut threes = runners.windows(runners.len().min(3));
    threes.try_for_each(one_queue)
}

/// `woken N` waits until that many of the runner's `wait_async` calls were woken.
fn one_queue(runners: &[Runner]) -> Result<()> {
    let folder = folder()?;
    let all = start_many(runners, 3, folder.path())?;
    all_expect(&all, "open 0 4 0", "ok")?;
    let queue = [0, 1, 2, 2, 1, 0, 1, 1, 2];
    for process in queue {
        all[process].expect("wait_async 0 0", "ok")?;
    }
    all[0].expect("notify_all 1", "ok 0")?;
    let mut woken = [0; 3];
    for (turn, &process) in queue[..6].iter().enumerate() {
        all[turn % 2 * 2].expect("notify 0 1", "ok 1")?;
        woken[process] += 1;
        all[process].expect(
            &format!("woken {}", woken[process]),
            &format!("ok {}", woken[process]),
        )?;
    }
    all[0].expect("notify 0 5", "ok 3")?;
    all[1].expect("woken 4", "ok 4")?;
    all[2].expect("woken 3", "ok 3")?;
    all_expect(&all, "notify_all 0", "ok 0")
}

pub fn killed_waiters(runners: &[Runner], _: Effort) -> Result<()> {
    for (first, second) in pairs(runners) {
        let folder = folder()?;
        let victim = start_on_file(first, folder.path())?;
        let survivor = start_on_file(second, folder.path())?;
        victim.expect("wait_async 0 0", "ok")?;
        survivor.expect("wait_async 0 0", "ok")?;
        victim.kill()?;
        let notifier = start_on_file(first, folder.path())?;
        notifier.expect("notify 0 1", "ok 1")?;
        survivor.expect("woken 1", "ok 1")?;
        notifier.expect("notify_all 0", "ok 0")?;
    }
    Ok(())
}

pub fn no_polling(runner: &Runner, _: Effort) -> Result<()> {
    let folder = folder()?;
    let waiter = start_on_file(runner, folder.path())?;
    waiter.expect("wait_async 0 0", "ok")?;
    // Only later sleeps count, since a thread under qemu sleeps often while it starts.
    sleep(Duration::from_millis(200));
    let before = sleeps_of_waiting_threads(waiter.id())?;
    sleep(Duration::from_millis(300));
    let after = sleeps_of_waiting_threads(waiter.id())?;
    ensure!(
        matches!((&before[..], &after[..]), ([before], [after]) if after - before < 10),
        "the waiting threads had slept {before:?} times, and then {after:?}"
    );
    waiter.expect("notify_all 0", "ok 1")
}

fn sleeps_of_waiting_threads(process: u32) -> Result<Vec<u32>> {
    let mut sleeps = Vec::new();
    for task in fs::read_dir(format!("/proc/{process}/task"))? {
        let status = fs::read_to_string(task?.path().join("status"))?;
        let count = status
            .lines()
            .find_map(|line| line.strip_prefix("voluntary_ctxt_switches:"));
        if let Some(count) = count.filter(|_| status.starts_with("Name:\taarray-wa")) {
            sleeps.push(count.trim().parse()?);
        }
    }
    Ok(sleeps)
}
