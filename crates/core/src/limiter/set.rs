//! The sixteen slots in which a key may be.
//!
//! A slot is a 16-bit tag of the key above a 48-bit time: the tick at which the
//! key will have its whole burst again. Zero is a slot that was never used.
//!
//! A key without a slot takes the *oldest*, not the first that has expired.
//! That choice does not depend on the caller's clock, and taking only raises a
//! slot's time, so two callers with one new key cannot both claim a slot. If
//! they claimed `a` and `b`, one saw `a` older than `b` and the other the
//! reverse, and each saw the other's slot no newer than it was when claimed.

use crate::{Cell, Cells};

pub(super) const SLOTS: usize = 16;
const TIME_BITS: u32 = 48;
const TIME_MASK: u64 = (1 << TIME_BITS) - 1;

/// The ticks that a slot's time can be ahead of one caller's. Times wrap, so a
/// slot outside this window is in the past.
#[derive(Clone, Copy)]
pub(super) struct Window {
    pub now: u64,
    pub length: u64,
}

impl Window {
    /// How long before the window's end the slot's time is.
    #[inline(always)]
    fn age(self, slot: u64) -> u64 {
        if slot == 0 {
            u64::MAX
        } else {
            self.now.wrapping_add(self.length).wrapping_sub(slot) & TIME_MASK
        }
    }

    /// The ticks until the slot expires, or zero if it has.
    #[inline(always)]
    pub fn debt(self, slot: u64) -> u64 {
        self.length.saturating_sub(self.age(slot))
    }
}

#[derive(Clone, Copy)]
pub(super) struct Set<'a> {
    slots: Cells<'a>,
    tag: u64,
}

impl<'a> Set<'a> {
    #[inline(always)]
    pub fn of(table: Cells<'a>, hash: u64) -> Self {
        let index = ((hash >> 32) * (table.size() / SLOTS) as u64) >> 32;
        Self {
            slots: table.window(index as usize * SLOTS, SLOTS),
            tag: (hash & 0xFFFF).max(1),
        }
    }

    #[inline(always)]
    pub fn owns(self, slot: u64) -> bool {
        slot >> TIME_BITS == self.tag
    }

    /// The key's slot with this time.
    #[inline(always)]
    pub fn slot(self, time: u64) -> u64 {
        self.tag << TIME_BITS | time & TIME_MASK
    }

    /// The key's own slot, or else the oldest, and what it held. The search
    /// starts at a place that the tag picks, which is usually where it ends.
    #[inline(always)]
    pub fn find(self, window: Window) -> Option<(Cell<'a>, u64)> {
        let home = self.tag as usize % SLOTS;
        let mut oldest = self.slots.cell(home).ok()?;
        let mut held = oldest.get();
        if self.owns(held) {
            return Some((oldest, held));
        }
        let mut age = window.age(held);
        for step in 1..SLOTS {
            let cell = self.slots.cell((home + step) % SLOTS).ok()?;
            let slot = cell.get();
            if self.owns(slot) {
                return Some((cell, slot));
            }
            if window.age(slot) > age {
                (oldest, held, age) = (cell, slot, window.age(slot));
            }
        }
        Some((oldest, held))
    }
}
