//! Building the NIFs and addons that are committed in gleam/priv, and recording their inputs.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use xshell::cmd;

use crate::build::library::Library;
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
/// Where `cargo xtask libraries` keeps the libraries until they have passed.
pub const BUILT: &str = "target/libraries/built";

/// The addon compiles this folder's files, though it does not depend on their crate.
const SHARED_SOURCE: &str = "bindings/wasm/src";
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

/// Cargo's options that choose both libraries.
fn packages() -> [String; 2] {
    Library::ALL.map(|library| format!("--package={}", library.package()))
}

/// The crates that the libraries reach by `edges`, as `cargo tree` names them.
pub fn crates(project: &Project, edges: &str) -> Result<BTreeSet<Crate>> {
    let targets = PLATFORMS.map(|platform| format!("--target={}", platform.target));
    let (packages, format) = (packages(), "{p}|{l}|{f}");
    let tree = output(cmd!(
        project.sh,
        "cargo tree --locked {packages...} {targets...} --edges {edges} --no-dedupe --prefix none --format {format}"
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
    all += &project.fingerprint(&[SHARED_SOURCE])?;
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

/// Each library of each of `platforms`.
pub fn files(platforms: &[Platform]) -> impl Iterator<Item = (Library, Platform)> {
    let of_kind = move |library| platforms.iter().map(move |&platform| (library, platform));
    Library::ALL.into_iter().flat_map(of_kind)
}

/// The text of the record: the hash of the inputs, and a hash of each file as it is in `folder`.
pub fn record(project: &Project, folder: &Path, inputs: &str) -> Result<String> {
    let mut record =
        format!("# Written by `cargo xtask libraries`; do not edit.\n# Inputs {inputs}\n");
    let names = files(&PLATFORMS).map(|(library, platform)| library.file_name(platform.target));
    for name in names.chain([NOTICES.to_owned()]) {
        let bytes = project.sh.read_binary_file(folder.join(&name))?;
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
    let listed = output(cmd!(
        sh,
        "git ls-files -z --cached --others --exclude-standard"
    ))?;
    for file in listed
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
            .args(packages())
            .args(SETTINGS)
            .arg("--manifest-path")
            .arg(manifest),
    )?;
    files(platforms).try_for_each(|(library, Platform { target, .. })| {
        let built = cache.join(format!("{target}/release/lib{}.so", library.crate_name()));
        install(&built, &folder.join(library.file_name(target)))
    })
}
