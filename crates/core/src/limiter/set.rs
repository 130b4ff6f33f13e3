//! The sixteen slots in which a key may be.
//!
//! A slot is a 16-bit tag of the key above a 48-bit time: the tick at which the key will
//! have its whole burst again. Zero is a slot that was never used.
//!
//! A key without a slot takes the oldest, and only if that has expired at the caller's own
//! time. So a key that lost its slot finds none older than it was, and gains nothing.
//!
//! Two callers with one new key must not get a slot each. They pick the same empty slot,
//! but a refund, a reset or a time that wraps can make them pick different used ones. So a
//! used slot is claimed in steps: clear its tag, cancel every other such claim in the set,
//! and only then write the key. Of two rivals at least one sees the other.

use super::horizon::Window;
use super::slot::{TIME_BITS, TIME_MASK, has_key, untagged};
use crate::{Cell, Cells};

pub(super) const SLOTS: usize = 16;

/// One of a set's cells, and what it held.
#[derive(Clone, Copy)]
pub(super) struct Found<'a> {
    place: usize,
    pub cell: Cell<'a>,
    pub slot: u64,
}

#[derive(Clone, Copy)]
pub(super) struct Set<'a> {
    slots: Cells<'a>,
    tag: u64,
}

impl<'a> Set<'a> {
    /// The sets follow a header as long as one of them. `None` if there is none.
    #[inline(always)]
    pub fn of(cells: Cells<'a>, hash: u64) -> Option<Self> {
        let sets = (cells.size() / SLOTS).checked_sub(1)?;
        let start = (1 + (((hash >> 32) * sets as u64) >> 32) as usize) * SLOTS;
        // Asked first, so that the window need not be clamped.
        cells.cell(start).ok()?;
        cells.cell(start + SLOTS - 1).ok()?;
        Some(Self {
            slots: cells.window(start, SLOTS),
            tag: (hash & 0xFFFF).max(1),
        })
    }

    #[inline(always)]
    pub fn owns(self, slot: u64) -> bool {
        slot >> TIME_BITS == self.tag
    }

    /// The key's own slot, if it has one.
    #[inline(always)]
    pub fn own(self) -> Option<Found<'a>> {
        self.search(|_| 0).filter(|found| self.owns(found.slot))
    }

    /// The key's own slot, or else the oldest.
    #[inline(always)]
    pub fn find(self, window: Window) -> Option<Found<'a>> {
        self.search(|slot| window.age(slot))
    }

    /// It starts at a place that the tag picks, which is where a key goes if it is empty.
    #[inline(always)]
    fn search(self, age_of: impl Fn(u64) -> u64) -> Option<Found<'a>> {
        let home = self.tag as usize % SLOTS;
        let mut oldest = self.read(home)?;
        if self.owns(oldest.slot) {
            return Some(oldest);
        }
        let mut age = age_of(oldest.slot);
        for step in 1..SLOTS {
            let found = self.read((home + step) % SLOTS)?;
            if self.owns(found.slot) {
                return Some(found);
            }
            if age_of(found.slot) > age {
                (oldest, age) = (found, age_of(found.slot));
            }
        }
        Some(oldest)
    }

    /// Makes what was found the key's slot, with this time. `None` if another caller got in between.
    #[inline(always)]
    pub fn write(self, found: Found<'a>, time: u64) -> Option<()> {
        let is_claim = found.slot != 0 && !self.owns(found.slot);
        let expected = if is_claim {
            self.prepare_claim(found)?
        } else {
            found.slot
        };
        let slot = self.tag << TIME_BITS | time & TIME_MASK;
        found.cell.compare_exchange(expected, slot).ok()
    }

    /// Gives what the slot holds until a rival cancels the claim. Callers that pick one slot
    /// share its claim, so one that dies half way blocks nobody.
    #[inline(always)]
    fn prepare_claim(self, found: Found<'a>) -> Option<u64> {
        let claimed = untagged(found.slot);
        if claimed != found.slot {
            found.cell.compare_exchange(found.slot, claimed).ok()?;
        }
        for step in 1..SLOTS {
            let Found { cell, slot, .. } = self.read((found.place + step) % SLOTS)?;
            if self.owns(slot) {
                return None;
            } else if slot != 0 && !has_key(slot) {
                cell.compare_exchange(slot, untagged(slot + 1)).ok()?;
            }
        }
        Some(claimed)
    }

    #[inline(always)]
    fn read(self, place: usize) -> Option<Found<'a>> {
        let cell = self.slots.cell(place).ok()?;
        let slot = cell.get();
        Some(Found { place, cell, slot })
    }
}
