//! Long calls, done a slice at a time on the caller's own scheduler. A dirty
//! scheduler would be simpler, but other programs can keep those busy for seconds.
//!
//! A job is a function that goes through stages. When its turn ends, the BEAM is
//! asked to call it again; it then runs from the top, and skips the stages that
//! are finished. So what lies between its stages must be cheap and change nothing.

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
    /// How far the current stage has come. Each starts at zero.
    pub position: usize,
    pub total: u64,
    pub words: Vec<u64>,
    pub bytes: Option<OwnedBinary>,
    /// Any other state, such as an export in progress.
    pub state: Option<Box<dyn Any + Send>>,
}

/// Only the calling process refers to this, so its death frees the work.
pub struct Paused(Mutex<Work>);

impl Resource for Paused {
    fn finish(self) {}
}

pub static TYPE: ResourceType<Paused> = ResourceType::new();

pub struct Job<'c, 'a> {
    pub call: &'c Call<'a>,
    pub work: Work,
    /// The one term that is kept between turns, as an argument of the next.
    term: Term<'a>,
    reached_stages: u32,
}

#[inline(always)]
pub fn run<'a>(call: &Call<'a>, body: impl FnOnce(&mut Job<'_, 'a>) -> Reply<'a>) -> Reply<'a> {
    let (work, term) = match call.handed_on() {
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
            Err(Stop::Rescheduled(call.again(reason, &[paused, job.term])))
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
    /// A stage that repeats `step` until it gives `true`. A step charges the call
    /// for its work, and may replace the kept term, which the stage gives.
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

    /// A stage that goes through `count` items in order, at a cost of `each`.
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
