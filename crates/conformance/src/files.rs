//! Checks on arrays in files, with each runner as a process of its own.

mod crashes;
mod reading;
mod refusals;
mod support;
mod waiting;

use std::fs;
use std::os::unix::fs::MetadataExt;

use anyhow::{Result, ensure};

use crate::check::{Check, Effort, JointCheck};
use crate::runner::Runner;
use crate::scratch::folder;
use support::{all_expect, rounds, sample, start_many};

/// For each runner that has files.
pub const CHECKS: &[Check] = &[
    ("conformance cases on files", crate::sequential::on_files),
    ("the version 1 sample opens whole", the_sample_opens),
    (
        "a new file is private and has its space",
        a_new_file_is_private_and_reserved,
    ),
    (
        "read gives a private copy and writes nothing",
        reading::a_private_copy,
    ),
    ("each bad file has its own error", refusals::bad_files),
    ("a FIFO is refused", refusals::fifo),
    (
        "no permission and no space are errors",
        refusals::restrictions,
    ),
    (
        "read needs only permission to read",
        reading::least_permission,
    ),
    (
        "2,000 failed opens leak no descriptor",
        refusals::no_descriptor_leaks,
    ),
];

/// For any mix of runners that have files.
pub const JOINT_CHECKS: &[JointCheck] = &[
    (
        "programs adding to one file lose nothing",
        adds_lose_nothing,
    ),
    ("eight racing creators get one array", racing_creators_agree),
    (
        "a killed creator leaves nothing or a whole array",
        crashes::killed_creators,
    ),
    (
        "killed writers lose no acknowledged add",
        crashes::killed_writers,
    ),
    ("ping-pong between processes", waiting::ping_pong),
    (
        "notify across processes is exact and oldest first",
        waiting::exact_and_oldest_first,
    ),
    ("a killed waiter takes no wake-up", waiting::killed_waiters),
];

/// Holds where the system has futexes.
pub const NO_POLLING: Check = ("a waiter on a file does not poll", waiting::no_polling);

fn the_sample_opens(runner: &Runner, _: Effort) -> Result<()> {
    let (folder, sample) = (folder()?, sample(runner.is_big_endian));
    fs::write(folder.path().join("0"), sample)?;
    let conversation = runner.start_in(folder.path())?;
    conversation.expect("open_existing 0", "ok")?;
    conversation.expect(
        "to_list",
        "ok 1 -1 9223372036854775807 -9223372036854775808 72623859790382856",
    )?;
    conversation.expect("open 0 5 1", "ok")?;
    ensure!(
        fs::read(folder.path().join("0"))? == sample,
        "opening changed the file"
    );
    // It has four waiter slots, and each can be used again.
    for _ in 0..2 {
        (0..4).try_for_each(|_| conversation.expect("wait 0 1 1", "ok timed_out"))?;
    }
    (0..4).try_for_each(|_| conversation.expect("wait_async 0 1", "ok"))?;
    conversation.expect("wait 0 1 1", "error unavailable")?;
    conversation.kill()?;
    let successor = runner.start_in(folder.path())?;
    successor.expect("open_existing 0", "ok")?;
    successor.expect("wait 0 1 1", "ok timed_out")?;
    successor.finish()
}

fn a_new_file_is_private_and_reserved(runner: &Runner, _: Effort) -> Result<()> {
    let folder = folder()?;
    let conversation = runner.after("umask 0").start_in(folder.path())?;
    conversation.expect("open 0 1000000 0", "ok")?;
    conversation.expect("flush", "ok")?;
    conversation.expect(&format!("open 1 1 0 {}", 0o664), "ok")?;
    conversation.finish()?;
    let private = fs::metadata(folder.path().join("0"))?;
    let shared = fs::metadata(folder.path().join("1"))?;
    ensure!(
        [private.mode() & 0o777, shared.mode() & 0o777] == [0o600, 0o664],
        "wrong permissions"
    );
    ensure!(
        private.len() > 8_000_000 && private.blocks() * 512 >= private.len(),
        "the file is sparse"
    );
    Ok(())
}

fn adds_lose_nothing(runners: &[Runner], effort: Effort) -> Result<()> {
    let folder = folder()?;
    let count = runners.len().max(3);
    let times = effort.repetitions(&runners[0], 3_000_000);
    let adders = start_many(runners, count, folder.path())?;
    all_expect(&adders, "open 0 4 0", "ok")?;
    all_expect(&adders, &format!("meet 1 {count}"), "ok")?;
    all_expect(&adders, &format!("add_times 0 {times}"), "ok")?;
    all_expect(&adders, "get 0", &format!("ok {}", count * times))
}

fn racing_creators_agree(runners: &[Runner], effort: Effort) -> Result<()> {
    let folder = folder()?;
    let creators = start_many(runners, 8, folder.path())?;
    for file in 0..rounds(effort, 8, 25) {
        all_expect(&creators, &format!("open {file} 100000 1\nadd 0 1"), "ok")?;
        creators
            .iter()
            .try_for_each(|creator| creator.expect_reply("ok"))?;
        all_expect(&creators, "get 0", "ok 8")?;
    }
    Ok(())
}
