//! Checks on files, with each runner as a process of its own.

mod crashes;
mod publishing;
mod reading;
mod refusals;
mod support;
mod transient;
mod waiting;

use std::fs;
use std::os::unix::fs::MetadataExt;

use anyhow::{Result, ensure};

use crate::check::{Check, Effort, JointCheck, Tag::*};
use crate::runner::Runner;
use crate::scratch::folder;
use crate::step::step;
use support::{all_expect, rounds, sample, start_many};

#[rustfmt::skip]
pub(crate) const CHECKS: &[Check] = &[
    Check::new("the version 1 sample opens whole", &[Arrays, Files], the_sample_opens),
    Check::new("a new file is private and has its space", &[Arrays, Files, Unix], a_new_file_is_private_and_reserved),
    Check::new("read gives a private copy and writes nothing", &[Arrays, Files], reading::a_private_copy),
    Check::new("each bad file has its own error", &[Arrays, Files], refusals::bad_files),
    Check::new("a FIFO is refused", &[Arrays, Files, Unix], refusals::fifo),
    Check::new("no permission and no space are errors", &[Arrays, Files, Unix, Confined], refusals::restrictions),
    Check::new("read needs only permission to read", &[Arrays, Files, Unix, Confined], reading::least_permission),
    Check::new("2,000 failed opens leak no descriptor", &[Arrays, Files, Inspected], refusals::no_descriptor_leaks),
    Check::new("a waiter on a file does not poll", &[Arrays, Files, Inspected, Futex], waiting::no_polling),
    Check::new("a structure's file is whole from its first moment", &[Structures, Metrics, Files], publishing::whole_from_the_first_moment),
    Check::new("open_transient empties no other kind of file", &[Metrics, Files], transient::other_files_are_kept),
    Check::new("a fresh start keeps the owner and permissions", &[Metrics, Files, Unix], transient::owner_and_permissions_are_kept),
];

#[rustfmt::skip]
pub(crate) const JOINT_CHECKS: &[JointCheck] = &[
    Check::new("programs adding to one file lose nothing", &[Arrays, Races], adds_lose_nothing),
    Check::new("eight racing creators get one array", &[Arrays, Races], racing_creators_agree),
    Check::new("a killed creator leaves nothing or a whole array", &[Arrays], crashes::killed_creators),
    Check::new("killed writers lose no acknowledged add", &[Arrays], crashes::killed_writers),
    Check::new("ping-pong between processes", &[Arrays, Waiting], waiting::ping_pong),
    Check::new("notify across processes is exact and oldest first", &[Arrays, Waiting], waiting::exact_and_oldest_first),
    Check::new("a killed waiter takes no wake-up", &[Arrays, Waiting], waiting::killed_waiters),
    Check::new("a killed creator leaves nothing or a whole structure", &[Structures, Metrics], publishing::killed_creators),
    Check::new("open_transient joins its users, or else starts afresh", &[Metrics], transient::joins_or_starts_afresh),
    Check::new("racing starters get one transient registry", &[Metrics, Races], transient::racing_starters),
    Check::new("a killed starter splits no transient registry", &[Metrics, Races], transient::killed_starters),
    Check::new("a monitor and a fresh start leave each other alone", &[Metrics, Races, Replacing], transient::replaced_beside_a_monitor),
    Check::new("a monitor outlives a fresh start in place", &[Metrics, Races], transient::emptied_beside_a_monitor),
];

fn the_sample_opens(runner: &Runner, _: Effort) -> Result<()> {
    let (folder, sample) = (folder()?, sample(runner.is_big_endian));
    fs::write(folder.path().join("0"), sample)?;
    let conversation = runner.start_in(folder.path())?;
    conversation.expect("open_existing 0", "ok")?;
    for (index, cell) in [1, -1, i64::MAX, i64::MIN, 0x0102_0304_0506_0708]
        .iter()
        .enumerate()
    {
        let get = runner.dialect.line(&step!("word_get {index}"))?;
        conversation.expect(&get, &format!("ok {cell}"))?;
    }
    conversation.expect("open 0 5 1", "ok")?;
    ensure!(
        fs::read(folder.path().join("0"))? == sample,
        "opening changed the file"
    );
    // The sample has four waiter slots, and each can be used again.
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
