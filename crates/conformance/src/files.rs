//! Checks on arrays in files, with each runner as a process of its own.

mod crashes;
mod refusals;
mod waiting;

use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use anyhow::{Result, ensure};
use tempfile::TempDir;

use crate::runner::{Conversation, Runner};
use crate::{Check, Effort};

/// For each runner that has files.
pub const CHECKS: &[Check] = &[
    ("conformance cases on files", crate::sequential::on_files),
    ("the version 1 sample opens whole", the_sample_opens),
    (
        "a new file is private and has its space",
        a_new_file_is_private_and_reserved,
    ),
    ("each bad file has its own error", refusals::bad_files),
    (
        "no permission and no space are errors",
        refusals::restrictions,
    ),
    (
        "2,000 failed opens leak no descriptor",
        refusals::no_descriptor_leaks,
    ),
];

/// A named check on several runners at once.
pub type JointCheck = (&'static str, fn(&[Runner], Effort) -> Result<()>);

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
        "200 killed writers lose no acknowledged add",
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

/// The committed file that every release must open.
const SAMPLE: &[u8] = include_bytes!("../cases/version-1.aarray");

/// Every check uses a path with a space and letters beyond ASCII.
pub(crate) fn folder() -> Result<TempDir> {
    Ok(tempfile::Builder::new()
        .prefix("atomic array größe 配列 ")
        .tempdir()?)
}

/// Starts a runner on file 0, an unsigned array of four cells.
fn start_on_file(runner: &Runner, folder: &Path) -> Result<Conversation> {
    let conversation = runner.start_in(folder)?;
    conversation.expect("open 0 4 0", "ok")?;
    Ok(conversation)
}

/// Starts `count` processes, taking the runners in turn, and waits until all are up.
fn start_many(runners: &[Runner], count: usize, folder: &Path) -> Result<Vec<Conversation>> {
    let started: Vec<_> = runners
        .iter()
        .cycle()
        .take(count)
        .map(|runner| runner.start_in(folder))
        .collect::<Result<_>>()?;
    started
        .iter()
        .try_for_each(|conversation| conversation.expect("new 1 0", "ok"))?;
    Ok(started)
}

/// Sends a step to all at once, then checks each reply.
fn all_expect(conversations: &[Conversation], step: &str, expected: &str) -> Result<()> {
    conversations
        .iter()
        .for_each(|conversation| conversation.send(step));
    conversations
        .iter()
        .try_for_each(|conversation| conversation.expect_reply(expected))
}

fn the_sample_opens(runner: &Runner, _: Effort) -> Result<()> {
    let folder = folder()?;
    fs::write(folder.path().join("0"), SAMPLE)?;
    let conversation = runner.start_in(folder.path())?;
    conversation.expect("open_existing 0", "ok")?;
    conversation.expect(
        "to_list",
        "ok 1 -1 9223372036854775807 -9223372036854775808 72623859790382856",
    )?;
    conversation.expect("open 0 5 1", "ok")?;
    ensure!(
        fs::read(folder.path().join("0"))? == SAMPLE,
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
    let (private, shared) = (
        fs::metadata(folder.path().join("0"))?,
        fs::metadata(folder.path().join("1"))?,
    );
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
    let (folder, count, times) = (folder()?, runners.len().max(3), 3_000_000 * effort.scale);
    let adders = start_many(runners, count, folder.path())?;
    all_expect(&adders, "open 0 4 0", "ok")?;
    all_expect(&adders, &format!("meet 1 {count}"), "ok")?;
    all_expect(&adders, &format!("add_times 0 {times}"), "ok")?;
    all_expect(&adders, "get 0", &format!("ok {}", count * times))
}

fn racing_creators_agree(runners: &[Runner], effort: Effort) -> Result<()> {
    let folder = folder()?;
    let creators = start_many(runners, 8, folder.path())?;
    for file in 0..25 * effort.scale {
        all_expect(&creators, &format!("open {file} 100000 1\nadd 0 1"), "ok")?;
        creators
            .iter()
            .try_for_each(|creator| creator.expect_reply("ok"))?;
        all_expect(&creators, "get 0", "ok 8")?;
    }
    Ok(())
}
