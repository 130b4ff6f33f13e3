//! Running out of memory.
//!
//! JavaScript engines reserve address space in ways of their own, so bindings/wasm/tests
//! has these checks for them.

use anyhow::Result;

use crate::check::{Check, Effort, Tag::*};
use crate::runner::Runner;

/// The settings keep the BEAM from reserving address space for every core.
const CAP: &str = "export ERL_FLAGS=+S2:2 MALLOC_ARENA_MAX=2 && ulimit -v 4194304";

pub(crate) const CHECKS: &[Check] = &[Check::new(
    "a size too large for a memory cap is refused",
    &[Arrays, MemoryCap],
    a_large_size_is_refused,
)];

/// For the NIF alone.
pub const RESULT_CAP: &Check = &Check::new(
    "a result too large for a memory cap is refused",
    &[Arrays, MemoryCap],
    a_large_result_is_refused,
);

fn a_large_size_is_refused(runner: &Runner, _: Effort) -> Result<()> {
    // 4 GiB of address space leaves the BEAM room to start; the array needs 8.
    let conversation = runner.after(CAP).start()?;
    conversation.expect("new 1073741824 0", "error out_of_memory")?;
    conversation.expect("new 1000000 0", "ok")?;
    conversation.expect("add_get 999999 7", "ok 7")?;
    conversation.finish()
}

fn a_large_result_is_refused(runner: &Runner, _: Effort) -> Result<()> {
    let conversation = runner.after(CAP).start()?;
    // The array fits, but a list of it does not.
    conversation.expect("new 100000000 0", "ok")?;
    conversation.expect("add 5 1", "ok")?;
    conversation.expect("drain", "raised there is not enough memory for the result")?;
    conversation.expect("get 5", "ok 1")?;
    conversation.finish()
}
