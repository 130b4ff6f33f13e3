//! Building the C library and C programs.

use std::env::consts::{DLL_EXTENSION, OS};
use std::path::{Path, PathBuf};

use anyhow::Result;
use xshell::Cmd;

use crate::build::cargo;
use crate::process::output;
use crate::project::{Project, install};
use crate::provision::tools;

pub const INCLUDE: &str = "bindings/c/include";
pub const WARNINGS: [&str; 5] = ["-Wall", "-Wextra", "-Wpedantic", "-Wconversion", "-Werror"];
/// What Rust's standard library needs when it is linked statically.
pub const SYSTEM_LIBRARIES: [&str; 3] = ["-lpthread", "-ldl", "-lm"];

pub fn compiler() -> Result<PathBuf> {
    tools::require(
        "cc",
        "a C compiler, such as Debian's build-essential or Apple's command line tools",
    )
}

/// The name under which programs look for the shared library.
pub fn soname() -> String {
    let major = env!("CARGO_PKG_VERSION_MAJOR");
    if OS == "linux" {
        format!("libatomic_array.so.{major}")
    } else {
        format!("libatomic_array.{DLL_EXTENSION}")
    }
}

/// Builds both libraries and gives their folder.
pub fn libraries(project: &Project) -> Result<PathBuf> {
    let folder = project.path("target/c");
    project.once("the C libraries", || {
        let release = cargo::release(project, "atomic-array-c")?;
        install(
            &release.join("libatomic_array_c.a"),
            &folder.join("libatomic_array.a"),
        )?;
        let shared = release.join(cargo::shared_library("atomic_array_c"));
        install(&shared, &folder.join(soname()))?;
        install(&shared, &folder.join(cargo::shared_library("atomic_array")))
    })?;
    Ok(folder)
}

/// The compiler, with every warning an error.
pub fn cc(project: &Project) -> Result<Cmd<'_>> {
    Ok(project
        .sh
        .cmd(compiler()?)
        .args(["-std=c11", "-O2", "-g", "-I", INCLUDE])
        .args(WARNINGS))
}

/// Links `arguments`, which are sources and flags, with a static library.
pub fn link(project: &Project, name: &str, arguments: &[&str], library: &Path) -> Result<PathBuf> {
    let program = project.sh.create_dir("target/c/bin")?.join(name);
    project.once(&format!("the C program {name}"), || {
        let cc = cc(project)?
            .args(arguments)
            .arg(library)
            .args(SYSTEM_LIBRARIES);
        let stamp = program.with_file_name(format!("{name}.inputs"));
        let inputs = format!("{cc} {}", inputs(project, arguments, library)?);
        if !program.exists() || project.sh.read_file(&stamp).ok().as_ref() != Some(&inputs) {
            project.sh.remove_path(&stamp)?;
            output(cc.arg("-o").arg(&program))?;
            project.sh.write_file(stamp, inputs)?;
        }
        Ok(())
    })?;
    Ok(program)
}

/// A hash of the sources, of every header that they could include, and of the library.
fn inputs(project: &Project, arguments: &[&str], library: &Path) -> Result<String> {
    let sources = arguments.iter().filter(|word| !word.starts_with('-'));
    let mut files: Vec<_> = sources.map(|source| project.path(source)).collect();
    files.extend(project.files_ending(
        "h",
        &["bindings/c", "crates/conformance/runners/c", "examples/c"],
    ));
    files.push(library.to_owned());
    project.fingerprint(&files)
}

pub fn program(project: &Project, name: &str, sources: &[&str]) -> Result<PathBuf> {
    link(
        project,
        name,
        sources,
        &libraries(project)?.join("libatomic_array.a"),
    )
}
