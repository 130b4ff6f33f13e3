//! `aarray clear`.

use atomic_array::{Bloom, Histogram, Kind, Limiter, metrics};

use crate::failure::Failure;
use crate::target::{Target, kind_of};

const IN_USE: &str = "a process has the registry open; stop it first, or use `aarray remove`, which works on a registry in use";

pub fn run(target: &Target) -> Result<(), Failure> {
    // The kind is found by reading, since opening a registry to write would make this process a user.
    let view = target.view()?;
    match kind_of(view.cells()) {
        Some(kind @ Kind::Limiter) => target.open(kind, Limiter::open)?.clear(),
        Some(kind @ Kind::Histogram) => target.open(kind, Histogram::open)?.clear(),
        Some(kind @ Kind::Bloom) => target.open(kind, Bloom::open)?.clear(),
        Some(Kind::Metrics) => {
            // Windows cannot replace a file that is mapped.
            drop(view);
            let is_cleared =
                metrics::raw::clear(&target.file).map_err(|error| target.failure(error))?;
            if !is_cleared {
                return Err(target.failure(IN_USE));
            }
        }
        _ => {
            let wanted = "limiter, a histogram, a Bloom filter or a registry";
            return Err(target.wrong_kind(view.cells(), wanted));
        }
    }
    Ok(())
}
