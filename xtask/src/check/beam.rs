//! The tests in tests/beam, and the suite on every supported OTP.

use std::path::PathBuf;

use anyhow::Result;
use atomic_array_conformance::{sequential, threads};
use xshell::Cmd;

use super::manual;
use crate::adapter::Adapter;
use crate::build::{
    gleam::{self, Target},
    runners,
};
use crate::check::{plan::Plan, report::Report};
use crate::project::Project;
use crate::provision::otp::{self, Otp};

const MODULES: [&str; 6] = [
    "waiting",
    "terms",
    "lifetime",
    "scheduler",
    "engine",
    "distribution",
];

pub fn check(project: &Project, plan: Plan, report: &mut Report) {
    if !plan.selection.has(Adapter::Nif) {
        return;
    }
    for module in MODULES
        .into_iter()
        .chain(plan.is_soak.then_some("responsiveness"))
    {
        report.suite(&format!("BEAM: {module}"), || {
            tests(project, &Otp::any(project)?, module)
        });
    }
    let at_hand = Otp::any(project).map_or(0, |otp| otp.release);
    for release in [otp::OLDEST, otp::NEWEST]
        .into_iter()
        .filter(|&release| release != at_hand)
    {
        let runner = |engine| runners::erlang(project, &Otp::release(project, release)?, engine);
        report.checks(
            runner("native"),
            &[sequential::CHECKS, threads::CHECKS, &[threads::PING_PONG]].concat(),
            plan.effort,
        );
        report.checks(runner("portable"), sequential::CHECKS, plan.effort);
        for module in MODULES
            .into_iter()
            .filter(|&module| plan.is_soak || module == "terms")
        {
            report.suite(&format!("BEAM on OTP {release}: {module}"), || {
                tests(project, &Otp::release(project, release)?, module)
            });
        }
    }
}

fn tests<'a>(project: &'a Project, otp: &Otp, module: &str) -> Result<Cmd<'a>> {
    let ebin = project.path("target/tests/beam");
    project.once("the BEAM tests", || {
        let mut sources: Vec<PathBuf> = project.files_ending("erl", &["tests/beam"]);
        let samples = gleam::compile(
            project,
            manual::gleam_project(project, Target::Erlang)?,
            Target::Erlang,
        )?;
        sources.push(samples.join("samples/_gleam_artefacts/hits.erl"));
        gleam::erlc(project, &sources, &project.fresh(&ebin)?)
    })?;
    let packages = gleam::compile(project, "gleam", Target::Erlang)?;
    Ok(gleam::erl(
        project,
        otp,
        &packages,
        &format!("suite:main([{module}_tests])"),
    )?
    .arg("-pa")
    .arg(ebin))
}
