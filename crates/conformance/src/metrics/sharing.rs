//! One registry in a file, shared by programs of different adapters.

use std::fs;

use anyhow::Result;
use fastrand::Rng;

use super::protocol::Program;
use super::{layout, model};
use crate::check::Effort;
use crate::runner::Runner;
use crate::scratch;

pub fn taking_turns(runners: &[Runner], effort: Effort) -> Result<()> {
    let (folder, rng) = (scratch::folder()?, &mut Rng::with_seed(effort.seed));
    let start = |runner| Program::start(runner, folder.path());
    let programs: Vec<_> = runners.iter().map(start).collect::<Result<_>>()?;
    for (file, program) in (1000..)
        .zip(&programs)
        .filter(|_| !runners[0].is_big_endian)
    {
        fs::write(folder.path().join(file.to_string()), layout::SAMPLE)?;
        program.expect(&format!("metrics_open_file {file} 2"), "error mismatch 5")?;
        program.expect(&format!("histogram_open_file {file} 2"), "error occupied")?;
        program.expect(&format!("metrics_open_file {file} 1"), "ok")?;
        layout::check_sample(program)?;

        // A power loss has taken every slot of the second sample, and its opener repairs that.
        let (file, mut damaged) = (file + 1000, layout::SAMPLE_2.to_vec());
        damaged[4096..][8 * (16 + 40 * 66)..][..8 * 8 * 66].fill(0);
        fs::write(folder.path().join(file.to_string()), damaged)?;
        program.expect(&format!("metrics_open_file {file} 2"), "ok")?;
        layout::check_sample_2(program)?;
    }
    for file in 0..2 * effort.scale {
        for program in &programs {
            program.expect(&format!("metrics_open_file {file} 264"), "ok")?;
        }
        model::follow(&programs, rng)?;
    }
    Ok(())
}
