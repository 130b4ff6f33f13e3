//! The watcher thread. A process has at most one for each file, which sleeps on behalf of all
//! its waiters that cannot block a thread, such as BEAM processes.
//!
//! Those waiters all name the same futex in their slots. When a notify wakes that futex, the
//! watcher looks at their slots, and wakes each waiter whose state has changed.

use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;
use std::time::{Duration, Instant};
use std::{process, thread};

use super::mapping::Mapping;
use super::queue::{Entry, FIRST_WATCHER_FUTEX};
use crate::error::WaitError;
use crate::os;
use crate::wait::waiter::Waiter;

/// How long the thread stays after its last waiter, in case another comes.
const LINGER: Duration = Duration::from_millis(250);

/// The futex that this process's watcher sleeps on. Any would be correct. Choosing by the
/// process id spares most other watchers a needless wake-up.
fn own_futex() -> u8 {
    FIRST_WATCHER_FUTEX | process::id() as u8
}

impl Mapping {
    /// Adds `waiter` to the file's queue without blocking, and starts the watcher thread if it
    /// is not running. Returns `None` if the cell does not hold the expected value.
    pub fn watch(
        self: &Arc<Self>,
        index: usize,
        is_expected: impl Fn() -> bool,
        waiter: Box<dyn Waiter>,
    ) -> Result<Option<Entry>, WaitError> {
        // The lock is held throughout. Otherwise the watcher could handle this waiter's wake-up
        // before the waiter is in the map, and so miss it.
        let mut state = self.watched.lock();
        if !state.running {
            let mapping = self.clone();
            let thread = thread::Builder::new().name("aarray-watcher".into());
            thread
                .spawn(move || mapping.deliver())
                .map_err(WaitError::Io)?;
            state.running = true;
        }
        let entry = self.enqueue(index, Some(own_futex()), is_expected)?;
        state.waiters.extend(entry.map(|entry| (entry, waiter)));
        Ok(entry)
    }

    /// Takes a waiter out of the queue. Returns false if a notify has woken it first.
    pub fn unwatch(&self, entry: Entry) -> bool {
        let mut state = self.watched.lock();
        let withdrawn = self.queue().withdraw(entry);
        if withdrawn {
            state.waiters.remove(&entry);
        }
        // The watcher is woken so that it can notice that it is idle, or deliver a wake-up
        // whose notifier died before waking the futex.
        if !withdrawn || state.waiters.is_empty() {
            self.queue().wake(own_futex());
        }
        withdrawn
    }

    /// The watcher thread's loop. It ends when there has been no waiter for [`LINGER`].
    fn deliver(&self) {
        let queue = self.queue();
        let futex = queue.futex(own_futex());
        let mut idle_since = None;
        loop {
            let seen = futex.load(SeqCst);
            let mut state = self.watched.lock();
            if !state.waiters.is_empty() {
                idle_since = None;
            }
            let woken: Vec<_> = state
                .waiters
                .extract_if(.., |&entry, _| queue.is_woken(entry))
                .collect();
            let timeout = state.waiters.is_empty().then_some(LINGER);
            if timeout.is_some() && idle_since.get_or_insert_with(Instant::now).elapsed() >= LINGER
            {
                state.running = false;
                return;
            }
            drop(state);
            for (entry, waiter) in woken {
                queue.release(entry);
                waiter.wake();
            }
            os::sleep_while(futex, seen, timeout);
        }
    }
}
