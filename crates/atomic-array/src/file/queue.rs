//! The wait queue of an array in a file. It lies in the file, so that all processes share it.
//!
//! A futex on the cell itself would not do. A futex compares only 32 of the cell's 64 bits, and
//! needs a sleeping thread for each waiter, which a BEAM process does not have. So each waiter
//! records itself in one of the file's *slots*, and futexes only tell sleepers to look at their
//! slots again. Every step is one atomic instruction and there is no lock, so a process may die
//! between any two steps without blocking the others.
//!
//! A slot has two words. Its *key* names the cell and the waiter's process, by the *owner*
//! number of that process's [lease](super::lease). Its *state* holds a *ticket*, which orders
//! the waiters, the number of the futex that the waiter sleeps on, and a *phase*, which is 1
//! for waiting and 2 for woken. docs/file-format.md specifies the protocol.
//!
//! # Example
//!
//! A thread of owner 7 waits for cell 5 to stop being 0. Slots 0 to 2 are taken, and the next
//! ticket is 41.
//!
//! 1. The thread claims slot 3, by swapping its key from 0 to `7 << 32 | 5`.
//! 2. It takes ticket 41, chooses futex 3, and stores the state `41 << 10 | 3 << 2 | 1`, which
//!    is 41,997. Notifiers can see the waiter from now on.
//! 3. It reads cell 5 again, still finds 0, and sleeps on futex 3.
//! 4. Another process writes 1 to cell 5 and notifies one waiter. Among the slots with that
//!    cell it finds ticket 41 the oldest, and sees that owner 7 still holds its lease. It swaps
//!    the state from 41,997 to 41,998, adds 1 to futex 3, and wakes all who sleep there.
//! 5. The thread sees that its state has changed, and frees the slot by zeroing the state and
//!    then the key. Any other sleeper on futex 3 finds its own state unchanged, and sleeps
//!    again.
//!
//! Had the write and the notify come before step 2, the thread would have read 1 in step 3 and
//! not slept. Had it timed out, it would have swapped 41,997 for 0. Only one of the two swaps
//! from 41,997 can succeed, so a wait is either counted by a notify or times out, and never
//! both. Had owner 7 died, the notifier would have freed the slot and gone on to the next
//! ticket.

use std::collections::BTreeSet;
use std::sync::atomic::Ordering::SeqCst;
use std::time::{Duration, Instant};

use crate::os;
use crate::sync::{AtomicU32, AtomicU64};

// A state is `ticket << TICKET_SHIFT | futex << FUTEX_SHIFT | phase`. `PHASE` is a mask.
const WAITING: u64 = 1;
const WOKEN: u64 = 2;
const PHASE: u64 = 3;
const FUTEX_SHIFT: u32 = 2;
const TICKET_SHIFT: u32 = 10;

/// A waiting thread sleeps on one of the futexes below this number. The rest are for [watcher
/// threads](super::watcher).
pub const FIRST_WATCHER_FUTEX: u8 = 128;

/// The words that all of a file's waiters share. They follow the header.
#[repr(C)]
pub struct Control {
    pub next_ticket: AtomicU64,
    /// One more than the highest slot that has ever been claimed. A notify looks no further.
    pub slots_used: AtomicU64,
    /// Counters that a notifier raises to wake the threads which sleep on them.
    pub futexes: [AtomicU32; 256],
}

/// The two words in the file that record one waiter.
#[derive(Default)]
#[repr(C)]
pub struct Slot {
    /// Zero when the slot is free. Otherwise the owner is in the high half, and the index of
    /// the cell in the low half.
    key: AtomicU64,
    /// Zero until the waiter has joined the queue, and then its ticket, futex and phase.
    state: AtomicU64,
}

/// A waiter's slot, and the state that the slot had when it was read or written. Entries sort
/// by ticket, so the oldest comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Entry {
    state: u64,
    slot: usize,
}

impl Entry {
    fn futex(self) -> u8 {
        futex_of(self.state)
    }

