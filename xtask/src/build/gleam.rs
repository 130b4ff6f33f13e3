//! Compiling and running Gleam projects.

use std::path::{Path, PathBuf};

use anyhow::Result;
use xshell::Cmd;

use crate::adapter::{Adapter, Selection};
use crate::build::host_library;
use crate::build::library::Library;
use crate::process::perform;
use crate::project::{Project, hash};
use crate::provision::{self, npm::Runtime, otp::Otp, tools};

pub const BENCH: &str = "crates/bench/gleam";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Target {
    Erlang,
    JavaScript,
}

impl Target {
    /// The targets of the selected adapters.
    pub fn of(selection: Selection) -> impl Iterator<Item = Self> {
        selection.adapters().filter_map(|adapter| match adapter {
            Adapter::Nif => Some(Self::Erlang),
            Adapter::Wasm => Some(Self::JavaScript),
            _ => None,
        })
    }

    /// The native library that the package loads on this target.
    fn library(self) -> Library {
        match self {
            Self::Erlang => Library::Nif,
            Self::JavaScript => Library::Addon,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Erlang => "erlang",
            Self::JavaScript => "javascript",
        }
    }
}

/// The compiler, able to find `erlc` if the target needs it.
pub fn command(project: &Project, target: Target) -> Result<Cmd<'_>> {
    let program = provision::gleam::program(project)?;
    Ok(match target {
        Target::Erlang => Otp::any(project)?.around(project, &program),
        Target::JavaScript => project.sh.cmd(program),
    })
}

/// Builds the project in `folder`, with warnings as errors, and gives the
/// folder that has one folder for each package.
///
/// A project in the checkout gets the NIF or the addon of the source as it is now. A project
/// outside the checkout is a consumer, and keeps what its dependency came with.
pub fn compile(project: &Project, folder: impl AsRef<Path>, target: Target) -> Result<PathBuf> {
    let (folder, name) = (project.path(folder), target.name());
    let output = folder.join("build/dev").join(name);
    project.once(&output.to_string_lossy(), || {
        // Both targets check their dependencies out into one folder.
        let _lock = tools::lock(project, &hash(folder.as_os_str().as_encoded_bytes()))?;
        // Gleam does not compile an Erlang file again when only a header has changed.
        let headers = project.fingerprint(&project.files_ending("hrl", &["gleam/src"]))?;
        let stamp = folder.join("build").join(format!("{name}-{headers:.16}"));
        if !stamp.exists() {
            project.sh.remove_path(&output)?;
        }
        let build =
            command(project, target)?.args(["build", "--warnings-as-errors", "--target", name]);
        {
            let _inside = project.sh.push_dir(&folder);
            perform(&format!("compiling {} for {name}", folder.display()), build)?;
        }
        project.sh.write_file(stamp, "")?;
        if folder.starts_with(&project.root) {
            host_library::put_into(project, target.library(), &output.join("atomic_array"))?;
        }
        Ok(())
    })?;
    Ok(output)
}

/// Starts `erl` on compiled packages, insisting on the native engine.
pub fn erl<'a>(project: &'a Project, otp: &Otp, packages: &Path) -> Result<Cmd<'a>> {
    let mut erl = otp.command(project, "erl").args(["+fnu", "-noinput"]);
    for package in project.sh.read_dir(packages)? {
        if package.join("ebin").is_dir() {
            erl = erl.arg("-pa").arg(package.join("ebin"));
        }
    }
    Ok(erl.env("ATOMIC_ARRAY_ENGINE", "native"))
}

/// The command that runs `main` of `module`, in the folder of a compiled package.
pub fn main<'a>(
    project: &'a Project,
    package: &Path,
    module: &str,
    target: Target,
) -> Result<Cmd<'a>> {
    if target == Target::Erlang {
        let erl = erl(project, &Otp::any(project)?, &package.with_file_name(""))?;
        return Ok(erl.args(["-eval", &format!("{module}:main(), halt().")]));
    }
    let entry = package.join(format!("{module}.main.mjs"));
    let text = format!("import {{ main }} from \"./{module}.mjs\";\nmain();\n");
    project.once(&entry.to_string_lossy(), || {
        Ok(project.sh.write_file(&entry, text)?)
    })?;
    Ok(Runtime::Node.command(project)?.arg(entry))
}

/// Builds examples/gleam, and gives the command that runs one of its modules.
pub fn example<'a>(project: &'a Project, module: &str, target: Target) -> Result<Cmd<'a>> {
    let packages = compile(project, "examples/gleam", target)?;
    main(project, &packages.join("examples"), module, target)
}

/// Starts a project that gets atomic_array as `requirement` says.
pub fn write_manifest(
    project: &Project,
    folder: &Path,
    name: &str,
    requirement: &str,
) -> Result<()> {
    let manifest = format!(
        "name = \"{name}\"\nversion = \"1.0.0\"\n[dependencies]\natomic_array = {requirement}\n"
    );
    Ok(project.sh.write_file(folder.join("gleam.toml"), manifest)?)
}

/// Fills `ebin` from Erlang sources, with warnings as errors, unless nothing
/// in their folders has changed.
pub fn erlc(project: &Project, sources: &[PathBuf], ebin: &Path) -> Result<()> {
    let mut folders: Vec<_> = sources.iter().filter_map(|file| file.parent()).collect();
    folders.dedup();
    let otp = Otp::any(project)?;
    let stamp = ebin.join(format!(
        "{}-{}",
        otp.release,
        project.fingerprint(&folders)?
    ));
    if !stamp.exists() {
        let erlc = otp.command(project, "erlc");
        let erlc = erlc.args(["-Werror", "+debug_info", "-o"]);
        perform(
            "compiling Erlang",
            erlc.arg(project.fresh(ebin)?).args(sources),
        )?;
    }
    Ok(project.sh.write_file(stamp, "")?)
}
