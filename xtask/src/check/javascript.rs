//! The tests in tests/js, and the suite on every supported runtime and in Chromium.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use atomic_array_conformance::dialect::Dialect;
use atomic_array_conformance::{sequential, threads};
use xshell::{Cmd, cmd};

use crate::adapter::Adapter;
use crate::build::{
    gleam::{self, Target},
    runners,
};
use crate::check::{plan::Plan, report::Report};
use crate::project::{Project, capture};
use crate::provision::{debian, npm::Runtime};

pub fn check(project: &Project, plan: Plan, report: &mut Report) {
    if !plan.selection.has(Adapter::Wasm) {
        return;
    }
    for runtime in Runtime::SUPPORTED {
        // The conformance run has covered the Node at hand.
        let is_at_hand = runtime.program(project).ok() == Runtime::Node.program(project).ok();
        if !is_at_hand || plan.is_soak {
            // Starting 100 workers and waking one 200,000 times is slow, and tests the runtime more than us.
            let mut checks = [sequential::CHECKS, threads::CHECKS, &[threads::PING_PONG]].concat();
            checks.retain(|(name, _)| plan.is_soak || !name.contains("100"));
            report.checks(runners::javascript(project, runtime), &checks, plan.effort);
        }
        // Deno takes seconds to end a busy worker, and never ends a waiting one.
        let terminations = match runtime {
            Runtime::Deno => "4",
            Runtime::Node20 => "500",
            _ if plan.is_soak => "500",
            _ => "20",
        };
        let churn_limit = if runtime == Runtime::Deno {
            "1536"
        } else {
            "512"
        };
        let mut tests = vec![
            vec!["values"],
            vec!["workers", terminations],
            vec!["keep_alive"],
            vec!["memory", "mixed", "512"],
            vec!["memory", "churn", churn_limit],
        ];
        tests.extend(
            (runtime == Runtime::Node20 || plan.is_soak).then(|| vec!["memory", "receive", "32"]),
        );
        for test in tests {
            report.suite(&format!("{}: {}", runtime.name(), test.join(" ")), || {
                script(project, runtime, &test)
            });
        }
    }
    report.check("Node: hoarding is caught by the memory limit", || {
        let printed = capture(script(project, Runtime::Node, &["memory", "hoard", "512"])?)?;
        ensure!(
            printed.output.contains("not ok hoard"),
            "it printed: {}{}",
            printed.output,
            printed.errors
        );
        Ok(())
    });
    report.suite("Node: under a memory cap", || {
        let (node, capped) = (
            Runtime::Node20.program(project)?,
            "ulimit -v 2097152 && exec \"$@\"",
        );
        Ok(cmd!(
            project.sh,
            "sh -c {capped} sh {node} tests/js/memory_test.mjs capped 512"
        ))
    });
    in_chromium(project, plan, report);
}

fn script<'a>(project: &'a Project, runtime: Runtime, test: &[&str]) -> Result<Cmd<'a>> {
    gleam::compile(project, "gleam", Target::JavaScript)?;
    Ok(runtime
        .command(project)?
        .arg(format!("tests/js/{}_test.mjs", test[0]))
        .args(&test[1..]))
}

/// The command that imports `module` in a page served from `folder`. `mode` is `isolated` or `plain`.
pub fn page_invocation(
    project: &Project,
    mode: &str,
    folder: &Path,
    module: &str,
) -> Result<Vec<PathBuf>> {
    let chromium = debian::tool(project, "chromium", "usr/lib/chromium/chromium")?;
    let driver = project.path("tests/js/browser/driver.mjs");
    Ok(vec![
        Runtime::Node.program(project)?,
        driver,
        chromium,
        mode.into(),
        folder.to_owned(),
        module.into(),
    ])
}

pub fn page<'a>(project: &'a Project, mode: &str, folder: &Path, module: &str) -> Result<Cmd<'a>> {
    let invocation = page_invocation(project, mode, folder, module)?;
    Ok(project.sh.cmd(&invocation[0]).args(&invocation[1..]))
}

fn in_chromium(project: &Project, plan: Plan, report: &mut Report) {
    for mode in ["isolated", "plain"] {
        let runner = || {
            let packages = gleam::compile(project, runners::GLEAM, Target::JavaScript)?;
            let command = page_invocation(project, mode, &packages, runners::BROWSER_HOST)?;
            Ok(runners::new(
                &format!("Gleam in Chromium, {mode}"),
                Dialect::JavaScript,
                command,
            ))
        };
        let mut checks = sequential::CHECKS[..1].to_vec();
        checks.extend(threads::CHECKS.iter().filter(|(name, _)| {
            mode == "isolated" && (plan.is_soak || name.contains("linearizable"))
        }));
        report.checks(runner(), &checks, plan.effort);
        report.suite(&format!("Chromium, {mode}: the main thread"), || {
            gleam::compile(project, "gleam", Target::JavaScript)?;
            page(
                project,
                mode,
                &project.root,
                "tests/js/browser/page_test.mjs",
            )
        });
    }
}
