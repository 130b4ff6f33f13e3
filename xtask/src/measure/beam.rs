//! The benchmarks on the BEAM.

use anyhow::Result;

use super::results::Results;
use crate::build::c;
use crate::build::gleam::{self, Target};
use crate::project::{Project, output};
use crate::provision::otp::Otp;

pub fn measure(project: &Project, samples: usize, results: &mut Results) -> Result<()> {
    let (otp, packages) = (
        Otp::any(project)?,
        gleam::compile(project, gleam::BENCH, Target::Erlang)?,
    );
    let include = output(gleam::erl(
        project,
        &otp,
        &packages,
        "io:put_chars([code:root_dir(), \"/usr/include\"])",
    )?)?;
    let floor = project.sh.create_dir("target/bench")?.join("floor_nif.so");
    output(
        c::cc(project)?
            .args([
                "bench/c/floor_nif.c",
                "-shared",
                "-fPIC",
                "-isystem",
                &include,
                "-o",
            ])
            .arg(floor),
    )?;
    results.take(
        project,
        "BEAM",
        "beam",
        gleam::erl(
            project,
            &otp,
            &packages,
            &format!("beam_bench:main({samples}, \"target/bench/floor_nif\")"),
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
