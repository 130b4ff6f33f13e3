//! Giving tokens back: `refund`, `reset` and `clear`.

use core::ops::Range;

use super::Limiter;
use super::clock::{WALL, usable};
use super::horizon::Horizon;
use super::set::Set;
use super::slot::{self, earlier, has_key};
use crate::Cell;
use crate::structure::header::read;

impl Limiter<'_> {
    /// Gives back `cost` tokens, but never more than the key is short of at the time `now`.
    #[inline(always)]
    pub fn refund(self, hash: u64, cost: u64, now: u64) {
        let price = cost.min(slot::TIME_MASK / self.quota().per_token + 1) * self.quota().per_token;
        self.forgive_key(hash, |slot| price.min(self.window(now).debt(slot)));
    }

    /// Gives a key its whole burst back.
    #[inline(always)]
    pub fn reset(self, hash: u64) {
        self.forgive_key(hash, |slot| self.whole_burst(slot));
    }

    /// Resets every key. Linear in the size.
    #[inline(always)]
    pub fn clear(self) {
        self.clear_part(0..usize::MAX);
    }

    /// Resets the keys that are in this part of the array.
    #[inline(always)]
    pub fn clear_part(self, part: Range<usize>) {
        let slots = self.slots(part);
        for index in 0..slots.size() {
            while let Ok(cell) = slots.cell(index)
                && let slot = cell.get()
                && has_key(slot)
                && !forgive(cell, slot, self.whole_burst(slot))
            {}
        }
    }

    /// Takes `ticks` of the key's slot off its debt.
    #[inline(always)]
    fn forgive_key(self, hash: u64, ticks: impl Fn(u64) -> u64) {
        while let Some(set) = Set::of(self.cells, hash)
            && let Some(own) = set.own()
            && !forgive(own.cell, own.slot, ticks(own.slot))
        {}
    }

    /// The ticks that a reset takes off a slot: enough for any caller who is not behind
    /// the key's last take. Emptying the slot would let a late one live the past again.
    #[inline(always)]
    fn whole_burst(self, slot: u64) -> u64 {
        let horizon = Horizon::read(self.cells, self.first_quota());
        let (time, debt) = match usable(read(self.cells, WALL)) {
            0 => (horizon.latest(), 0),
            wall => (wall, self.window(wall).debt(slot)),
        };
        let ticks = debt.max(horizon.reach());
        if self.window(time).can_age(slot, ticks) {
            ticks
        } else {
            0
        }
    }
}

/// Gives `false` if the cell no longer holds `slot`.
#[inline(always)]
fn forgive(cell: Cell<'_>, slot: u64, ticks: u64) -> bool {
    ticks == 0 || cell.compare_exchange(slot, earlier(slot, ticks)).is_ok()
}
