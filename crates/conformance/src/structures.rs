//! Checks on the limiter, the histogram and the Bloom filter.

mod clock;
mod draining;
mod opening;
mod races;
mod rates;
mod sharing;

use std::fs;
use std::path::Path;

use anyhow::Result;

use crate::cases::structures::samples;
use crate::check::{Check, Effort, JointCheck, Tag::*};
use crate::replay::{Suite, compare, lines_of};
use crate::runner::Runner;
use crate::{cases, scratch};

#[rustfmt::skip]
pub(crate) const CHECKS: &[Check] = &[
    Check::new("structure cases", &[Structures, Cases], replies_agree),
    Check::new("a limiter follows the wall clock", &[Structures, Clock], clock::wall_clock),
    Check::new("a limiter keeps its promises while the clock steps", &[Structures, Clock], clock::stepping),
    Check::new("100 takers get a key's 50 tokens", &[Structures, Races, Crowd], races::takers),
    Check::new("racing changes of rate add one burst each at most", &[Structures, Races], rates::racing_changes),
    Check::new("racers with one new rate convert the keys once", &[Structures, Races], rates::equal_changes),
    Check::new("racing inserts lose no bit", &[Structures, Races], races::inserts),
    Check::new("one racer inserts a new key", &[Structures, Races], races::one_winner),
    Check::new("a histogram in use reads and drains true", &[Structures, Races], draining::beside_recorders),
    Check::new("the structures' samples open as files", &[Structures, Files, LittleEndian], samples_open),
    Check::new("one call opens a structure by path", &[Structures, Files], opening::by_path),
];

/// These controls try only the checkers, so any one runner will do.
#[rustfmt::skip]
pub const CONTROLS: &[Check] = &[
    Check::new("a torn take is caught", &[Structures, Races, Control], races::a_torn_take_is_caught),
    Check::new("a torn drain and torn percentiles are caught", &[Structures, Races, Control], draining::controls_are_caught),
];

#[rustfmt::skip]
pub(crate) const JOINT_CHECKS: &[JointCheck] = &[
    Check::new("programs take turns on one structure", &[Structures, Cases], sharing::taking_turns),
    Check::new("programs race to lay out and use one", &[Structures, Races], sharing::racing),
];

pub(crate) static CASES: Suite =
    Suite::new(|effort| cases::structures::all(effort.seed, 12 * effort.scale));

fn replies_agree(runner: &Runner, effort: Effort) -> Result<()> {
    let script = CASES.script(runner.dialect, effort)?;
    compare(runner, &script, Path::new(""))
}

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
