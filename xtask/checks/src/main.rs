//! Every check that takes more than `cargo test`. xtask says in the environment which to run.

mod addon;
mod beam;
mod conformance;
mod consumers;
mod examples;
mod expect;
mod header;
mod http;
mod javascript;
mod joining;
mod libraries;
mod lint;
mod list;
mod manual;
mod native;
mod operations;
mod platforms;
mod programs;
mod prometheus;
mod provisioning;
mod released;
mod runners;
mod samples;
mod sanitizers;
mod services;

use std::env;
use std::process::ExitCode;

use anyhow::{Context, Result, bail};
use atomic_array_conformance::Effort;
use list::List;
use xtask::adapter::{Adapter, Selection};
use xtask::project::Project;
use xtask::provision::{browsers::Browser, otp::NO_SPINNING};
use xtask::steps;

/// Each of these checks is the first to need a long build, so `ci` starts with them.
const SLOW_TO_BUILD: &[&str] = &[
    "C consumer from git through pkg-config",
    "Gleam samples on erlang",
    "clippy",
    "cargo test, with clippy",
    "Rust tests under tsan",
    "the source builds the committed wasm's glue",
    "Rust: a FIFO is refused",
    "Rust, generic system: a FIFO is refused",
];

fn main() -> Result<ExitCode> {
    let adapter = env::var("AARRAY_ADAPTER").ok().map(|name| name.parse());
    let mut list = List {
        command: env::var("AARRAY_CHECKS").context("run `cargo xtask ci`")?,
        selection: Selection(adapter.transpose()?),
        effort: Effort {
            seed: env::var("AARRAY_SEED").map_or(Ok(1), |text| text.parse())?,
            scale: env::var("AARRAY_SCALE").map_or(Ok(1), |text| text.parse())?,
        },
        only: env::var("AARRAY_ONLY").unwrap_or_default(),
        trials: Default::default(),
    };
    if list.command == "ci" {
        // The checks start some 160 VMs, and smaller tables of processes and ports start sooner.
        let flags = format!("{NO_SPINNING} +P 65536 +Q 1024");
        // SAFETY: no thread has been started yet.
        unsafe { env::set_var("ERL_AFLAGS", flags) };
    }
    let lanes = fill(&Project::new()?, &mut list)?;
    Ok(u8::from(!list.run(lanes)).into())
}

/// Adds the checks of the command, and gives how many may run at once.
/// Races show best with the cores free, so most commands run one check at a time.
fn fill(project: &Project, list: &mut List) -> Result<usize> {
    match list.command.as_str() {
        "ci" => {
            add_tests(project, list)?;
            lint::add(list);
            manual::add(list);
            examples::add(list);
            services::add(list);
            joining::add(list);
            operations::add(list);
            consumers::add(list);
            released::add(list);
            if list.selection.has(Adapter::Nif) {
                list.add(
                    "Gleam's release is fetched and checked",
                    provisioning::gleam_release,
                );
            }
            libraries::add_committed(project, list)?;
            conformance::add_others(project, list)?;
            conformance::add(list);
            list.start_with(SLOW_TO_BUILD)?;
            return Ok(steps::lanes());
        }
        "soak" => {
            add_tests(project, list)?;
            conformance::add(list);
            conformance::add_others(project, list)?;
            libraries::add_committed(project, list)?;
        }
        "conformance" => conformance::add(list),
        "browsers" => {
            for browser in [Browser::Firefox, Browser::WebKit] {
                javascript::add_browser(list, browser);
                conformance::add_browser(list, browser, true);
            }
        }
        "libraries" => {
            libraries::add_built(project, list);
            return Ok(steps::lanes());
        }
        "platforms" => {
            platforms::add(project, list, &env::var("AARRAY_TARGET")?)?;
            return Ok(steps::lanes());
        }
        other => bail!("xtask has no command `{other}`"),
    }
    Ok(1)
}

/// Each adapter's own tests, which `ci` and `soak` both run.
fn add_tests(project: &Project, list: &mut List) -> Result<()> {
    native::add(project, list)?;
    if list.selection.has(Adapter::Nif) {
        beam::add(project, list)?;
    }
    if list.selection.has(Adapter::Wasm) {
        javascript::add(list);
        addon::add(list);
    }
    examples::add_counting(list);
    Ok(())
}
