//! `cargo xtask ci` and `cargo xtask soak`.

use anyhow::Result;
use atomic_array_conformance::Effort;

use crate::adapter::Selection;
use crate::build::generated;
use crate::check::{beam, consumers, examples, javascript, lint, manual, native, sanitizers};
use crate::check::{conformance, plan::Plan, report::Report};
use crate::measure::programs;
use crate::project::Project;

pub fn run(project: &Project, selection: Selection, filter: String) -> Result<()> {
    let plan = Plan {
        selection,
        effort: Effort { seed: 1, scale: 1 },
        is_soak: false,
    };
    let mut report = Report::only(filter).in_two_lanes();
    for file in generated::of(selection) {
        report.check(&format!("{} is fresh", file.path), || file.check(project));
    }
    behaviour(project, plan, &mut report);
    lint::check(project, selection, &mut report);
    examples::check(project, selection, &mut report);
    manual::check(project, selection, &mut report);
    consumers::check(project, selection, &mut report);
    report.check("every benchmark runs", || {
        programs::measure(project, selection, true).map(|results| drop(results.tables()))
    });
    report.finish()
}

pub fn soak(project: &Project, selection: Selection, effort: Effort, filter: String) -> Result<()> {
    generated::refresh(project, selection)?;
    println!(
        "soaking with --seed {} --scale {}",
        effort.seed, effort.scale
    );
    let mut report = Report::only(filter);
    behaviour(
        project,
        Plan {
            selection,
            effort,
            is_soak: true,
        },
        &mut report,
    );
    report.finish()
}

fn behaviour(project: &Project, plan: Plan, report: &mut Report) {
    // First, while both cores are free for its threads to race on.
    conformance::check(project, plan.selection, plan.effort, report);
    for part in [
        native::check,
        sanitizers::check,
        beam::check,
        javascript::check,
    ] {
        part(project, plan, report);
    }
}
