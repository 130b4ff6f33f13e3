//! `cargo xtask conformance`: the one suite, on each adapter.

use anyhow::Result;
use atomic_array_conformance::dialect::Dialect;
use atomic_array_conformance::{Effort, files, limits, ordering, sequential, threads};

use crate::adapter::{Adapter, Selection};
use crate::project::Project;
use crate::report::Report;
use crate::tools::otp::Otp;
use crate::{build, runners};

pub fn run(project: &Project, selection: Selection, effort: Effort) -> Result<()> {
    build::refresh_generated(project, selection)?;
    let mut report = Report::default();
    check(project, selection, effort, &mut report);
    report.finish()
}

pub fn check(project: &Project, selection: Selection, effort: Effort, report: &mut Report) {
    let common = [sequential::CHECKS, threads::CHECKS, ordering::CHECKS].concat();
    let mut with_files = Vec::new();
    for adapter in selection.adapters() {
        let (runner, mut checks) = (runners::of(project, adapter), common.clone());
        checks.push(threads::PING_PONG);
        if adapter != Adapter::Wasm {
            checks.extend(
                files::CHECKS
                    .iter()
                    .chain([&files::NO_POLLING, &limits::MEMORY_CAP]),
            );
            with_files.extend(runner.as_ref().ok().cloned());
        }
        report.checks(runner, &checks, effort);
    }
    if selection.has(Adapter::Nif) {
        let portable =
            Otp::any(project).and_then(|otp| runners::erlang(project, &otp, Dialect::Portable));
        report.checks(
            portable,
            &[&common[..], &[limits::MEMORY_CAP]].concat(),
            effort,
        );
        report.checks(runners::otp_atomics(project), sequential::CHECKS, effort);
    }
    if selection.has(Adapter::Wasm) {
        report.checks(runners::js_atomics(project), sequential::CHECKS, effort);
    }
    for (name, check) in files::JOINT_CHECKS
        .iter()
        .filter(|_| !with_files.is_empty())
    {
        report.check(&format!("between processes: {name}"), || {
            check(&with_files, effort)
        });
    }
}
