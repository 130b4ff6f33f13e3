//! The waiters of a file, kept in the file so that every process sees one line.
//!
//! Each step is a single atomic instruction and there is no lock, so a process
//! may die between any two. Waiting on the cell itself with a futex would not
//! do: it compares only 32 bits, and it takes a thread for each waiter.
//! docs/file-format.md specifies the protocol.

use std::collections::BTreeSet;
use std::sync::atomic::Ordering::SeqCst;
use std::time::{Duration, Instant};

use crate::os;
use crate::sync::{AtomicU32, AtomicU64};

const WAITING: u64 = 1;
const WOKEN: u64 = 2;
const PHASE: u64 = 3;
const FUTEX_SHIFT: u32 = 2;
const TICKET_SHIFT: u32 = 10;

/// Threads sleep on the futexes below this one, and watchers on the rest.
pub const FIRST_WATCHER_FUTEX: u8 = 128;

#[repr(C)]
pub struct Control {
    pub next_ticket: AtomicU64,
    /// No slot from this one on has ever been taken.
    pub slots_used: AtomicU64,
    pub futexes: [AtomicU32; 256],
}

#[derive(Default)]
#[repr(C)]
pub struct Slot {
    /// Zero when free, else the owner in the high half and the cell in the low.
    key: AtomicU64,
    /// Zero until the owner is in line, then its ticket, futex and phase.
    state: AtomicU64,
}

/// A waiter as it stood in its slot. Entries sort oldest first.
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

pub enum Liveness {
    Alive,
    /// The waiter is dead, but its process lives and will free the slot.
    WaiterDead,
    /// The owning process is dead.
    OwnerDead,
}

#[derive(Clone, Copy)]
pub struct FileQueue<'a> {
    pub control: &'a Control,
    pub slots: &'a [Slot],
}

impl<'a> FileQueue<'a> {
    /// Takes a free slot, if there is one.
    pub fn claim(self, owner: u32, index: usize) -> Option<usize> {
        let key = u64::from(owner) << 32 | index as u64;
        let slot = self.slots.iter().position(|slot| {
            slot.key.load(SeqCst) == 0 && slot.key.compare_exchange(0, key, SeqCst, SeqCst).is_ok()
        })?;
        self.control.slots_used.fetch_max(slot as u64 + 1, SeqCst);
        Some(slot)
    }

    /// Gets in line in a claimed slot, or frees it if `holds` is false.
    ///
    /// The entry is published before `holds` runs. A write and notify therefore
    /// either come early enough for `holds` to see the write, or find the entry.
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
        // A notify that has counted this waiter must be honoured.
        (is_expected() || !self.withdraw(entry)).then_some(entry)
    }

    pub fn is_woken(self, entry: Entry) -> bool {
        self.slots[entry.slot].state.load(SeqCst) != entry.state
    }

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

    /// Frees the slot, unless a notify came first.
    pub fn withdraw(self, entry: Entry) -> bool {
        self.free(entry.slot, entry.state)
    }

    /// Frees the slot of a waiter that was woken, unless it was taken for dead
    /// and the slot is another's by now.
    pub fn release(self, entry: Entry) {
        self.free(entry.slot, entry.woken_state());
    }

    /// Sleeps until woken (`true`) or the deadline, and frees the slot.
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

    pub fn wake(self, futex: u8) {
        self.futex(futex).fetch_add(1, SeqCst);
        os::wake_all(self.futex(futex));
    }

    /// The entries on a cell, with their keys.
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

    /// Wakes up to `count` live waiters, oldest first, and gives how many.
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
                    // Also for one marked already: its notifier may have died
                    // before ringing.
                    futexes.insert(entry.futex());
                }
            }
        }
        futexes.into_iter().for_each(|futex| self.wake(futex));
        woken
    }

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

    /// Frees a slot that a dead owner held under `key`. Others may be doing the
    /// same, and a new waiter may have moved in, so each step is conditional.
    fn reap(self, slot: &Slot, key: u64) {
        let state = slot.state.load(SeqCst);
        if slot.key.load(SeqCst) == key
            && slot
                .state
                .compare_exchange(state, 0, SeqCst, SeqCst)
                .is_ok()
        {
            _ = slot.key.compare_exchange(key, 0, SeqCst, SeqCst);
            // The owner may only have lost its lease, and must then not sleep on.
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

/// The owner and the cell of a slot with these two words, if it is waiting.
pub fn waiting_on(key: u64, state: u64) -> Option<(u32, usize)> {
    (key != 0 && state & PHASE == WAITING).then_some((owner_of(key), key as u32 as usize))
}
