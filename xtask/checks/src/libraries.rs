//! The committed libraries: what they ask of a system, and the suite on each NIF.

use std::path::Path;

use anyhow::{Result, ensure};
use xshell::cmd;
use xtask::adapter::Adapter;
use xtask::build::cargo::{self, nif_name};
use xtask::build::gleam::{self, Target};
use xtask::build::libraries::{self, BUILT, FOLDER, PLATFORMS, check_fresh};
use xtask::build::library::Library;
use xtask::process::output;
use xtask::project::Project;
use xtask::provision::otp::Otp;
use xtask::provision::platform::{OLDEST_GLIBC, Platform};
use xtask::provision::tools;

use crate::list::{List, recipe};
use crate::{addon, conformance, runners};

/// The starts of the names of the files that make up a C library.
const LIBC: [&str; 5] = ["libc.", "libm.", "libdl.", "libpthread.", "ld-linux"];

/// The part of `ci` and `soak`. It builds nothing for other platforms.
pub fn add_committed(project: &Project, list: &mut List) -> Result<()> {
    let has_nif = list.selection.has(Adapter::Nif);
    if has_nif {
        list.add(
            "the loader looks for the name that the build gives",
            names_agree,
        );
    } else if !list.selection.has(Adapter::Wasm) {
        return Ok(());
    }
    list.add(&format!("{FOLDER} is fresh"), check_fresh);
    // The check above reports stale libraries, which need not fit the package's other code.
    if check_fresh(project).is_err() {
        return Ok(());
    }
    add_inspections(project, list, FOLDER);
    for platform in PLATFORMS {
        // Every other check on Erlang runs the committed NIF.
        if has_nif && platform.target == tools::host(project)? {
            let build = if list.is_soak() {
                cargo::release
            } else {
                cargo::debug
            };
            let built = move |project: &Project| {
                let folder = build(project, Library::Nif.package())?;
                anyhow::Ok(Library::Nif.built_in(&folder))
            };
            let plain = recipe("a plainly built NIF", move |project| {
                runners::erlang_with(project, platform, &built(project)?)
            });
            let checks = if list.is_soak() {
                conformance::with_files()
            } else {
                conformance::cases()
            };
            list.on(&plain, &checks);
            list.add("a plainly built NIF would not do", move |project| {
                let control = built(project)?;
                ensure!(control.is_file(), "there is none");
                ensure!(
                    needs_only_libc(project, platform, &control).is_err(),
                    "its needs passed"
                );
                ensure!(has_no_path(project, &control).is_err(), "its paths passed");
                ensure!(stays_loaded(project, &control).is_err(), "its flags passed");
                Ok(())
            });
        }
    }
    Ok(())
}

/// The part of `cargo xtask libraries`.
pub fn add_built(project: &Project, list: &mut List) {
    list.add("another folder gives the same bytes", is_reproducible);
    add_inspections(project, list, BUILT);
    addon::add_built(list);
    for platform in PLATFORMS {
        let name = nif_name(platform.target);
        let nif = project.path(BUILT).join(&name);
        let runner = recipe(name, move |project| {
            runners::erlang_with(project, platform, &nif)
        });
        list.on(&runner, &conformance::with_files());
        let label = format!("{} beside Rust", runner.0);
        let rust = recipe("Rust", |project| Ok(runners::rust(project)?.slow()));
        list.between(&label, &[runner, rust], &conformance::between_processes());
    }
}

/// Builds the first platform's libraries again, and compares them with the first build.
fn is_reproducible(project: &Project) -> Result<()> {
    let again = project.fresh("target/libraries/again")?;
    libraries::build(project, &PLATFORMS[..1], &again)?;
    for (library, platform) in libraries::files(&PLATFORMS[..1]) {
        let name = library.file_name(platform.target);
        let bytes = |folder: &Path| project.sh.read_binary_file(folder.join(&name));
        ensure!(
            bytes(BUILT.as_ref())? == bytes(&again)?,
            "{} differs",
            again.join(&name).display()
        );
    }
    Ok(())
}

