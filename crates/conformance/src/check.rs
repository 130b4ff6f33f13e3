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

/// A fact about a check. Tags decide which runners, builds and platforms it runs on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Tag {
    /// The check is about plain arrays.
    Arrays,
    /// The check is about the limiter, the histogram or the Bloom filter.
    Structures,
    /// The check is about the registry of metrics.
    Metrics,

    /// The check takes steps one at a time, and compares each reply with a model's.
    Cases,
    /// The check has a limiter read the wall clock.
    Clock,
    /// The check races several threads or processes.
    Races,
    /// The check waits and notifies.
    Waiting,
    /// The check is a litmus test of memory ordering.
    Ordering,
    /// The check opens files.
    Files,

    /// The check is a negative control, which proves that a checker catches a deliberate fault.
    Control,
    /// The check has 100 callers, which are slow to start as JavaScript workers.
    Crowd,
    /// The check checks random histories of all the atomic operations.
    Linearizability,
    /// The check limits the runner's address space.
    MemoryCap,
    /// The check takes rights away from the runner's process, which a sanitizer's runtime may need.
    Confined,
    /// The check inspects the runner's process through Linux's /proc.
    Inspected,
    /// The check holds only where waiting uses a futex.
    Futex,
    /// The check needs Unix's permissions or FIFOs.
    Unix,
    /// The check holds only where a file can be replaced while it is open.
    Replacing,
    /// The check opens a stored sample that has no big-endian twin.
    LittleEndian,
}

/// A named check on one runner, or as a [`JointCheck`] on several.
pub struct Check<On: ?Sized = Runner> {
    /// Shown after the runner's name.
    pub name: &'static str,
    tags: &'static [Tag],
    /// Starts the runner's processes, and fails if they break the promise.
    pub run: fn(&On, Effort) -> Result<()>,
}

/// A check between processes, which the runners take turns to be.
pub type JointCheck = Check<[Runner]>;

impl<On: ?Sized> Check<On> {
    pub(crate) const fn new(
        name: &'static str,
        tags: &'static [Tag],
        run: fn(&On, Effort) -> Result<()>,
    ) -> Self {
        Self { name, tags, run }
    }

    /// Whether the check has this tag.
    pub fn has(&self, tag: Tag) -> bool {
        self.tags.contains(&tag)
    }

    /// Whether the check has at least one of these tags.
    pub fn has_any(&self, tags: &[Tag]) -> bool {
        tags.iter().any(|&tag| self.has(tag))
    }
}
