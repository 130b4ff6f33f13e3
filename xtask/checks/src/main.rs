//! Every check that takes more than `cargo test`. xtask says in the environment which to run.

mod beam;
mod conformance;
mod consumers;
mod header;
mod libraries;
mod lint;
mod list;
mod manual;
mod needs;
mod platforms;
mod programs;
mod runners;
mod samples;
mod sanitizers;
mod table;

use std::env;
use std::process::ExitCode;

use anyhow::{Context, Result, bail, ensure};
use atomic_array_conformance::Effort;
use list::List;
use xtask::adapter::{Adapter, Selection};
use xtask::build::servers;
use xtask::measure::{self, tables};
use xtask::project::Project;
use xtask::provision::{browsers::Browser, otp::NO_SPINNING};
use xtask::steps;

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

/// Gives how many checks may run at once. Races show best with the cores free.
fn fill(project: &Project, list: &mut List) -> Result<usize> {
    table::add(project, list)?;
    match list.command.as_str() {
        "ci" => {
            lint::add(list);
            manual::add(list);
            add_programs(list);
            libraries::add_committed(project, list)?;
            conformance::add_others(project, list)?;
            conformance::add(list);
            list.hasten("Rust: a FIFO is refused");
            list.hasten("Rust, generic system: a FIFO is refused");
            return Ok(steps::lanes());
        }
        "soak" => {
            conformance::add(list);
            conformance::add_others(project, list)?;
            libraries::add_committed(project, list)?;
        }
        "conformance" => conformance::add(list),
        "browsers" => {
            conformance::add_browser(list, Browser::Firefox, true);
            conformance::add_browser(list, Browser::WebKit, true);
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

/// What xtask itself runs for `bench` and `demo`.
fn add_programs(list: &mut List) {
    let selection = list.selection;
    list.add("every benchmark runs", move |project| {
        let results = measure::programs::measure(project, selection, true)?;
        ensure!(!tables::full(&results).is_empty(), "the table is empty");
        Ok(())
    });
    if selection.has(Adapter::Nif) {
        list.add("the demo's limiter and histogram are shared", |project| {
            let printed = servers::take_turns(project)?;
            let expected = project
                .sh
                .read_file("examples/expected/serve_requests.txt")?;
            ensure!(printed == expected, "it printed {printed}");
            Ok(())
        });
    }
}
