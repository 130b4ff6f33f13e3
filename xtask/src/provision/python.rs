//! Python, and packages from PyPI.

use std::path::{Path, PathBuf};

use anyhow::Result;
use xshell::cmd;

use super::debian::{self, Suite};
use super::tools::{self, on_path, provide, quote, write_script};
use crate::process::{output, perform};
use crate::project::{Project, hash};

const LINTERS: [&str; 2] = ["ruff==0.17.8", "mypy==2.5.0"];

/// The one on the PATH if it has pip, or else Debian's.
pub fn program(project: &Project) -> Result<PathBuf> {
    let has_pip = |python: &PathBuf| output(cmd!(project.sh, "{python} -c 'import pip'")).is_ok();
    let install = |folder: &Path| {
        debian::unpack(
            project,
            Suite::Host,
            &["python3-minimal", "python3-pip"],
            folder,
        )?;
        // The interpreter is unpacked only if the system lacks it.
        let script = folder.join("python");
        let packages = quote(&folder.join("usr/lib/python3/dist-packages"));
        let own = Some(folder.join("usr/bin/python3")).filter(|own| own.exists());
        let python = quote(&own.unwrap_or("/usr/bin/python3".into()));
        write_script(
            &script,
            &format!("export PYTHONPATH=\"$PYTHONPATH\":{packages}\nexec {python}"),
        )?;
        Ok((script, debian::libraries(folder)))
    };
    on_path("python3").filter(has_pip).map_or_else(
        || provide(project, "python-with-pip", "python", install),
        Ok,
    )
}

fn install(project: &Project, folder: &Path, packages: &[&str]) -> Result<()> {
    let python = program(project)?;
    let pip = cmd!(
        project.sh,
        "{python} -m pip install --no-compile --only-binary :all: --target {folder} {packages...}"
    );
    perform(&format!("downloading {}", packages[0]), pip).map(drop)
}

/// The folder that has mypy's modules, and Ruff in its `bin`.
pub fn linters(project: &Project) -> Result<PathBuf> {
    let name = format!("python-linters-{:.8}", hash(LINTERS.concat()));
    provide(project, "ruff", &name, |folder| {
        install(project, folder, &LINTERS)?;
        Ok((folder.join("bin/ruff"), vec![]))
    })?;
    Ok(tools::folder(project).join(name))
}
