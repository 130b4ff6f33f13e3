//! What a check is.

use anyhow::Result;

use crate::runner::Runner;

/// How hard the randomised checks try.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Effort {
    /// Decides every random choice.
    pub seed: u64,
    /// Multiplies the number of cases and rounds.
    pub scale: usize,
}

impl Effort {
    /// How often `runner` repeats something that a fast one does `times` at scale 1.
    pub fn repetitions(self, runner: &Runner, times: usize) -> usize {
        (times * self.scale).div_ceil(if runner.is_slow { 10 } else { 1 })
    }
}

/// A named check on one runner.
pub type Check = (&'static str, fn(&Runner, Effort) -> Result<()>);

/// A named check on several runners at once.
pub type JointCheck = (&'static str, fn(&[Runner], Effort) -> Result<()>);
