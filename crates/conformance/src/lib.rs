//! One suite for every adapter.
//!
//! A *runner* is a small program that reads one step per line, calls the
//! adapter, and prints one reply per line. Everything else is here: the cases,
//! the model that says what each reply must be, and the checkers for threads
//! and files. docs/architecture.md describes the protocol.

pub mod cases;
pub mod dialect;
pub mod files;
pub mod limits;
mod linearizability;
mod model;
pub mod ordering;
pub mod runner;
pub mod sequential;
pub mod step;
pub mod threads;

/// How hard the randomised checks try.
#[derive(Clone, Copy)]
pub struct Effort {
    /// Decides every random choice.
    pub seed: u64,
    /// Multiplies the number of cases and rounds.
    pub scale: usize,
}

/// A named check on one runner.
pub type Check = (
    &'static str,
    fn(&runner::Runner, Effort) -> anyhow::Result<()>,
);
