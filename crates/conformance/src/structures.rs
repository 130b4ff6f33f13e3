//! Checks on the limiter, the histogram and the Bloom filter.

mod clock;
mod draining;
mod opening;
mod races;
mod sharing;

use std::fs;
use std::path::Path;

use anyhow::Result;

use crate::cases::structures::samples;
use crate::check::{Check, Effort, JointCheck};
use crate::replay::{Suite, compare, lines_of};
use crate::runner::Runner;
use crate::{cases, scratch};

/// For every adapter. The first needs no threads.
pub const CHECKS: &[Check] = &[
    ("structure cases", |runner, effort| {
        compare(
            runner,
            &CASES.script(runner.dialect, effort)?,
            Path::new(""),
        )
    }),
    ("a limiter follows the wall clock", clock::wall_clock),
    (
        "a limiter keeps its promises while the clock steps",
        clock::stepping,
    ),
    ("100 takers get a key's 50 tokens", races::takers),
    ("racing inserts lose no bit", races::inserts),
    ("one racer inserts a new key", races::one_winner),
    (
        "a histogram in use reads and drains true",
        draining::beside_recorders,
    ),
];

/// These try the checkers, so any one runner will do.
pub const CONTROLS: &[Check] = &[
    ("a torn take is caught", races::a_torn_take_is_caught),
    (
        "a torn drain and torn percentiles are caught",
        draining::controls_are_caught,
    ),
];

/// For each runner that has files, on a little-endian machine.
pub const FILE_CHECKS: &[Check] = &[
    ("the structures' samples open as files", samples_open),
    ("one call opens a structure by path", opening::by_path),
];

/// For any mix of runners that have files.
pub const JOINT_CHECKS: &[JointCheck] = &[
    (
        "programs take turns on one structure",
        sharing::taking_turns,
    ),
    ("programs race to lay out and use one", sharing::racing),
];

pub(crate) static CASES: Suite =
    Suite::new(|effort| cases::structures::all(effort.seed, 12 * effort.scale));

fn samples_open(runner: &Runner, _: Effort) -> Result<()> {
    let (folder, mut all) = (scratch::folder()?, Vec::new());
    for (number, (file, case)) in samples::all()?.into_iter().enumerate() {
        fs::write(folder.path().join(number.to_string()), file)?;
        let mut lines = lines_of(&case, runner.dialect);
        lines[0].step = format!("open_existing {number}");
        all.extend(lines);
    }
    compare(runner, &all, folder.path())
}
