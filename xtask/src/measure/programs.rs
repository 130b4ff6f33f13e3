//! Runs the benchmark programs and gathers what they print.
//!
//! A program prints `pair CASE OURS BASELINE` for each sample, in nanoseconds,
//! and `figure NAME VALUE` for the rest, with tabs between the fields.

use anyhow::Result;

use super::results::Results;
use super::{beam, javascript, native};
use crate::adapter::{Adapter, Selection};
use crate::project::Project;

/// A quick run takes one short sample of each case, to show that it works.
pub fn measure(project: &Project, selection: Selection, is_quick: bool) -> Result<Results> {
    let (mut results, samples) = (Results::new(is_quick), if is_quick { 1 } else { 31 });
    if selection.has(Adapter::Rust) {
        native::rust(project, is_quick, &mut results)?;
    }
    if selection.has(Adapter::C) {
        native::c(project, is_quick, &mut results)?;
    }
    if selection.has(Adapter::Nif) {
        beam::measure(project, samples, &mut results)?;
    }
    if selection.has(Adapter::Wasm) {
        javascript::measure(project, samples, &mut results)?;
    }
    results.check_complete()?;
    Ok(results)
}