    fn woken_state(self) -> u64 {
        self.state & !PHASE | WOKEN
    }
}

/// Whether a waiter can still be woken.
pub enum Liveness {
    Alive,
    /// The waiter was a BEAM process that has died. Its VM lives, and will free the slot.
    WaiterDead,
    /// The operating system process that owned the slot has died.
    OwnerDead,
}

/// The waiters on all the cells of one file.
#[derive(Clone, Copy)]
pub struct FileQueue<'a> {
    pub control: &'a Control,
    pub slots: &'a [Slot],
}

impl<'a> FileQueue<'a> {
    /// Takes the first free slot for a waiter of `owner` on the cell at `index`, and returns
    /// the slot's number. Returns `None` if every slot is taken.
    pub fn claim(self, owner: u32, index: usize) -> Option<usize> {
        let key = u64::from(owner) << 32 | index as u64;
        let slot = self.slots.iter().position(|slot| {
            slot.key.load(SeqCst) == 0 && slot.key.compare_exchange(0, key, SeqCst, SeqCst).is_ok()
        })?;
        self.control.slots_used.fetch_max(slot as u64 + 1, SeqCst);
        Some(slot)
    }

    /// Joins the queue in a claimed slot. If `is_expected` says that the cell no longer holds
    /// the expected value, frees the slot and returns `None`. A watcher thread names its
    /// `futex`, and a waiting thread gets one by its slot.
    ///
    /// The entry is published before `is_expected` runs. So a write followed by a notify either
    /// comes early enough for `is_expected` to see the write, or the notify finds the entry.
    pub fn enqueue(
        self,
        slot: usize,
        futex: Option<u8>,
        is_expected: impl FnOnce() -> bool,
    ) -> Option<Entry> {
        let futex = futex.unwrap_or(slot as u8 % FIRST_WATCHER_FUTEX);
        let ticket = self.control.next_ticket.fetch_add(1, SeqCst);
        let state = ticket << TICKET_SHIFT | u64::from(futex) << FUTEX_SHIFT | WAITING;
        self.slots[slot].state.store(state, SeqCst);
        let entry = Entry { state, slot };
        // If the withdrawal fails, a notify has counted this waiter, so the wait must end as
        // woken.
        (is_expected() || !self.withdraw(entry)).then_some(entry)
    }

    /// Whether a notify has chosen this waiter, or has freed its slot in the belief that its
    /// owner was dead.
    pub fn is_woken(self, entry: Entry) -> bool {
        self.slots[entry.slot].state.load(SeqCst) != entry.state
    }

    /// Frees a slot if it still has this `state`, and returns whether it did.
    fn free(self, slot: usize, state: u64) -> bool {
        let slot = &self.slots[slot];
        let is_ours = slot
            .state
            .compare_exchange(state, 0, SeqCst, SeqCst)
            .is_ok();
        if is_ours {
            slot.key.store(0, SeqCst);
        }
        is_ours
    }

    /// Takes a waiter out of the queue. Returns false if a notify has woken it first.
    pub fn withdraw(self, entry: Entry) -> bool {
        self.free(entry.slot, entry.state)
    }

    /// Frees the slot of a waiter that was woken. Does nothing if a notifier took the owner for
    /// dead and has freed the slot already.
    pub fn release(self, entry: Entry) {
        self.free(entry.slot, entry.woken_state());
    }

