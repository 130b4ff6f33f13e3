//! Building the NIFs that are committed in gleam/priv, and saying what decides their bytes.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use xshell::cmd;

use crate::build::cargo::nif_name;
use crate::process::{output, perform};
use crate::project::{Project, hash, install};
use crate::provision::platform::{self, Platform};
use crate::provision::{rust_source, tools, zig};

pub const PLATFORMS: [Platform; 4] = [
    platform::X86_64,
    platform::X86_64_MUSL,
    platform::ARM64,
    platform::ARM64_MUSL,
];

pub const FOLDER: &str = "gleam/priv";
pub const RECORD: &str = "RECORD.txt";
pub const NOTICES: &str = "NOTICES.txt";
/// Where `cargo xtask libraries` keeps them until they have passed.
pub const BUILT: &str = "target/libraries/built";

const PACKAGE: &str = "--package=atomic-array-nif";
const SETTINGS: [&str; 5] = [
    "--release",
    "--config=profile.release.opt-level=3",
    "--config=profile.release.lto=true",
    "--config=profile.release.codegen-units=1",
    "--config=profile.release.strip='symbols'",
];
/// Rust links musl statically unless told, and a shared library cannot be.
const FLAGS: [&str; 1] = ["-Ctarget-feature=-crt-static"];

/// A crate that goes into the libraries.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Crate {
    pub name: String,
    pub version: String,
    pub licence: String,
    features: String,
    /// `None` for one from the registry.
    pub folder: Option<PathBuf>,
}

/// The crates that the NIF reaches by `edges`, as `cargo tree` names them.
pub fn crates(project: &Project, edges: &str) -> Result<BTreeSet<Crate>> {
    let targets = PLATFORMS.map(|platform| format!("--target={}", platform.target));
    let format = "{p}|{l}|{f}";
    let tree = output(cmd!(
        project.sh,
        "cargo tree --locked {PACKAGE} {targets...} --edges {edges} --no-dedupe --prefix none --format {format}"
    ))?;
    let parse = |line: &str| {
        let [features, licence, package] = line.rsplitn(3, '|').collect::<Vec<_>>()[..] else {
            return None;
        };
        let mut words = package.splitn(3, ' ');
        let (name, version) = (words.next()?, words.next()?.strip_prefix('v')?);
        let folder = words.next().and_then(|rest| rest.split_once("(/"));
        Some(Crate {
            name: name.to_owned(),
            version: version.to_owned(),
            licence: licence.to_owned(),
            features: features.to_owned(),
            folder: folder.map(|(_, path)| Path::new("/").join(&path[..path.len() - 1])),
        })
    };
    let lines = tree.lines().filter(|line| !line.is_empty());
    lines
        .map(|line| parse(line).with_context(|| format!("cargo tree printed `{line}`")))
        .collect()
}

/// A hash of our crates' sources, the versions and features of all crates, and
/// the settings. It leaves out the version of Rust, which differs between machines.
pub fn inputs(project: &Project) -> Result<String> {
    let mut all = [
        &SETTINGS[..],
        &FLAGS,
        &zig::PACKAGES,
        &zig::STANDARD_LIBRARY,
    ]
    .concat()
    .join("\n");
    all.extend(PLATFORMS.map(Platform::libc_suffix));
    for each in crates(project, "normal,build")? {
        all += &format!("\n{} {} {}", each.name, each.version, each.features);
        if let Some(folder) = each.folder {
            all += &project.fingerprint(&[folder.join("src"), folder.join("build.rs")])?;
        }
    }
    let (manifest, mut table) = (project.sh.read_file("Cargo.toml")?, "");
    for line in manifest.lines().filter(|line| !line.starts_with('#')) {
        if line.starts_with('[') {
            table = line;
        }
        if table.starts_with("[profile.release") || line.starts_with("edition") {
            all += line;
        }
    }
    Ok(hash(all))
}

/// The hash of the inputs, and one of each file as it is in `folder`.
pub fn record(project: &Project, folder: &Path, inputs: &str) -> Result<String> {
    let mut record =
        format!("# Written by `cargo xtask libraries`; do not edit.\n# Inputs {inputs}\n");
    let names = PLATFORMS.map(|platform| nif_name(platform.target));
    for name in names.iter().map(String::as_str).chain([NOTICES]) {
        let bytes = project.sh.read_binary_file(folder.join(name))?;
        record += &format!("{}  {name}\n", hash(bytes));
    }
    Ok(record)
}

pub fn check_fresh(project: &Project) -> Result<()> {
    let (folder, inputs) = (project.path(FOLDER), inputs(project)?);
    let recorded = project.sh.read_file(folder.join(RECORD));
    ensure!(
        recorded.is_ok_and(|text| record(project, &folder, &inputs).is_ok_and(|now| now == text)),
        "{FOLDER} is stale. Run `cargo xtask libraries` and commit the result"
    );
    Ok(())
}

/// The folders into which cargo unpacks the crates of each registry.
pub fn registries(project: &Project) -> Result<Vec<PathBuf>> {
    let home = project
        .sh
        .var("CARGO_HOME")
        .context("run this as `cargo xtask`")?;
    Ok(project.sh.read_dir(Path::new(&home).join("registry/src"))?)
}

/// Builds the libraries of `platforms` into `folder`.
///
/// Each call works on a copy of the checkout in a new folder. So the bytes
/// cannot owe anything to the checkout's place, and cargo, which goes by dates,
/// is not misled when several checkouts share its cache.
pub fn build(project: &Project, platforms: &[Platform], folder: &Path) -> Result<()> {
    let (sh, cache) = (&project.sh, zig::cache(project).join("libraries"));
    let (_lock, copy) = (tools::lock(project, "libraries")?, tempfile::tempdir()?);
    let files = output(cmd!(
        sh,
        "git ls-files -z --cached --others --exclude-standard"
    ))?;
    for file in files
        .split('\0')
        .filter(|file| project.path(file).is_file())
    {
        install(&project.path(file), &copy.path().join(file))?;
    }

    let remap = |from: &Path, to| format!("--remap-path-prefix={}={to}", from.display());
    let mut flags = FLAGS.map(String::from).to_vec();
    flags.extend(
        registries(project)?
            .iter()
            .map(|from| remap(from, "crates")),
    );
    flags.extend(rust_source::folders(project)?.map(|from| remap(&from, "rust")));
    let cargo =
        zig::cargo(project, platforms, &cache)?.env("CARGO_ENCODED_RUSTFLAGS", flags.join("\x1f"));
    let manifest = copy.path().join("Cargo.toml");
    perform(
        "building the libraries",
        cargo
            .arg(PACKAGE)
            .args(SETTINGS)
            .arg("--manifest-path")
            .arg(manifest),
    )?;
    platforms.iter().try_for_each(|platform| {
        let built = cache
            .join(platform.target)
            .join("release/libatomic_array_nif.so");
        install(&built, &folder.join(nif_name(platform.target)))
    })
}
