//! Unpacking Debian packages into a folder, with apt's state kept apart from the system's.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use xshell::cmd;

use super::tools::{self, on_path, provide};
use crate::project::{Project, output, perform};

const KEYRING: &str = "/usr/share/keyrings/debian-archive-keyring.gpg";

#[derive(Clone, Copy)]
pub enum Suite {
    /// The system's own. Dependencies that are installed already are left out.
    Host,
    /// Another release of Debian. Every dependency comes along, down to libc.
    Other(&'static str),
}

/// The system's sources for Debian's `main`, as mirror and suite.
fn system_sources(project: &Project) -> Result<Vec<(String, String)>> {
    on_path("apt-get").context("this is not a Debian system")?;
    let format = "$(REPO_URI) $(RELEASE)";
    let targets = output(cmd!(
        project.sh,
        "apt-get indextargets --no-release-info --format {format} 'Component: main'"
    ))?;
    let mut sources: Vec<_> = targets
        .lines()
        .filter_map(|line| line.split_once(' '))
        .filter(|(mirror, _)| mirror.ends_with("/debian/") || mirror.ends_with("/debian-security/"))
        .map(|(mirror, suite)| (mirror.to_owned(), suite.to_owned()))
        .collect();
    sources.sort();
    sources.dedup();
    Ok(sources)
}

/// Unpacks `packages` and what they depend on into `folder`.
pub fn unpack(project: &Project, suite: Suite, packages: &[&str], folder: &Path) -> Result<()> {
    let (sh, mut sources) = (&project.sh, system_sources(project)?);
    let main = sources
        .iter()
        .find(|(mirror, _)| mirror.ends_with("/debian/"));
    let mirror = main.context("apt has no Debian mirror")?.0.clone();
    let (name, status) = match suite {
        Suite::Host => ("host", "/var/lib/dpkg/status"),
        Suite::Other(name) => {
            sources = vec![(mirror, name.to_owned())];
            (name, "/dev/null")
        }
    };
    let state = tools::folder(project).join("apt").join(name);
    let _lock = tools::lock(project, &format!("apt-{name}"))?;
    let archives = project.fresh(state.join("cache/archives"))?;
    sh.create_dir(archives.join("partial"))?;
    sh.create_dir(state.join("lists/partial"))?;
    let line = |(mirror, suite): &(String, String)| {
        format!("deb [signed-by={KEYRING}] {mirror} {suite} main\n")
    };
    sh.write_file(
        state.join("sources.list"),
        sources.iter().map(line).collect::<String>(),
    )?;
    let place = state.display();
    // As a configuration file, these are read before the system's hooks, which
    // the last line switches off: they would clean the system's own cache.
    let settings = format!(
        "Dir::Etc::SourceList \"{place}/sources.list\";\nDir::Etc::SourceParts \"/dev/null\";\n\
         Dir::Etc::PreferencesParts \"/dev/null\";\nDir::State \"{place}\";\nDir::State::status \"{status}\";\n\
         Dir::Cache \"{place}/cache\";\nDebug::NoLocking true;\nAPT::Sandbox::User root;\nAcquire::Retries 3;\n\
         Acquire::Languages none;\n#clear APT::Update::Post-Invoke;\n#clear APT::Update::Post-Invoke-Success;\n"
    );
    let config = state.join("apt.conf");
    sh.write_file(&config, settings)?;

    project.once(&format!("apt update {name}"), || {
        perform(
            "reading Debian's package lists",
            cmd!(sh, "apt-get -c {config} update --error-on=any"),
        )
        .map(drop)
    })?;
    let download = cmd!(
        sh,
        "apt-get -c {config} install --yes --download-only --reinstall --no-install-recommends {packages...}"
    );
    perform(&format!("downloading {}", packages[0]), download)?;
    for archive in sh
        .read_dir(&archives)?
        .iter()
        .filter(|path| path.extension().is_some_and(|end| end == "deb"))
    {
        perform("unpacking", cmd!(sh, "dpkg -x {archive} {folder}"))?;
    }
    Ok(sh.remove_path(archives)?)
}

/// Where the packages in `folder` have their shared libraries.
pub fn libraries(folder: &Path) -> Vec<PathBuf> {
    let multiarch = format!("{}-linux-gnu", std::env::consts::ARCH);
    let lib = folder.join("usr/lib");
    vec![
        lib.join(&multiarch),
        lib.join(&multiarch).join("pulseaudio"),
        folder.join("lib").join(multiarch),
        lib,
    ]
}

/// The program on the PATH, or else the one at `program` in the Debian package of its name.
pub fn tool(project: &Project, name: &str, program: &str) -> Result<PathBuf> {
    let install = |folder: &Path| {
        unpack(project, Suite::Host, &[name], folder).with_context(|| {
            format!(
                "`{name}` is needed and could not be fetched. Install it with your package manager"
            )
        })?;
        Ok((folder.join(program), libraries(folder)))
    };
    on_path(name).map_or_else(|| provide(project, name, name, install), Ok)
}
