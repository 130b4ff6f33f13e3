//! `cargo xtask ci` and `cargo xtask soak`.

use anyhow::Result;
use atomic_array_conformance::Effort;

use crate::adapter::Selection;
use crate::build::generated;
use crate::check::plan::Plan;
use crate::check::report::Report;
use crate::check::{
    beam, benchmarks, conformance, consumers, examples, javascript, libraries, lint, manual,
    native, sanitizers,
};
use crate::project::Project;
use crate::provision::otp::NO_SPINNING;
use crate::steps;

type Part = fn(&Project, Plan, &mut Report);

/// What `soak` runs for longer. The slowest start first.
const BEHAVIOUR: &[Part] = &[
    javascript::check,
    sanitizers::check,
    beam::check,
    conformance::check,
    native::check,
];

const REST: &[Part] = &[
    consumers::check,
    lint::rust,
    lint::tools_and_wasm,
    libraries::check,
    benchmarks::check,
    lint::others,
    examples::check,
    manual::check,
];

pub fn run(selection: Selection, filter: &str) -> Result<()> {
    // SAFETY: xtask has started no thread yet.
    unsafe { std::env::set_var("ERL_AFLAGS", NO_SPINNING) };
    let plan = Plan {
        selection,
        effort: Effort { seed: 1, scale: 1 },
        is_soak: false,
    };
    check(steps::lanes(), &[BEHAVIOUR, REST].concat(), plan, filter)
}

pub fn soak(project: &Project, selection: Selection, effort: Effort, filter: &str) -> Result<()> {
    generated::refresh(project, selection)?;
    println!(
        "soaking with --seed {} --scale {}",
        effort.seed, effort.scale
    );
    let plan = Plan {
        selection,
        effort,
        is_soak: true,
    };
    // One at a time, since some of these checks depend on timing.
    check(1, BEHAVIOUR, plan, filter)
}

fn check(lanes: usize, parts: &[Part], plan: Plan, filter: &str) -> Result<()> {
    let reports = steps::run(lanes, parts, |project, part| {
        let mut report = Report::only(filter);
        part(project, plan, &mut report);
        Ok(report)
    })?;
    Report::total(reports).finish()
}
