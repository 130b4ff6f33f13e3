//! The committed NIFs: what they ask of a system, and the suite on each.

use std::path::Path;

use anyhow::{Result, ensure};
use xshell::cmd;
use xtask::adapter::Adapter;
use xtask::build::cargo::{self, nif_name};
use xtask::build::gleam::{self, Target};
use xtask::build::libraries::{self, BUILT, FOLDER, PLATFORMS, check_fresh};
use xtask::process::output;
use xtask::project::Project;
use xtask::provision::otp::Otp;
use xtask::provision::platform::{OLDEST_GLIBC, Platform};
use xtask::provision::tools;

use crate::list::{List, Recipe, recipe};
use crate::{conformance, runners};

/// The starts of the names of the files that make up a C library.
const LIBC: [&str; 5] = ["libc.", "libm.", "libdl.", "libpthread.", "ld-linux"];

/// The part of `ci` and `soak`. It builds nothing for other platforms.
pub fn add_committed(project: &Project, list: &mut List) -> Result<()> {
    if !list.selection.has(Adapter::Nif) {
        return Ok(());
    }
    list.add(
        "the loader looks for the name that the build gives",
        names_agree,
    );
    list.add(&format!("{FOLDER} is fresh"), check_fresh);
    // That will fail, and stale libraries need not fit today's Erlang.
    if check_fresh(project).is_err() {
        return Ok(());
    }
    for platform in PLATFORMS {
        stands_alone(project, list, platform, FOLDER);
        // Every other check on Erlang has the committed one.
        if platform.target == tools::host(project)? {
            let build = if list.is_soak() {
                cargo::release
            } else {
                cargo::debug
            };
            let built = move |project: &Project| {
                let folder = build(project, "atomic-array-nif")?;
                anyhow::Ok(folder.join(cargo::shared_library("atomic_array_nif")))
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
                Ok(())
            });
        }
    }
    Ok(())
}

/// The part of `cargo xtask libraries`.
pub fn add_built(project: &Project, list: &mut List) {
    let name = nif_name(PLATFORMS[0].target);
    list.add(
        &format!("{name}: another folder gives the same bytes"),
        move |project| {
            let again = project.fresh("target/libraries/again")?;
            libraries::build(project, &PLATFORMS[..1], &again)?;
            let bytes = |folder: &Path| project.sh.read_binary_file(folder.join(&name));
            ensure!(
                bytes(BUILT.as_ref())? == bytes(&again)?,
                "{} differs",
                again.display()
            );
            Ok(())
        },
    );
    for platform in PLATFORMS {
        let runner = stands_alone(project, list, platform, BUILT);
        list.on(&runner, &conformance::with_files());
        let label = format!("{} beside Rust", runner.0);
        let rust = recipe("Rust", |project| Ok(runners::rust(project)?.slow()));
        list.between(&label, &[runner, rust], &conformance::between_processes());
    }
}

/// Checks the platform's library in `folder` without running it, and gives the way to run it.
fn stands_alone(project: &Project, list: &mut List, platform: Platform, folder: &str) -> Recipe {
    let name = nif_name(platform.target);
    let [one, two, three] = [(); 3].map(|()| project.path(folder).join(&name));
    list.add(
        &format!("{name}: needs only an old C library"),
        move |project| needs_only_libc(project, platform, &one),
    );
    list.add(
        &format!("{name}: has no path of this machine"),
        move |project| has_no_path(project, &two),
    );
    recipe(name, move |project| {
        runners::erlang_with(project, platform, &three)
    })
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
                    None => platform.is_musl() || binding == "WEAK" || name.starts_with("enif_"),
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
