//! This process's waiters on a file that have no thread of their own, such as BEAM processes.
//! The file's [watcher thread](super::watcher) sleeps for them.

use std::collections::BTreeMap;
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::queue::Entry;
use crate::per_process::PerProcess;
use crate::wait::waiter::Waiter;

pub struct WatchedWaiters(PerProcess<Mutex<State>>);

#[derive(Default)]
pub struct State {
    /// Each waiter, by its entry in the file's queue.
    pub waiters: BTreeMap<Entry, Box<dyn Waiter>>,
    /// Whether the watcher thread is running.
    pub running: bool,
}

impl WatchedWaiters {
    pub fn new() -> Self {
        Self(PerProcess::new())
    }

    pub fn lock(&self) -> MutexGuard<'_, State> {
        self.0.get().lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Whether `entry` belongs to one of these waiters, and that waiter has died.
    pub fn has_died(&self, entry: Entry) -> bool {
        self.lock()
            .waiters
            .get(&entry)
            .is_some_and(|waiter| !waiter.is_alive())
    }
}
