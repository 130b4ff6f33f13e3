//! The JavaScript tests, on each runtime and in browsers.

use anyhow::{Result, ensure};
use xshell::{Cmd, cmd};
use xtask::build::gleam::{self, Target};
use xtask::process::output;
use xtask::project::Project;
use xtask::provision::browsers::Browser;
use xtask::provision::npm::{self, Runtime};

use crate::expect::fails_with;
use crate::list::List;
use crate::programs::outside;
use crate::runners::page;

const TESTS: &str = "bindings/wasm/tests";

/// The scenarios of memory_test.mjs. A scenario that `ci` runs has the share of its full length
/// to run, and a flag: true to run it on Node 20 alone, false to run it on the other runtimes.
const MEMORY_SCENARIOS: [(&str, Option<(&str, bool)>); 10] = [
    ("survivors", Some(("0.06", false))),
    ("survivors, in turns", Some(("0.06", true))),
    ("1 MiB tables", Some(("0.12", true))),
    ("16 MiB tables", Some(("0.16", true))),
    ("24 MiB tables", Some(("0.15", false))),
    ("100 MiB tables", Some(("0.25", true))),
    ("turnover", Some(("0.4", true))),
    ("turnover, in turns", None),
    ("receiving fresh arrays", Some(("0.07", true))),
    ("giving back", Some(("1", true))),
];

/// The command that runs the test file for `subject`.
fn test<'a>(project: &'a Project, runtime: Runtime, subject: &str) -> Result<Cmd<'a>> {
    gleam::compile(project, "gleam", Target::JavaScript)?;
    let flag = match (subject, runtime) {
        ("realm", _) => Some("--experimental-vm-modules"),
        ("files", Runtime::Deno) => Some("--v8-flags=--expose-gc"),
        ("files", Runtime::Node20 | Runtime::Node26) => Some("--expose-gc"),
        _ => None,
    };
    Ok(runtime
        .command(project)?
        .args(flag)
        .arg(format!("{TESTS}/{subject}_test.mjs")))
}

pub fn add(list: &mut List) {
    for runtime in Runtime::SUPPORTED {
        add_runtime(list, runtime);
        add_memory(list, runtime);
    }
    list.add("Node: echo shows an array", |project| {
        let packages = gleam::compile(project, format!("{TESTS}/echo"), Target::JavaScript)?;
        let main = gleam::main(
            project,
            &packages.join("echoing"),
            "echoing",
            Target::JavaScript,
        )?;
        let said = main.read_stderr()?;
        ensure!(
            said.contains("size 3, Signed: [1, -2, 3]"),
            "it said {said}"
        );
        Ok(())
    });
    list.suite("hosts and bundles without the addon", |project| {
        let mut test = test(project, Runtime::Node20, "file_hosts")?.arg(npm::tools(project)?);
        for runtime in [Runtime::Node26, Runtime::Deno, Runtime::Bun] {
            test = test.arg(runtime.program(project)?);
        }
        Ok(test)
    });
    list.add("TypeScript refuses a Result for a handle", declarations);
    list.add("workerd", workerd);
    add_browser(list, Browser::Chromium);
}

fn add_runtime(list: &mut List, runtime: Runtime) {
    // Deno takes seconds to end a busy worker, and never ends a waiting one.
    let terminated = match runtime {
        Runtime::Deno => list.either(1, 4),
        _ => list.either(4, 500),
    };
    let mut subjects = vec![
        ("values", vec![]),
        ("display", vec![]),
        ("guest", vec![]),
        ("prelude", vec![]),
        ("files", vec![]),
        ("structures", vec![]),
        ("metrics", vec![]),
        ("structure_loading", vec![]),
        ("workers", vec![terminated]),
        ("structure_workers", vec![terminated]),
        (
            "model",
            vec![list.effort.seed, 600 * list.effort.scale as u64],
        ),
    ];
    subjects
        .extend(matches!(runtime, Runtime::Node20 | Runtime::Node26).then_some(("realm", vec![])));
    subjects.extend((runtime == Runtime::Node20).then_some(("refusals", vec![])));
    for (subject, numbers) in subjects {
        list.suite(&format!("{}: {subject}", runtime.name()), move |project| {
            Ok(test(project, runtime, subject)?.args(numbers.iter().map(u64::to_string)))
        });
    }
    list.suite(&format!("{}: keep_alive", runtime.name()), move |project| {
        let timers = npm::tools(project)?.join("@sinonjs/fake-timers");
        Ok(test(project, runtime, "keep_alive")?.arg(timers))
    });
}

fn add_memory(list: &mut List, runtime: Runtime) {
    let is_oldest = runtime == Runtime::Node20;
    for (scenario, in_ci) in MEMORY_SCENARIOS {
        let short = in_ci
            .filter(|&(_, on_oldest)| on_oldest == is_oldest)
            .map(|(share, _)| share);
        let Some(share) = list.either(short, Some("1")) else {
            continue;
        };
        let name = format!("{}: memory: {scenario}", runtime.name());
        list.suite(&name, move |project| {
            Ok(test(project, runtime, "memory")?.args([scenario, share]))
        });
        if is_oldest && !list.is_soak() {
            list.add(&format!("{name}: a leak is caught"), move |project| {
                let leaking = test(project, runtime, "memory")?.args([scenario, share, "leak"]);
                fails_with(leaking, "it used").map(drop)
            });
        }
    }
}

fn declarations(project: &Project) -> Result<()> {
    gleam::compile(project, "gleam", Target::JavaScript)?;
    let modules = npm::tools(project)?;
    output(cmd!(
        project.sh,
        "{modules}/.bin/tsc --ignoreConfig --noEmit --strict --target es2024 --module nodenext
            {TESTS}/declarations_test.mts"
    ))
    .map(drop)
}

fn workerd(project: &Project) -> Result<()> {
    gleam::compile(project, "gleam", Target::JavaScript)?;
    let (sh, modules, workerd) = (&project.sh, npm::tools(project)?, npm::workerd(project)?);
    let folder = project.fresh(outside(project, "workerd"))?;
    output(cmd!(
        sh,
        "{modules}/.bin/esbuild {TESTS}/workerd/worker_test.mjs --bundle --format=esm --outfile={folder}/bundle.mjs"
    ))?;
    sh.copy_file(format!("{TESTS}/workerd/config.capnp"), &folder)?;
    output(cmd!(sh, "{workerd} test {folder}/config.capnp")).map(drop)
}

pub fn add_browser(list: &mut List, browser: Browser) {
    for mode in ["isolated", "plain"] {
        list.suite(
            &format!("{}, {mode}: the main thread", browser.name()),
            move |project| {
                gleam::compile(project, "gleam", Target::JavaScript)?;
                Ok(page(project, browser)?.args([
                    mode,
                    ".",
                    &format!("{TESTS}/browser/page_test.mjs"),
                ]))
            },
        );
    }
}
