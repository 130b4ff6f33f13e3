//! How a thread sleeps in the wait queue of an array in memory.

use std::sync::{Arc, PoisonError};
use std::time::Instant;

use super::waiter::Waiter;
use crate::sync::{Condvar, Mutex};

/// Lets one thread sleep until it is woken, once.
#[derive(Default)]
pub struct Signal {
    woken: Mutex<bool>,
    changed: Condvar,
}

impl Signal {
    /// Sleeps until the signal is woken or the deadline passes. Returns true if it was woken.
    pub fn sleep(&self, deadline: Option<Instant>) -> bool {
        let woken = self.woken.lock().unwrap_or_else(PoisonError::into_inner);
        let asleep = |woken: &mut bool| !*woken;
        let Some(deadline) = deadline else {
            return *self
                .changed
                .wait_while(woken, asleep)
                .unwrap_or_else(PoisonError::into_inner);
        };
        let timeout = deadline.saturating_duration_since(Instant::now());
        let ended = self.changed.wait_timeout_while(woken, timeout, asleep);
        *ended.unwrap_or_else(PoisonError::into_inner).0
    }
}

impl Waiter for Arc<Signal> {
    fn wake(self: Box<Self>) {
        *self.woken.lock().unwrap_or_else(PoisonError::into_inner) = true;
        self.changed.notify_one();
    }
}
