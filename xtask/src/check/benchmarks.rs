//! One short sample of each benchmark, to show that it works.

use crate::check::{plan::Plan, report::Report};
use crate::measure::{programs, tables};
use crate::project::Project;

pub fn check(project: &Project, plan: Plan, report: &mut Report) {
    report.check("every benchmark runs", || {
        programs::measure(project, plan.selection, true).map(|results| drop(tables::full(&results)))
    });
}
