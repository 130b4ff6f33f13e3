//! Checks on the registry of metrics. Its model knows nothing of cells.

mod layout;
mod model;
pub mod protocol;
mod races;
mod sharing;
mod stated;

use anyhow::Result;
use fastrand::Rng;

use crate::check::{Check, Effort, JointCheck, Tag::*};
use crate::runner::Runner;

#[rustfmt::skip]
pub(crate) const CHECKS: &[Check] = &[
    Check::new("metrics cases", &[Metrics, Cases], cases),
    Check::new("racers get the same series, and exports stay true", &[Metrics, Races], races::new_series),
    Check::new("of racing declarations one holds", &[Metrics, Races], races::declarations),
    Check::new("an update that races with a removal is exported or removed", &[Metrics, Races], races::removals),
];

#[rustfmt::skip]
pub(crate) const JOINT_CHECKS: &[JointCheck] = &[
    Check::new("programs take turns on one registry", &[Metrics, Cases], sharing::taking_turns),
];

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
