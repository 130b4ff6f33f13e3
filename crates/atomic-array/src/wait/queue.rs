//! First-come, first-served waiters, by cell address.
//!
//! `parking_lot_core` has such queues, but only for threads. These also hold
//! BEAM processes, which cannot be parked.

use std::collections::BTreeMap;
use std::ops::DerefMut;
use std::sync::PoisonError;

use super::waiter::Waiter;
use crate::sync::Mutex;

/// How many waiters a notify takes each time it holds the lock, so that waking
/// a crowd never keeps other threads out for long.
const BATCH: usize = 64;

#[derive(Default)]
pub struct Queue(Mutex<State>);

#[derive(Default)]
struct State {
    next_number: u64,
    waiters: BTreeMap<(usize, u64), Box<dyn Waiter>>,
}

impl Queue {
    fn lock(&self) -> impl DerefMut<Target = State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Adds `waiter` if `holds` is true, and gives its number.
    ///
    /// `holds` runs under the lock. A write and notify therefore come either
    /// before it, and it sees the write, or after the waiter is in line.
    pub fn enqueue(
        &self,
        address: usize,
        is_expected: impl FnOnce() -> bool,
        waiter: Box<dyn Waiter>,
    ) -> Option<u64> {
        let mut state = self.lock();
        is_expected().then(|| {
            let number = state.next_number;
            state.next_number += 1;
            state.waiters.insert((address, number), waiter);
            number
        })
    }

    /// Removes a waiter; `false` if a notify took it first.
    pub fn cancel(&self, address: usize, number: u64) -> bool {
        let waiter = self.lock().waiters.remove(&(address, number));
        waiter.is_some()
    }

    /// Wakes up to `count` live waiters, oldest first, and gives how many.
    pub fn notify(&self, address: usize, count: usize) -> usize {
        // Those who line up after the first batch, perhaps because they were in
        // it, belong to a later notify.
        let mut first_latecomer = None;
        let mut woken = 0;
        while woken < count {
            let wanted = BATCH.min(count - woken);
            let batch: Vec<_> = {
                let mut state = self.lock();
                let waiters =
                    (address, 0)..(address, *first_latecomer.get_or_insert(state.next_number));
                state
                    .waiters
                    .extract_if(waiters, |_, _| true)
                    .take(wanted)
                    .collect()
            };
            let was_last = batch.len() < wanted;
            for (_, waiter) in batch {
                if waiter.is_alive() {
                    waiter.wake();
                    woken += 1;
                }
            }
            if was_last {
                break;
            }
        }
        woken
    }

    pub fn is_longer_than(&self, address: usize, limit: usize) -> bool {
        let waiters = (address, 0)..=(address, u64::MAX);
        self.lock().waiters.range(waiters).nth(limit).is_some()
    }
}
