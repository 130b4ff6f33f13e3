//! gleam/priv: the committed libraries, their notices, and the record of what they were built from.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use xshell::cmd;

use crate::build::libraries::{self, Crate, FOLDER, NOTICES, RECORD, record};
use crate::process::output;
use crate::project::Project;
use crate::provision::zig;

const PREFACE: &str = "\
The libraries in this folder contain the works below. Where one may be used
under the Apache License 2.0, it is. That licence is this package's LICENSE.

== Rust's standard library: MIT OR Apache-2.0 ==

Copyright (c) The Rust Project Contributors. With it come cfg-if, hashbrown, libc
and rustc-demangle, on the same terms; compiler_builtins, under MIT AND
Apache-2.0 WITH LLVM-exception; and tables of Unicode's data, under Unicode-3.0.

== glibc's start-up code and wrappers, in the -gnu libraries ==

Copyright (C) Free Software Foundation, Inc. Under LGPL-2.1-or-later, with its
exception that lets these files be linked into any program and distributed
without restriction.
";

/// The crates that only declare functions of the host, so that none of their code is in a library.
const DECLARATIONS_ONLY: [&str; 1] = ["napi-sys"];

/// Replaces gleam/priv by the libraries in `built`, which were made from `inputs`.
pub fn write(project: &Project, built: &Path, inputs: &str) -> Result<()> {
    let sh = &project.sh;
    sh.write_file(built.join(NOTICES), notices(project)?)?;
    sh.write_file(built.join(RECORD), record(project, built, inputs)?)?;
    project.copy_tree(built, &project.fresh(FOLDER)?)
}

fn notices(project: &Project) -> Result<String> {
    let (sh, zig) = (&project.sh, zig::folder(project)?);
    let rust = PathBuf::from(output(cmd!(sh, "rustc --print sysroot"))?.trim());
    let mut notices = PREFACE.to_owned();
    for (title, file) in [
        (
            "Unicode's data",
            rust.join("share/doc/rust/licenses/Unicode-3.0.txt"),
        ),
        ("LLVM's libunwind", zig.join("lib/libunwind/LICENSE.TXT")),
        ("Zig's runtime routines", zig.join("LICENSE")),
        (
            "musl's start-up code, in the -musl libraries",
            zig.join("lib/libc/musl/COPYRIGHT"),
        ),
    ] {
        notices += &format!("\n== {title} ==\n\n{}\n", sh.read_file(file)?.trim());
    }
    for each in libraries::crates(project, "normal,no-proc-macro")? {
        if each.folder.is_none() && !DECLARATIONS_ONLY.contains(&each.name.as_str()) {
            notices += &crate_notice(project, &each)?;
        }
    }
    Ok(notices.replace('\r', ""))
}

/// The crate's own notices, less its copy of the Apache License.
fn crate_notice(project: &Project, each: &Crate) -> Result<String> {
    let (sh, name) = (&project.sh, format!("{}-{}", each.name, each.version));
    let folders = libraries::registries(project)?.into_iter();
    let folder = folders
        .map(|all| all.join(&name))
        .find(|path| path.is_dir());
    let mut texts = String::new();
    for file in sh.read_dir(folder.with_context(|| format!("cargo has not unpacked {name}"))?)? {
        let called = file
            .file_name()
            .unwrap_or_default()
            .to_string_lossy()
            .to_uppercase();
        let is_notice = ["LICEN", "COPY", "NOTICE"]
            .iter()
            .any(|start| called.starts_with(start));
        if is_notice && !called.contains("APACHE") {
            texts += &format!("\n{}\n", sh.read_file(file)?.trim());
        }
    }
    ensure!(
        !texts.is_empty() || each.licence.contains("Apache-2.0"),
        "{name} is under {} but has no licence file",
        each.licence
    );
    Ok(format!("\n== {name}: {} ==\n{texts}", each.licence))
}
