//! Unpacking Debian packages into a folder, with apt's state kept apart from the system's.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use xshell::cmd;

use super::tools::{self, on_path, provide};
use crate::process::{output, perform};
use crate::project::Project;

const KEYRING: &str = "/usr/share/keyrings/debian-archive-keyring.gpg";

#[derive(Clone, Copy)]
pub enum Suite {
    /// The system's own. Dependencies that are installed already are left out.
    Host,
    /// Another release of Debian. Every dependency comes along, down to libc.
    Other(&'static str),
    /// The packages of a release, for another architecture such as `arm64`.
    Foreign(&'static str, &'static str),
    /// The source packages of a release.
    Source(&'static str),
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

/// Gives `fetch` apt's options for `suite`, and an empty folder that apt downloads into.
fn with_apt(
    project: &Project,
    suite: Suite,
    fetch: impl FnOnce(&[&OsStr], &Path) -> Result<()>,
) -> Result<()> {
    let (sh, mut sources) = (&project.sh, system_sources(project)?);
    let main = sources
        .iter()
        .find(|(mirror, _)| mirror.ends_with("/debian/"));
    let mirror = main.context("apt has no Debian mirror")?.0.clone();
    let (mut status, mut kind, mut architecture) = ("/var/lib/dpkg/status", "deb", String::new());
    if let Suite::Other(release) | Suite::Foreign(release, _) | Suite::Source(release) = suite {
        (status, sources) = ("/dev/null", vec![(mirror, release.to_owned())]);
    }
    let name = match suite {
        Suite::Host => "host".to_owned(),
        Suite::Other(release) => release.to_owned(),
        Suite::Foreign(release, cpu) => {
            architecture = format!(
                "APT::Architecture {cpu};\n#clear APT::Architectures;\nAPT::Architectures {{ {cpu}; }};\n"
            );
            format!("{release}-{cpu}")
        }
        Suite::Source(release) => {
            kind = "deb-src";
            format!("{release}-source")
        }
    };
    let state = tools::folder(project).join("apt").join(&name);
    let _lock = tools::lock(project, &format!("apt-{name}"))?;
    let archives = project.fresh(state.join("cache/archives"))?;
    sh.create_dir(archives.join("partial"))?;
    sh.create_dir(state.join("lists/partial"))?;
    let line = |(mirror, suite): &(String, String)| {
        format!("{kind} [signed-by={KEYRING}] {mirror} {suite} main\n")
    };
    sh.write_file(
        state.join("sources.list"),
        sources.iter().map(line).collect::<String>(),
    )?;
    let place = state.display();
    // As a configuration file, these are read before the system's hooks, which
    // the last line switches off: they would clean the system's own cache.
    let settings = format!(
        "{architecture}Dir::Etc::SourceList \"{place}/sources.list\";\nDir::Etc::SourceParts \"/dev/null\";\n\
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
    let inside = sh.push_dir(&archives);
    fetch(&["-c".as_ref(), config.as_ref()], &archives)?;
    drop(inside);
    Ok(sh.remove_path(archives)?)
}

/// Unpacks `packages` and what they depend on into `folder`.
pub fn unpack(project: &Project, suite: Suite, packages: &[&str], folder: &Path) -> Result<()> {
    let install = "install --yes --download-only --reinstall --no-install-recommends";
    unpack_by(project, suite, install, packages, folder)
}

/// As [`unpack`], without what they depend on.
pub fn unpack_only(
    project: &Project,
    suite: Suite,
    packages: &[&str],
    folder: &Path,
) -> Result<()> {
    unpack_by(project, suite, "download", packages, folder)
}

fn unpack_by(
    project: &Project,
    suite: Suite,
    command: &str,
    packages: &[&str],
    folder: &Path,
) -> Result<()> {
    let (sh, command) = (&project.sh, command.split(' '));
    with_apt(project, suite, |options, archives| {
        let download = cmd!(sh, "apt-get {options...} {command...} {packages...}");
        perform(&format!("downloading {}", packages[0]), download)?;
        for archive in project.files_ending("deb", &[archives]) {
            perform("unpacking", cmd!(sh, "dpkg -x {archive} {folder}"))?;
        }
        Ok(())
    })
}

/// Unpacks the upstream source of `package`, without Debian's patches, into `folder`.
pub fn unpack_source(
    project: &Project,
    release: &'static str,
    package: &str,
    folder: &Path,
) -> Result<()> {
    let sh = &project.sh;
    with_apt(project, Suite::Source(release), |options, _| {
        let files = output(cmd!(
            sh,
            "apt-get {options...} source --print-uris {package}"
        ))?;
        let upstream = files.lines().find(|line| line.contains(".orig.tar."));
        let words: Vec<_> = upstream.unwrap_or_default().split(' ').collect();
        let [address, file, _, checksum] = words[..] else {
            bail!("apt lists no upstream source of {package}:\n{files}");
        };
        let address = address.trim_matches('\'');
        perform(
            &format!("downloading the source of {package}"),
            cmd!(
                sh,
                "/usr/lib/apt/apt-helper {options...} download-file {address} {file} {checksum}"
            ),
        )?;
        let extract = cmd!(sh, "tar -xf {file} --strip-components=1 -C {folder}");
        perform("unpacking", extract).map(drop)
    })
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
