//! Long calls, which run in slices on the caller's own scheduler. A dirty scheduler would
//! be simpler, but other code in the VM can keep those busy for seconds.
//!
//! A job is an ordinary function that runs a sequence of stages. When its turn ends, it
//! saves its [`Work`] in a resource and asks the BEAM to call it again. The function then
//! runs from the top, and [`Job::stage`] skips each stage that has already finished. The
//! code between stages runs again in every turn, so it must be cheap and have no side
//! effects.
//!
//! For example, `fill` has one stage. Writing a cell is estimated at 10 ns and a turn has
//! 400,000 ns, so an array of 100,000 cells is filled in three turns of up to about 40,000
//! cells.

use std::any::Any;
use std::mem;
use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use rustler::{OwnedBinary, Term};

use crate::call::{Call, Reply, Stop};
use crate::resource::{Resource, ResourceType};

/// What a job keeps from one turn to the next.
#[derive(Default)]
pub struct Work {
    finished_stages: u32,
    /// How far the current stage has advanced. It is reset to zero for each stage.
    pub position: usize,
    /// A running result, such as a sum or a count.
    pub total: u64,
    /// The items that were read from a list, or that will be returned as one.
    pub words: Vec<u64>,
    /// A binary that is being filled.
    pub bytes: Option<OwnedBinary>,
    /// Any other state, such as an export in progress.
    pub state: Option<Box<dyn Any + Send>>,
}

/// A job's state between two turns. Only the calling process refers to this resource, so
/// the state is freed if that process dies.
pub struct Paused(Mutex<Work>);

impl Resource for Paused {
    fn finish(self) {}
}

pub static TYPE: ResourceType<Paused> = ResourceType::new();

/// A job during one turn.
pub struct Job<'c, 'a> {
    pub call: &'c Call<'a>,
    pub work: Work,
    /// One term that survives between turns, such as the unread tail of a list. It is
    /// passed as an extra argument to the next turn, so that the garbage collector can move
    /// it.
    term: Term<'a>,
    /// How many stages the job's function has reached in this turn, including those it
    /// skipped.
    reached_stages: u32,
}

/// Runs one turn of the job `body`, and schedules the next turn if the job is unfinished.
#[inline(always)]
pub fn run<'a>(call: &Call<'a>, body: impl FnOnce(&mut Job<'_, 'a>) -> Reply<'a>) -> Reply<'a> {
    let (work, term) = match call.saved_terms() {
        Some([paused, term]) => (resume(paused)?, term),
        None => (Work::default(), call.argument(0)),
    };
    let mut job = Job {
        call,
        work,
        term,
        reached_stages: 0,
    };
    match body(&mut job) {
        Err(reason @ (Stop::Later | Stop::Long)) => {
            let paused = TYPE.make(call, 0, |_| Paused(Mutex::new(job.work)));
            Err(Stop::Rescheduled(
                call.reschedule(reason, &[paused, job.term]),
            ))
        }
        reply => reply,
    }
}

#[cold]
fn resume(paused: Term<'_>) -> Result<Work, Stop> {
    let Paused(work) = TYPE.get(paused)?;
    Ok(mem::take(
        &mut work.lock().unwrap_or_else(PoisonError::into_inner),
    ))
}

impl<'a> Job<'_, 'a> {
    /// Runs a stage, which calls `step` until it returns `true`.
    ///
    /// Each step must charge the call for its work, and may replace the job's saved term.
    /// The stage returns that term.
    #[inline(always)]
    pub fn stage(
        &mut self,
        mut step: impl FnMut(&mut Work, &mut Term<'a>) -> Result<bool, Stop>,
    ) -> Result<Term<'a>, Stop> {
        self.reached_stages += 1;
        while self.work.finished_stages < self.reached_stages {
            if self.call.is_spent() {
                return Err(Stop::Later);
            }
            if step(&mut self.work, &mut self.term)? {
                self.work.finished_stages += 1;
                self.work.position = 0;
            }
        }
        Ok(self.term)
    }

    /// Runs a stage that passes the indexes `0..count` to `act`, in ranges that each fit in
    /// a turn. `each` is the cost of one item in nanoseconds.
    #[inline(always)]
    pub fn slices(
        &mut self,
        count: usize,
        each: usize,
        mut act: impl FnMut(&mut Work, Range<usize>) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        let call = self.call;
        let stage = self.stage(|work, _| {
            let start = work.position;
            work.position += call.afford(count - start, each);
            act(work, start..work.position)?;
            Ok(work.position == count)
        });
        stage.map(drop)
    }
}
