//! Checks on the registry of metrics. Its model knows nothing of cells.

mod layout;
mod model;
pub mod protocol;
mod races;
mod sharing;
mod stated;

use anyhow::Result;
use fastrand::Rng;

use crate::check::{Check, Effort, JointCheck};
use crate::runner::Runner;

/// For every adapter. The first needs no threads.
pub const CHECKS: &[Check] = &[
    ("metrics cases", cases),
    (
        "racers get the same series, and exports stay true",
        races::new_series,
    ),
    ("of racing declarations one holds", races::declarations),
];

/// For any mix of runners that have files.
pub const JOINT_CHECKS: &[JointCheck] =
    &[("programs take turns on one registry", sharing::taking_turns)];

fn cases(runner: &Runner, effort: Effort) -> Result<()> {
    let program = &protocol::Program::start(runner, "".as_ref())?;
    let rng = &mut Rng::with_seed(effort.seed);
    stated::making(program)?;
    stated::export(program)?;
    stated::refusals(program)?;
    stated::limits(program)?;
    stated::full(program)?;
    layout::sample(program)?;
    layout::one_hash(program)?;
    layout::each_cell_overwritten(program)?;
    for round in 0..effort.repetitions(runner, 4) {
        // Either signedness may hold a registry.
        program.expect(&format!("new 15760 {}", round % 2), "ok")?;
        program.expect("metrics_lay_over 264", "ok")?;
        model::follow(std::slice::from_ref(program), rng)?;
        layout::overwritten(program, rng)?;
    }
    Ok(())
}
