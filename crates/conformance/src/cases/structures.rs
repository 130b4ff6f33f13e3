//! The cases on the limiter, the histogram and the Bloom filter.
//!
//! Each is written as a test of the model, which fails unless the model keeps
//! the promise. Every runner must then give the model's replies to its steps.

mod bloom;
mod headers;
mod histogram;
mod limiter;
mod promises;
pub mod random;
pub mod samples;
pub mod script;

use anyhow::Result;

use super::case::Case;
use super::stated;
use script::Script;

/// Every case, with `count` random ones on each structure.
pub fn all(seed: u64, count: usize) -> Result<Vec<Case>> {
    let mut cases: Vec<_> = samples::all()?.into_iter().map(|(_, case)| case).collect();
    for (case, replies) in stated::read(stated::STRUCTURES) {
        cases.push(Script::write(&case.name, seed, |script| {
            let mut lines = case.steps.iter().zip(&replies);
            lines.try_for_each(|(step, reply)| script.expect(step.clone(), reply))
        })?);
    }
    let promises = [limiter::ALL, histogram::ALL, bloom::ALL, headers::ALL];
    for (name, write) in promises.concat() {
        cases.push(Script::write(name, seed, write)?);
    }
    for seed in (0..count as u64).map(|number| seed.wrapping_add(number)) {
        let promises = promises::ALL.into_iter().filter(|_| seed % 2 == 0);
        for (name, write) in random::ALL.into_iter().chain(promises) {
            let name = format!("{name}, seed {seed}");
            cases.push(Script::write(&name, seed, write)?);
        }
    }
    Ok(cases)
}
