//! Explores both waiting protocols for lost and miscounted wake-ups.
//!
//! The library's own source files are compiled here against shuttle, which picks
//! the order of every atomic step and reports a sleeper that nobody will wake.
//! An `AARRAY_SCALE` above 1 explores far more schedules.

// These tests bring their own futex, so the generic back end would only repeat them.
#![cfg(not(atomic_array_generic_os))]
#![allow(dead_code, reason = "only part of each included file is explored")]

#[path = "../src/file/queue.rs"]
mod file_queue;
#[path = "../src/wait/queue.rs"]
mod queue;
#[path = "../src/wait/signal.rs"]
mod signal;
#[path = "../src/wait/waiter.rs"]
mod waiter;

use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;

use file_queue::{Control, FileQueue, Liveness, Slot};
use queue::Queue;
use shuttle::thread;
use signal::Signal;
use sync::AtomicU64;

mod sync {
    pub use shuttle::sync::atomic::{AtomicU32, AtomicU64};
    pub use shuttle::sync::{Condvar, Mutex};
}

/// A futex: the comparison and the sleep are one step.
mod os {
    use super::SeqCst;
    use super::sync::{AtomicU32, Condvar, Mutex};

    shuttle::lazy_static! {
        static ref KERNEL: (Mutex<()>, Condvar) = Default::default();
    }

    pub fn sleep_while(word: &AtomicU32, value: u32, _: Option<std::time::Duration>) {
        let held = KERNEL.0.lock().unwrap();
        if word.load(SeqCst) == value {
            drop(KERNEL.1.wait(held));
        }
    }

    pub fn wake_all(_: &AtomicU32) {
        let _held = KERNEL.0.lock().unwrap();
        KERNEL.1.notify_all();
    }
}

trait Protocol: Default + Send + Sync + 'static {
    /// Whether it was woken. One that `gives_up` times out at once.
    fn wait(&self, is_expected: impl FnOnce() -> bool, gives_up: bool) -> bool;
    fn notify(&self, count: usize) -> usize;
}

impl Protocol for Queue {
    fn wait(&self, is_expected: impl FnOnce() -> bool, gives_up: bool) -> bool {
        let signal = Arc::new(Signal::default());
        let number = self.enqueue(0, is_expected, Box::new(signal.clone()));
        number.is_some_and(|number| !(gives_up && self.cancel(0, number)) && signal.sleep(None))
    }

    fn notify(&self, count: usize) -> usize {
        Queue::notify(self, 0, count)
    }
}

const LIVE_OWNER: u32 = 1;

struct File(Control, [Slot; 4]);

impl File {
    fn queue(&self) -> FileQueue<'_> {
        FileQueue {
            control: &self.0,
            slots: &self.1,
        }
    }
}

/// A file starts with the waiter of a dead process, which notifiers race to reap.
impl Default for File {
    fn default() -> Self {
        let futexes = std::array::from_fn(|_| Default::default());
        let control = Control {
            next_ticket: Default::default(),
            slots_used: Default::default(),
            futexes,
        };
        let file = Self(control, Default::default());
        file.queue()
            .enqueue(file.queue().claim(LIVE_OWNER + 1, 0).unwrap(), None, || {
                true
            });
        file
    }
}

impl Protocol for File {
    fn wait(&self, is_expected: impl FnOnce() -> bool, gives_up: bool) -> bool {
        let queue = self.queue();
        let entry = queue.enqueue(queue.claim(LIVE_OWNER, 0).unwrap(), None, is_expected);
        entry.is_some_and(|entry| queue.sleep(entry, gives_up.then(std::time::Instant::now)))
    }

    fn notify(&self, count: usize) -> usize {
        let liveness = |owner, _| {
            if owner == LIVE_OWNER {
                Liveness::Alive
            } else {
                Liveness::OwnerDead
            }
        };
        self.queue().notify(0, count, liveness)
    }
}

/// The negative control of a protocol: it compares before it joins the queue.
#[derive(Default)]
struct ComparesEarly<P>(P);

impl<P: Protocol> Protocol for ComparesEarly<P> {
    fn wait(&self, is_expected: impl FnOnce() -> bool, gives_up: bool) -> bool {
        is_expected() && self.0.wait(|| true, gives_up)
    }

    fn notify(&self, count: usize) -> usize {
        self.0.notify(count)
    }
}

/// Three waiters, one of which times out, against two notifiers. Nobody may be
/// left asleep, and the notifiers' counts must add up to those who were woken.
fn scenario<P: Protocol>() {
    let shared = Arc::new((P::default(), AtomicU64::new(0)));
    let waiters = [false, false, true].map(|gives_up| {
        let shared = shared.clone();
        thread::spawn(move || usize::from(shared.0.wait(|| shared.1.load(SeqCst) == 0, gives_up)))
    });
    let early = shared.clone();
    let early = thread::spawn(move || early.0.notify(1));
    shared.1.store(1, SeqCst);
    let counted = shared.0.notify(usize::MAX) + early.join().unwrap();
    assert_eq!(
        waiters
            .map(|waiter| waiter.join().unwrap())
            .iter()
            .sum::<usize>(),
        counted
    );
}

fn explore<P: Protocol>() {
    let schedules = match std::env::var("AARRAY_SCALE").map(|scale| scale.parse::<usize>().unwrap())
    {
        Ok(1) | Err(_) => 400,
        Ok(scale) => 2000 * scale,
    };
    let mut config = shuttle::Config::new();
    config.failure_persistence = shuttle::FailurePersistence::None;
    config.silence_warnings = true;
    let random = shuttle::scheduler::RandomScheduler::new_from_seed(1, schedules);
    shuttle::Runner::new(random, config.clone()).run(scenario::<P>);
    let prioritised = shuttle::scheduler::PctScheduler::new_from_seed(1, 3, schedules);
    shuttle::Runner::new(prioritised, config).run(scenario::<P>);
}

#[test]
fn the_queue_loses_no_wake_up() {
    explore::<Queue>();
}

#[test]
fn the_file_queue_loses_no_wake_up() {
    explore::<File>();
}

#[test]
#[should_panic(expected = "deadlock")]
fn a_queue_that_compares_early_is_caught() {
    explore::<ComparesEarly<Queue>>();
}

#[test]
#[should_panic(expected = "deadlock")]
fn a_file_queue_that_compares_early_is_caught() {
    explore::<ComparesEarly<File>>();
}
