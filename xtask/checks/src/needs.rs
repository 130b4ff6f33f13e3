//! What a table may ask for between `{{` and `}}`. Each is built or installed on first use.

use std::path::Path;
use std::process::Command;

use anyhow::{Result, bail};
use xshell::Cmd;
use xtask::build::gleam::{self, Target};
use xtask::build::{c, c_nif, cargo};
use xtask::pack::packages;
use xtask::project::Project;
use xtask::provision::tools::{self, quote};
use xtask::provision::{browsers::Browser, debian, npm::Runtime, otp::Otp};
use xtask::provision::{npm, rust_source};

use crate::programs::{package, random_file};
use crate::runners::page;
use crate::sanitizers::Sanitizer;
use crate::{beam, consumers, header};

/// The path or the command that `need` stands for, as the shell's words.
pub fn provide(project: &Project, need: &str) -> Result<String> {
    Ok(match need.split(' ').collect::<Vec<_>>()[..] {
        // Tools
        ["npm"] => quote(&npm::tools(project)?),
        ["cmake"] => quote(&debian::tool(project, "cmake", "usr/bin/cmake")?),
        ["warnings"] => c::WARNINGS.join(" "),
        ["cargo-test"] => words(cargo::test(project)),
        ["workerd"] => quote(&npm::workerd(project)?),
        ["deno"] => quote(&Runtime::Deno.program(project)?),
        ["otp", program] => words(Otp::any(project)?.command(project, program)),
        ["gleam"] => words(gleam::command(project, Target::Erlang)?),
        ["page", browser] => words(page(project, Browser::named(browser)?)?),
        ["cargo-with-source", subcommand] => words(rust_source::cargo(project, subcommand)?),

        // Our own programs, and their input
        ["debug", package] => quote(&cargo::debug(project, package)?.join(package)),
        ["c", name, ref arguments @ ..] => quote(&c::program(project, name, arguments)?),
        ["package", name, target] => quote(&package(project, name, Target::named(target)?)?),
        ["main", name, module, target] => {
            let target = Target::named(target)?;
            words(gleam::main(
                project,
                &package(project, name, target)?,
                module,
                target,
            )?)
        }
        ["js", ref runtime @ ..] => {
            package(project, "atomic_array", Target::JavaScript)?;
            words(Runtime::named(&runtime.join(" "))?.command(project)?)
        }
        ["beam"] => words(beam::tests(project, &Otp::any(project)?)?),
        ["beam", release] => words(beam::tests(
            project,
            &Otp::release(project, release.parse()?)?,
        )?),
        ["beam-under-asan"] => words(beam::under_asan(
            project,
            beam::tests(project, &Otp::any(project)?)?,
        )?),
        ["c-nif", source] => quote(&c_nif::build(project, &Otp::any(project)?, source)?),
        ["under", sanitizer, "cargo", subcommand] => {
            words(Sanitizer::named(sanitizer)?.cargo(project, subcommand)?)
        }
        ["under", sanitizer, "c", name, source] => {
            quote(&Sanitizer::named(sanitizer)?.link(project, name, &[source])?)
        }
        ["header-test"] => quote(&header::test(project)?),
        ["bytes", amount] => quote(&random_file(project, amount)?),

        // The packages
        ["dist", "gleam"] => quote(&packages::gleam(project)?),
        ["dist", "crates"] => quote(&packages::crates(project)?),
        ["prefix", source] => quote(&consumers::c_prefix(project, source)?),
        _ => bail!("xtask/checks/src/needs.rs has no `{need}`"),
    })
}

/// A command with its environment, less the Erlang engine, which a script chooses.
fn words(command: Cmd<'_>) -> String {
    let command = Command::from(command);
    let (mut unset, mut set) = (String::new(), String::new());
    for (name, value) in command.get_envs() {
        match (name.display(), value) {
            _ if name == "ATOMIC_ARRAY_ENGINE" => {}
            (name, Some(value)) => set += &format!(" {name}={}", quote(Path::new(value))),
            (name, None) => unset += &format!(" -u {name}"),
        }
    }
    let all = [command.get_program()]
        .into_iter()
        .chain(command.get_args());
    let all: Vec<_> = all.map(|word| quote(Path::new(word))).collect();
    format!("env{unset}{set} {}", all.join(" "))
}