/// Adds the checks that read each library in `folder` without running it.
fn add_inspections(project: &Project, list: &mut List, folder: &str) {
    for (library, platform) in libraries::files(&PLATFORMS) {
        let name = library.file_name(platform.target);
        let mut add = |claim: &str, check: fn(&Project, Platform, &Path) -> Result<()>| {
            let file = project.path(folder).join(&name);
            list.add(&format!("{name}: {claim}"), move |project| {
                check(project, platform, &file)
            });
        };
        add("needs only an old C library", needs_only_libc);
        add("has no path of this machine", |project, _, file| {
            has_no_path(project, file)
        });
        if library == Library::Addon {
            add("is never unloaded", |project, _, file| {
                stays_loaded(project, file)
            });
        }
    }
}

fn names_agree(project: &Project) -> Result<()> {
    let packages = gleam::compile(project, "gleam", Target::Erlang)?;
    for (target, os, triple) in [
        ("x86_64-unknown-linux-gnu", "linux", "x86_64-pc-linux-gnu"),
        (
            "aarch64-unknown-linux-musl",
            "linux",
            "aarch64-alpine-linux-musl",
        ),
        (
            "armv7-unknown-linux-gnueabihf",
            "linux",
            "arm-unknown-linux-gnueabihf",
        ),
        (
            "arm-unknown-linux-musleabihf",
            "linux",
            "armv6-alpine-linux-musleabihf",
        ),
        (
            "riscv64gc-unknown-linux-gnu",
            "linux",
            "riscv64-unknown-linux-gnu",
        ),
        ("i686-unknown-linux-musl", "linux", "i586-alpine-linux-musl"),
        ("aarch64-apple-darwin", "darwin", "arm64-apple-darwin24.1.0"),
        (
            "x86_64-unknown-freebsd",
            "freebsd",
            "amd64-portbld-freebsd14.1",
        ),
    ] {
        let ask = format!("atomic_array_loader:library_name({{unix, {os}}}, {triple:?})");
        let erl = gleam::erl(project, &Otp::any(project)?, &packages)?;
        let wanted = output(erl.args(["-eval", &format!("io:put_chars({ask}), halt().")]))? + ".so";
        ensure!(
            wanted == nif_name(target),
            "{wanted} is not {}",
            nif_name(target)
        );
    }
    Ok(())
}

/// Whether the BEAM or the JavaScript runtime supplies a symbol.
fn is_from_host(symbol: &str) -> bool {
    symbol.starts_with("enif_") || symbol.starts_with("napi_")
}

/// A thread of the addon can outlive the worker that loaded it, so the addon must never be unloaded.
fn stays_loaded(project: &Project, library: &Path) -> Result<()> {
    let listing = output(cmd!(project.sh, "readelf --dynamic {library}"))?;
    ensure!(listing.contains("NODELETE"), "it lacks `-z nodelete`");
    Ok(())
}

fn needs_only_libc(project: &Project, platform: Platform, library: &Path) -> Result<()> {
    let listing = cmd!(project.sh, "readelf --wide --dynamic --dyn-syms {library}");
    let (listing, mut symbols) = (output(listing.env("LC_ALL", "C"))?, 0);
    for line in listing.lines() {
        match line.split_whitespace().collect::<Vec<_>>()[..] {
            [_, "(NEEDED)", .., name] => {
                let is_libc = LIBC.iter().any(|start| name[1..].starts_with(start));
                ensure!(is_libc, "it needs {name}");
            }
            [_, _, _, _, binding, _, "UND", name, ..] => {
                let is_there = match name.split_once("@GLIBC_") {
                    Some((_, version)) => {
                        let numbers = version.split('.').take(2).map(str::parse);
                        numbers.collect::<Result<Vec<u32>, _>>()?[..] <= OLDEST_GLIBC[..]
                    }
                    // musl has no versions, and resolves every symbol when it loads a library.
                    None => platform.is_musl() || binding == "WEAK" || is_from_host(name),
                };
                ensure!(is_there, "it needs {name}");
                symbols += 1;
            }
            _ => {}
        }
    }
    ensure!(symbols > 0, "readelf lists no import:\n{listing}");
    Ok(())
}

fn has_no_path(project: &Project, library: &Path) -> Result<()> {
    let bytes = project.sh.read_binary_file(library)?;
    let text = String::from_utf8_lossy(&bytes);
    let mut folders = libraries::registries(project)?;
    folders.extend([
        project.root.clone(),
        tools::folder(project),
        std::env::temp_dir().join(".tmp"),
    ]);
    folders.extend(std::env::home_dir().map(|home| home.join(".")));
    for folder in folders {
        let path = folder.to_string_lossy();
        ensure!(!text.contains(&*path), "it has {path}");
    }
    Ok(())
}
