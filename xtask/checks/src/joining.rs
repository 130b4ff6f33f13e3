//! The Python example, which joins the service's files through the C library.

use anyhow::{Result, ensure};
use xshell::cmd;
use xtask::adapter::Adapter;
use xtask::build::c;
use xtask::build::servers::aarray;
use xtask::process::output;
use xtask::project::Project;
use xtask::provision::python;

use crate::expect::prints;
use crate::list::List;

const PYTHON: &str = "examples/python/join.py";

pub fn add(list: &mut List) {
    if !list.selection.has(Adapter::C) {
        return;
    }
    list.add("Python joins a limiter and a registry", python_joins);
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
}

/// The example makes 100 attempts. The file has a burst of 30, of which `aarray` has
/// taken 5, so 25 attempts are granted only if the example shares the file and its rate.
fn python_joins(project: &Project) -> Result<()> {
    let folder = tempfile::tempdir()?;
    let run = |arguments| aarray(project, folder.path(), arguments);
    run("create keys.aarray limiter --keys 10000 --limit 1 --per 1h --burst 30")?;
    run("take keys.aarray żółw --cost 5")?;
    let program = project
        .sh
        .cmd(python::program(project)?)
        .args([&project.path(PYTHON), folder.path()])
        .arg("żółw")
        .env("LD_LIBRARY_PATH", c::libraries(project)?);
    prints(program, "25 of 100 granted")?;
    let metrics = run("metrics metrics.aarray")?;
    let series = r#"requests_total{server="python""#;
    let expected = format!("{series},status=\"200\"}} 25\n{series},status=\"429\"}} 75\n");
    ensure!(metrics.contains(&expected), "it counted {metrics}");
    Ok(())
}
