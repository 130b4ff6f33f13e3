//! One thread for each file that sleeps on behalf of all the waiters that
//! cannot sleep themselves, such as BEAM processes.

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

/// Any futex would be correct; spreading them spares other processes a wake-up.
fn own_futex() -> u8 {
    FIRST_WATCHER_FUTEX | process::id() as u8
}

impl Mapping {
    pub fn watch(
        self: &Arc<Self>,
        index: usize,
        is_expected: impl Fn() -> bool,
        waiter: Box<dyn Waiter>,
    ) -> Result<Option<Entry>, WaitError> {
        // Held throughout, so the thread cannot look between enlisting and inserting.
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

    /// Takes a waiter out of line; `false` if a notify came first.
    pub fn unwatch(&self, entry: Entry) -> bool {
        let mut state = self.watched.lock();
        let withdrawn = self.queue().withdraw(entry);
        if withdrawn {
            state.waiters.remove(&entry);
        }
        // The thread must learn that it is idle, or of a wake-up whose notifier
        // may have died before ringing.
        if !withdrawn || state.waiters.is_empty() {
            self.queue().wake(own_futex());
        }
        withdrawn
    }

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
