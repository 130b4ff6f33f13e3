//! Litmus tests of sequential consistency.
//!
//! Each thread counts up from 1 in a tight loop and reports what it read, so no
//! barrier stands between rounds to hide a reordering.

use anyhow::{Result, ensure};

use crate::check::{Check, Effort, Tag::*};
use crate::race::{run, start_with};
use crate::runner::{Runner, numbers};
use crate::step::{Step, step};

#[rustfmt::skip]
pub(crate) const CHECKS: &[Check] = &[
    Check::new("store buffering is never seen", &[Arrays, Ordering], stores_are_not_buffered),
    Check::new("a message is never overtaken by its flag", &[Arrays, Ordering], messages_are_not_overtaken),
    Check::new("reordered versions of both are caught", &[Arrays, Ordering, Control], reordered_controls_are_caught),
];

/// For the C runner on two or more cores: its `weak_store_load` uses release
/// stores, which x86-64 and ARM64 do reorder with later loads.
pub const WEAKENED_CONTROL: &Check = &Check::new(
    "a weakened store is caught",
    &[Arrays, Ordering, Control],
    a_weakened_store_is_caught,
);

const ROUNDS: usize = 200_000;
// Two cells on different cache lines, and one to meet on.
const X: usize = 0;
const Y: usize = 32;
const MEETING: usize = 64;

fn stores_are_not_buffered(runner: &Runner, effort: Effort) -> Result<()> {
    let seen = store_buffering(runner, "store_load", effort)?;
    ensure!(
        seen == 0,
        "both threads missed the other's store in {seen} rounds"
    );
    Ok(())
}

fn messages_are_not_overtaken(runner: &Runner, effort: Effort) -> Result<()> {
    let rounds = effort.repetitions(runner, ROUNDS);
    let scripts = [
        vec![step!("publish {X} {Y} {rounds}")],
        vec![step!("observe {Y} {X} {rounds}")],
    ];
    let [_, seen] = observe(runner, scripts)?;
    ensure!(
        seen.len() == 2 * rounds && overtaken(&seen) == 0,
        "{} flags came first",
        overtaken(&seen)
    );
    Ok(())
}

fn a_weakened_store_is_caught(runner: &Runner, effort: Effort) -> Result<()> {
    for _ in 0..200 {
        if store_buffering(runner, "weak_store_load", Effort { scale: 1, ..effort })? > 0 {
            return Ok(());
        }
    }
    anyhow::bail!("the litmus test never saw the reordering")
}

/// Starts two scripts together and gives the numbers that each reported.
fn observe(runner: &Runner, scripts: [Vec<Step>; 2]) -> Result<[Vec<i128>; 2]> {
    let conversation = start_with(runner, &format!("new {} 0", MEETING + 1))?;
    let scripts = scripts.map(|script| [vec![step!("meet {MEETING} 2")], script].concat());
    let mut seen = [Vec::new(), Vec::new()];
    for (seen, events) in seen.iter_mut().zip(run(runner, &conversation, &scripts)?) {
        for event in events {
            seen.extend(numbers(&event.reply)?);
        }
    }
    conversation.finish()?;
    Ok(seen)
}

fn store_buffering(runner: &Runner, name: &str, effort: Effort) -> Result<usize> {
    let rounds = effort.repetitions(runner, ROUNDS);
    let seen = observe(
        runner,
        [(X, Y), (Y, X)].map(|(own, other)| vec![step!("{name} {own} {other} {rounds}")]),
    )?;
    ensure!(
        seen.iter().all(|seen| seen.len() == rounds),
        "a thread skipped rounds"
    );
    Ok(buffered(&seen))
}

/// In round `i` the first thread read `j`, so it missed store `j + 1`. Then the
/// second thread, reading after that store, must have seen store `i`.
fn buffered([first, second]: &[Vec<i128>; 2]) -> usize {
    let is_missed = |&(round, &read): &(i128, &i128)| {
        second.get(read as usize).is_some_and(|&seen| seen < round)
    };
    (1..).zip(first).filter(is_missed).count()
}

/// The observer reads pairs of a flag and then the message written before it.
fn overtaken(pairs: &[i128]) -> usize {
    pairs.chunks(2).filter(|pair| pair[1] < pair[0]).count()
}

/// Performs by hand, through the adapter, the reorderings that the tests look for.
fn reordered_controls_are_caught(runner: &Runner, _: Effort) -> Result<()> {
    let meet = |total| step!("meet {MEETING} {total}");
    let late_store = |(own, other)| vec![step!("get {other}"), meet(4), step!("set {own} 1")];
    ensure!(
        buffered(&observe(runner, [(X, Y), (Y, X)].map(late_store))?) == 1,
        "a delayed store passed"
    );

    let early_flag = vec![step!("set {Y} 1"), meet(4), meet(6), step!("set {X} 1")];
    let [_, seen] = observe(
        runner,
        [
            early_flag,
            vec![meet(4), step!("observe {Y} {X} 1"), meet(6)],
        ],
    )?;
    ensure!(overtaken(&seen) == 1, "an early flag passed");
    Ok(())
}
