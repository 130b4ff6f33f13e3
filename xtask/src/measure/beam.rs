//! The benchmarks on the BEAM.

use anyhow::Result;

use super::results::Results;
use crate::build::c_nif;
use crate::build::gleam::{self, Target};
use crate::project::Project;
use crate::provision::otp::Otp;

pub fn measure(project: &Project, samples: usize, results: &mut Results) -> Result<()> {
    let otp = Otp::any(project)?;
    let packages = gleam::compile(project, gleam::BENCH, Target::Erlang)?;
    let floor = c_nif::build(project, &otp, "crates/bench/c/floor_nif.c")?;
    let erl = |call: String| {
        let erl = gleam::erl(project, &otp, &packages)?;
        anyhow::Ok(erl.args(["-eval", &format!("beam_bench:{call}, halt().")]))
    };
    let native = erl(format!("main({samples}, {floor:?})"))?;
    results.take(project, "BEAM", "beam", native)?;
    let portable = erl(format!("portable({samples})"))?.env("ATOMIC_ARRAY_ENGINE", "portable");
    results.take(project, "BEAM, portable", "beam-portable", portable)
}
