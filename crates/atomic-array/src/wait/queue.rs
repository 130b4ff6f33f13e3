//! A first-in, first-out queue of waiters for each cell, found by the cell's address.
//!
//! `parking_lot_core` has such queues, but only for threads. These also hold BEAM processes,
//! which cannot be parked.

use std::collections::BTreeMap;
use std::ops::DerefMut;
use std::sync::PoisonError;

use super::waiter::Waiter;
use crate::sync::Mutex;

/// How many waiters a notify removes each time it holds the lock, so that waking thousands
/// never keeps other threads out for long.
const BATCH: usize = 64;

#[derive(Default)]
pub struct Queue(Mutex<State>);

#[derive(Default)]
struct State {
    next_number: u64,
    /// The waiters, by their cell's address and then by their number, which is their order of
    /// arrival.
    waiters: BTreeMap<(usize, u64), Box<dyn Waiter>>,
}

impl Queue {
    fn lock(&self) -> impl DerefMut<Target = State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Adds `waiter` and returns its number, if `is_expected` says that the cell holds the
    /// expected value.
    ///
    /// `is_expected` runs under the lock. So a write followed by a notify either comes early
    /// enough for `is_expected` to see the write, or the notify finds the waiter in the queue.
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

    /// Removes a waiter. Returns false if a notify has removed it first.
    pub fn cancel(&self, address: usize, number: u64) -> bool {
        let waiter = self.lock().waiters.remove(&(address, number));
        waiter.is_some()
    }

    /// Wakes up to `count` live waiters on the cell at `address`, oldest first, and returns how
    /// many it woke.
    pub fn notify(&self, address: usize, count: usize) -> usize {
        // Waiters that arrive after the first batch belong to a later notify. Without this
        // limit, a waiter that is woken and waits again could be woken twice by one notify.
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

    /// Whether the cell at `address` has more than `limit` waiters.
    pub fn is_longer_than(&self, address: usize, limit: usize) -> bool {
        let waiters = (address, 0)..=(address, u64::MAX);
        self.lock().waiters.range(waiters).nth(limit).is_some()
    }
}
