//! The benchmarks on the BEAM.

use anyhow::Result;

use super::results::Results;
use crate::build::c_nif;
use crate::build::gleam::{self, Target};
use crate::project::Project;
use crate::provision::otp::Otp;

pub fn measure(project: &Project, samples: usize, results: &mut Results) -> Result<()> {
    let (otp, packages) = (
        Otp::any(project)?,
        gleam::compile(project, gleam::BENCH, Target::Erlang)?,
    );
    let floor = c_nif::build(project, &otp, "bench/c/floor_nif.c")?;
    results.take(
        project,
        "BEAM",
        "beam",
        gleam::erl(
            project,
            &otp,
            &packages,
            &format!("beam_bench:main({samples}, {floor:?})"),
        )?,
    )?;
    let portable = gleam::erl(
        project,
        &otp,
        &packages,
        &format!("beam_bench:portable({samples})"),
    )?;
    results.take(
        project,
        "BEAM, portable",
        "beam-portable",
        portable.env("ATOMIC_ARRAY_ENGINE", "portable"),
    )
}
