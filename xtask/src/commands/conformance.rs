//! `cargo xtask conformance`.

use anyhow::Result;
use atomic_array_conformance::Effort;

use crate::adapter::Selection;
use crate::build::generated;
use crate::check::plan::Plan;
use crate::check::{conformance, report::Report};
use crate::project::Project;

pub fn run(project: &Project, selection: Selection, effort: Effort) -> Result<()> {
    generated::refresh(project, selection)?;
    let mut report = Report::default();
    conformance::check(
        project,
        Plan {
            selection,
            effort,
            is_soak: false,
        },
        &mut report,
    );
    report.finish()
}
