//! The one suite, on each adapter.

use atomic_array_conformance::{Effort, files, limits, ordering, sequential, threads};

use crate::adapter::{Adapter, Selection};
use crate::build::runners;
use crate::check::report::Report;
use crate::project::Project;
use crate::provision::otp::Otp;

pub fn check(project: &Project, selection: Selection, effort: Effort, report: &mut Report) {
    let common = [
        sequential::CHECKS,
        threads::CHECKS,
        ordering::CHECKS,
        &[threads::PING_PONG],
    ]
    .concat();
    let mut with_files = Vec::new();
    for adapter in selection.adapters() {
        let (runner, mut checks) = (runners::of(project, adapter), common.clone());
        checks.extend((adapter == Adapter::Nif).then_some(limits::RESULT_CAP));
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
        let portable = Otp::any(project).and_then(|otp| runners::erlang(project, &otp, "portable"));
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
