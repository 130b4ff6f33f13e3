//! The set of sixteen slots in which a key may be, and how a new key claims one of them.
//!
//! A key that has no slot takes the oldest in its set, and only if that slot has expired at
//! the caller's own time. A key that was evicted therefore finds no slot older than the one
//! it lost, so it gains nothing even if its next call carries an earlier time.
//!
//! Two callers with the same new key must not get a slot each, or the key would have two
//! bursts. If the set has an empty slot, both pick the same one, and a compare-and-swap
//! decides between them. But a refund, a reset or a time that wraps round can make them pick
//! different used slots. A used slot is therefore claimed in three steps: clear its tag,
//! cancel every other claim in the set, and then write the key. Each caller marks its own
//! slot before it reads the others, so at least one of two rivals sees the other's claim.

use super::horizon::Window;
use super::slot::{TIME_BITS, TIME_MASK, has_key, untagged};
use crate::{Cell, Cells};

pub(super) const SLOTS: usize = 16;

/// One of a set's cells, with the slot that was read from it.
#[derive(Clone, Copy)]
pub(super) struct Found<'a> {
    position: usize,
    pub cell: Cell<'a>,
    pub slot: u64,
}

/// The slots that one key may use, with that key's tag.
#[derive(Clone, Copy)]
pub(super) struct Set<'a> {
    slots: Cells<'a>,
    tag: u64,
}

impl<'a> Set<'a> {
    /// The set for a key's hash, or `None` if the array is too short to have one. The header
    /// is as long as a set, so the first set starts at cell 16.
    #[inline(always)]
    pub fn of(cells: Cells<'a>, hash: u64) -> Option<Self> {
        let sets = (cells.size() / SLOTS).checked_sub(1)?;
        let start = (1 + (((hash >> 32) * sets as u64) >> 32) as usize) * SLOTS;
        // Checking both ends here lets the compiler drop the bounds checks of `window`.
        cells.cell(start).ok()?;
        cells.cell(start + SLOTS - 1).ok()?;
        Some(Self {
            slots: cells.window(start, SLOTS),
            tag: (hash & 0xFFFF).max(1),
        })
    }

    /// Whether the slot has this key's tag.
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

    /// Looks for the key's own slot, and otherwise gives the first slot of the greatest age.
    /// The search starts at a position that the tag picks. A new key takes that position if
    /// it is empty, so most searches end at the first slot.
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

    /// Writes the key's tag and this TAT to the slot that was found. Returns `None` if another
    /// caller has changed the set meanwhile, in which case the caller must search again.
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

    /// The first two steps of a claim. Returns the value that the slot holds for as long as
    /// no rival cancels the claim, which a rival does by adding a tick to it. Callers that
    /// pick the same slot share its claim, so a caller that dies half way blocks nobody.
    #[inline(always)]
    fn prepare_claim(self, found: Found<'a>) -> Option<u64> {
        let claimed = untagged(found.slot);
        if claimed != found.slot {
            found.cell.compare_exchange(found.slot, claimed).ok()?;
        }
        for step in 1..SLOTS {
            let Found { cell, slot, .. } = self.read((found.position + step) % SLOTS)?;
            if self.owns(slot) {
                return None;
            } else if slot != 0 && !has_key(slot) {
                cell.compare_exchange(slot, untagged(slot + 1)).ok()?;
            }
        }
        Some(claimed)
    }

    #[inline(always)]
    fn read(self, position: usize) -> Option<Found<'a>> {
        let cell = self.slots.cell(position).ok()?;
        let slot = cell.get();
        Some(Found {
            position,
            cell,
            slot,
        })
    }
}
