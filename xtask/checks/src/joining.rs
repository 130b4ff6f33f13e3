//! Python and Node's `cluster`, which join a file through the C library.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use xshell::{Cmd, cmd};
use xtask::adapter::Adapter;
use xtask::build::c;
use xtask::build::servers::aarray;
use xtask::process::output;
use xtask::project::Project;
use xtask::provision::npm::{self, Runtime};
use xtask::provision::python;

use crate::expect::prints;
use crate::lint::tsc_on;
use crate::list::List;

const PYTHON: &str = "examples/python/join.py";

pub fn add(list: &mut List) {
    if !list.selection.has(Adapter::C) {
        return;
    }
    list.add("Python joins a limiter and a registry", |project| {
        let python = project.sh.cmd(python::program(project)?);
        joins(project, "python", python.arg(project.path(PYTHON)))
    });
    list.add("Ruff and mypy", |project| {
        let (sh, tools) = (&project.sh, python::linters(project)?);
        for options in [
            ["check", "--no-cache"].as_slice(),
            &["format", "--check", "--no-cache", "--line-length=100"],
        ] {
            output(cmd!(sh, "{tools}/bin/ruff {options...} {PYTHON}"))?;
        }
        let python = python::program(project)?;
        output(
            cmd!(
                sh,
                "{python} -m mypy --strict --cache-dir target/lint-python {PYTHON}"
            )
            .env("PYTHONPATH", tools),
        )
        .map(drop)
    });
    list.add("Node's cluster joins a limiter and a registry", |project| {
        let script = cluster(project)?;
        tsc_on(project, std::slice::from_ref(&script))?;
        joins(project, "node", Runtime::Node.command(project)?.arg(script))
    });
}

/// The example, beside the packages that it needs.
fn cluster(project: &Project) -> Result<PathBuf> {
    let folder = npm::dependencies(project, "examples/node/package.json")?;
    project.sh.copy_file("examples/node/cluster.mjs", &folder)?;
    Ok(folder.join("cluster.mjs"))
}

/// The program makes 100 attempts, of which the file's own rate leaves it 25.
fn joins(project: &Project, server: &str, program: Cmd<'_>) -> Result<()> {
    let folder = tempfile::tempdir()?;
    let run = |arguments| aarray(project, folder.path(), arguments);
    run("create keys.aarray limiter --keys 10000 --limit 1 --per 1h --burst 30")?;
    run("take keys.aarray żółw --cost 5")?;
    let program = program
        .arg(folder.path())
        .arg("żółw")
        .env("LD_LIBRARY_PATH", c::libraries(project)?);
    prints(program, "25 of 100 granted")?;
    let metrics = run("metrics metrics.aarray")?;
    let series = format!("requests_total{{server=\"{server}\"");
    let expected = format!("{series},status=\"200\"}} 25\n{series},status=\"429\"}} 75\n");
    ensure!(metrics.ends_with(&expected), "it counted {metrics}");
    Ok(())
}