    /// Sleeps until the waiter is woken or the deadline passes, and then frees its slot.
    /// Returns true if it was woken.
    pub fn sleep(self, entry: Entry, deadline: Option<Instant>) -> bool {
        let futex = self.futex(entry.futex());
        loop {
            let seen = futex.load(SeqCst);
            if self.is_woken(entry) {
                self.release(entry);
                return true;
            }
            let left = deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()));
            if left != Some(Duration::ZERO) {
                os::sleep_while(futex, seen, left);
            } else if self.withdraw(entry) {
                return false;
            }
        }
    }

    pub fn futex(self, futex: u8) -> &'a AtomicU32 {
        &self.control.futexes[usize::from(futex)]
    }

    /// Wakes every thread that sleeps on this futex. Raising the word first stops a thread that
    /// is about to sleep from missing the wake-up.
    pub fn wake(self, futex: u8) {
        self.futex(futex).fetch_add(1, SeqCst);
        os::wake_all(self.futex(futex));
    }

    /// The entries of the waiters on the cell at `index`, each with its slot's key, in no
    /// particular order.
    pub fn waiters(self, index: usize) -> impl Iterator<Item = (Entry, u64)> {
        let used = usize::try_from(self.control.slots_used.load(SeqCst)).unwrap_or(usize::MAX);
        self.slots
            .iter()
            .take(used)
            .enumerate()
            .filter_map(move |(slot, fields)| {
                // The state is read first. Tickets are unique, so if it is still the
                // same when it is swapped, the key was this waiter's.
                let state = fields.state.load(SeqCst);
                let key = fields.key.load(SeqCst);
                let is_on_cell = state != 0 && key != 0 && key as u32 as usize == index;
                is_on_cell.then_some((Entry { state, slot }, key))
            })
    }

    /// Wakes up to `count` live waiters on the cell at `index`, oldest first, and returns how
    /// many it woke. It frees the slots of the dead owners that it meets.
    pub fn notify(
        self,
        index: usize,
        count: usize,
        mut liveness: impl FnMut(u32, Entry) -> Liveness,
    ) -> usize {
        let mut waiters: Vec<_> = self.waiters(index).collect();
        waiters.sort_unstable();
        let (mut woken, mut futexes) = (0, BTreeSet::new());
        for (entry, key) in waiters {
            if woken == count {
                break;
            }
            match liveness(owner_of(key), entry) {
                Liveness::OwnerDead => self.reap(&self.slots[entry.slot], key),
                Liveness::WaiterDead => {}
                Liveness::Alive => {
                    woken += usize::from(self.mark_woken(entry));
                    // A waiter that was marked already is woken too, because its notifier may
                    // have died between marking it and waking its futex.
                    futexes.insert(entry.futex());
                }
            }
        }
        futexes.into_iter().for_each(|futex| self.wake(futex));
        woken
    }

    /// Moves a waiter from waiting to woken. Returns false if it was no longer waiting.
    fn mark_woken(self, entry: Entry) -> bool {
        let (state, woken) = (&self.slots[entry.slot].state, entry.woken_state());
        entry.state & PHASE == WAITING
            && state
                .compare_exchange(entry.state, woken, SeqCst, SeqCst)
                .is_ok()
    }

    /// Frees every slot whose owner is dead.
    pub fn sweep(self, mut is_alive: impl FnMut(u32) -> bool) {
        for slot in self.slots {
            let key = slot.key.load(SeqCst);
            if key != 0 && !is_alive(owner_of(key)) {
                self.reap(slot, key);
            }
        }
    }

    /// Frees a slot that a dead owner held under `key`. Another process may have freed it
    /// already, and a new waiter may have claimed it since, so each step is a compare-and-swap.
    fn reap(self, slot: &Slot, key: u64) {
        let state = slot.state.load(SeqCst);
        if slot.key.load(SeqCst) == key
            && slot
                .state
                .compare_exchange(state, 0, SeqCst, SeqCst)
                .is_ok()
        {
            _ = slot.key.compare_exchange(key, 0, SeqCst, SeqCst);
            // The owner may be alive and only have lost its lease. Its waiter must not sleep on
            // in a slot that no notify will find.
            if state != 0 {
                self.wake(futex_of(state));
            }
        }
    }
}

fn owner_of(key: u64) -> u32 {
    (key >> 32) as u32
}

fn futex_of(state: u64) -> u8 {
    (state >> FUTEX_SHIFT) as u8
}

/// The owner and the cell index of a slot with these two words, if its waiter is still waiting.
pub fn waiting_on(key: u64, state: u64) -> Option<(u32, usize)> {
    (key != 0 && state & PHASE == WAITING).then_some((owner_of(key), key as u32 as usize))
}
