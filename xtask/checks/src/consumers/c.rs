//! The C prefix.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use serde_json::Value;
use xshell::cmd;
use xtask::build::c::WARNINGS;
use xtask::pack::packages;
use xtask::process::{output, perform};
use xtask::project::Project;
use xtask::provision::debian;

use super::sources::{SOURCES, git_source, input};
use crate::expect::counts;
use crate::list::List;
use crate::programs::{enter_scratch, outside};

pub fn add(list: &mut List) {
    list.add("the C libraries export only aarray_ symbols", symbols);
    list.add("the header compiles as C99 and C++", |project| {
        let header = prefix(project, "dist")?.join("include/atomic_array.h");
        output(cmd!(
            project.sh,
            "cc -fsyntax-only -x c -std=c99 {WARNINGS...} {header}"
        ))?;
        output(cmd!(
            project.sh,
            "c++ -fsyntax-only -x c++ -std=c++11 {WARNINGS...} {header}"
        ))
        .map(drop)
    });
    list.add("the CMake package writes an rpath on macOS", rpath_on_macos);
    list.add(
        "no two .pdb files collide on Windows",
        distinct_target_names,
    );
    for source in SOURCES {
        list.add(
            &format!("C consumer from {source} through pkg-config"),
            move |project| through_pkg_config(project, source),
        );
        list.add(
            &format!("C consumer from {source} through CMake"),
            move |project| through_cmake(project, source),
        );
    }
}

fn symbols(project: &Project) -> Result<()> {
    let lib = prefix(project, "dist")?.join("lib");
    for (kind, library) in [
        ("--dynamic", "libatomic_array.so"),
        ("--extern-only", "libatomic_array.a"),
    ] {
        let symbols = output(cmd!(
            project.sh,
            "nm --defined-only --format=just-symbols {kind} {lib}/{library}"
        ))?;
        let is_ours = symbols.lines().all(|symbol| symbol.starts_with("aarray_"));
        ensure!(
            is_ours && symbols.contains("aarray_add\n"),
            "{library} has {symbols}"
        );
    }
    Ok(())
}

/// On Windows, a program and a shared library of the same name write the same `.pdb` file.
fn distinct_target_names(project: &Project) -> Result<()> {
    let metadata = output(cmd!(
        project.sh,
        "cargo metadata --no-deps --format-version 1"
    ))?;
    let metadata: Value = serde_json::from_str(&metadata)?;
    let items = |list: &Value| list.as_array().cloned().unwrap_or_default();
    let mut names = HashSet::new();
    for package in items(&metadata["packages"]) {
        for target in items(&package["targets"]) {
            let kinds = items(&target["kind"]);
            if kinds.iter().any(|kind| kind == "bin" || kind == "cdylib") {
                let name = target["name"]
                    .as_str()
                    .unwrap_or_default()
                    .replace('-', "_");
                ensure!(names.insert(name.clone()), "two targets write {name}.pdb");
            }
        }
    }
    ensure!(names.contains("aarray"), "cargo lists only {names:?}");
    Ok(())
}

fn through_pkg_config(project: &Project, source: &str) -> Result<()> {
    let sh = &project.sh;
    let prefix = prefix(project, source)?;
    let example = project.path("examples/c/count_bytes.c");
    let folder = project.fresh(outside(project, &format!("pkg-config-{source}")))?;
    sh.set_var("PKG_CONFIG_PATH", prefix.join("lib/pkgconfig"));
    for (name, linking, query) in [
        ("count_bytes", "-pthread", None),
        ("count_bytes_static", "-static", Some("--static")),
    ] {
        let flags = output(cmd!(
            sh,
            "pkg-config --cflags --libs {query...} atomic-array"
        ))?;
        let flags = flags.split_whitespace();
        output(cmd!(
            sh,
            "cc {example} {linking} -o {folder}/{name} {flags...}"
        ))?;
    }
    run_both(project, &prefix, &folder)
}

fn through_cmake(project: &Project, source: &str) -> Result<()> {
    let prefix = prefix(project, source)?;
    let cmake = debian::tool(project, "cmake", "usr/bin/cmake")?;
    let folder = enter_scratch(project, &format!("cmake-{source}"))?;
    project.copy_tree("examples/c", &folder)?;
    output(cmd!(
        project.sh,
        "{cmake} -S . -B build -DCMAKE_PREFIX_PATH={prefix}"
    ))?;
    output(cmd!(project.sh, "{cmake} --build build"))?;
    run_both(project, &prefix, &folder.join("build"))
}

/// Has CMake generate a build for macOS, which needs no Apple compiler, and reads the link command.
fn rpath_on_macos(project: &Project) -> Result<()> {
    let (sh, library) = (&project.sh, "libatomic_array.dylib");
    let cmake = debian::tool(project, "cmake", "usr/bin/cmake")?;
    let folder = enter_scratch(project, "cmake-macos")?;
    project.copy_tree("examples/c", &folder)?;
    let (templates, lib) = (
        project.path("bindings/c/packaging"),
        folder.join("prefix/lib"),
    );
    for template in project.files(&[&templates]) {
        let text = sh
            .read_file(&template)?
            .replace("@VERSION@", env!("CARGO_PKG_VERSION"))
            .replace("@SONAME@", library);
        sh.write_file(lib.join(template.strip_prefix(&templates)?), text)?;
    }
    sh.write_file(lib.join(library), "")?;
    sh.create_dir("prefix/include")?;
    // On a Mac, CMake sets this flag itself, once `sw_vers` has told it the system's version.
    let flag = "set(CMAKE_SHARED_LIBRARY_RUNTIME_C_FLAG -Wl,-rpath,)\n";
    sh.write_file("rpath-flag.cmake", flag)?;
    let for_macos = [
        "-GUnix Makefiles",
        "-DCMAKE_SYSTEM_NAME=Darwin",
        "-DCMAKE_USER_MAKE_RULES_OVERRIDE=rpath-flag.cmake",
        // The test programs of the configure step are compiled, but cannot be linked.
        "-DCMAKE_TRY_COMPILE_TARGET_TYPE=STATIC_LIBRARY",
    ];
    output(cmd!(
        sh,
        "{cmake} -S . -B build {for_macos...} -DCMAKE_PREFIX_PATH={folder}/prefix"
    ))?;
    let link = sh.read_file("build/CMakeFiles/count_bytes.dir/link.txt")?;
    ensure!(
        link.contains(&format!("-rpath,{}", lib.display())),
        "the program is linked with no rpath: {link}"
    );
    Ok(())
}

fn run_both(project: &Project, prefix: &Path, folder: &Path) -> Result<()> {
    let (sh, file) = (&project.sh, input(project)?);
    for (name, is_shared) in [("count_bytes", true), ("count_bytes_static", false)] {
        let needs = output(cmd!(sh, "readelf --dynamic {folder}/{name}"))?;
        ensure!(
            needs.contains("[libatomic_array.so.1]") == is_shared,
            "{name} needs {needs}"
        );
        let libraries = is_shared.then(|| ("LD_LIBRARY_PATH", prefix.join("lib")));
        counts(
            cmd!(sh, "{folder}/{name} {file}").envs(libraries),
            "native",
            &file,
        )?;
    }
    Ok(())
}

/// The C prefix, moved from where it was made.
fn prefix(project: &Project, source: &str) -> Result<PathBuf> {
    let moved = outside(project, &format!("c-{source}"));
    project.once(&format!("the C prefix from {source}"), || {
        let prefix = match source {
            "dist" => packages::c(project)?,
            _ => from_git(project)?,
        };
        project.fresh(&moved)?;
        output(cmd!(project.sh, "cp -RP {prefix}/. {moved}")).map(drop)
    })?;
    Ok(moved)
}

/// What a C user does with the repository: clone it and run `cargo xtask dist`.
fn from_git(project: &Project) -> Result<PathBuf> {
    let (sh, (url, commit)) = (&project.sh, git_source(project)?);
    let clone = sh.create_dir(outside(project, "clone"))?;
    let cache = sh.create_dir("target/consumers/clone")?;
    let _inside = sh.push_dir(&clone);
    output(cmd!(sh, "git init --quiet"))?;
    output(cmd!(
        sh,
        "git fetch --quiet --update-shallow {url} {commit}"
    ))?;
    output(cmd!(sh, "git checkout --quiet --force {commit}"))?;
    // The clone's build output stays under this checkout's, where `cargo clean` finds it.
    output(cmd!(sh, "ln -sfn {cache} target"))?;
    // The clone's xtask borrows this checkout's compiled dependencies. Cargo keeps crates that
    // were built through a wrapper apart, so the clone still compiles all of its own crates.
    let borrowed = format!("--config=build.build-dir={:?}", project.path("target"));
    let apart = "--config=build.rustc-workspace-wrapper='env'";
    let dist = cmd!(sh, "cargo {borrowed} {apart} xtask dist --adapter c");
    perform(
        "running dist in a clone",
        dist.env_remove("CARGO_TARGET_DIR"),
    )?;
    Ok(clone.join("target/dist/c"))
}
