//! Giving tokens back: `refund`, `reset` and `clear`.

use core::ops::Range;

use super::Limiter;
use super::clock::{self, WALL, overwrite, usable};
use super::horizon::Horizon;
use super::set::Set;
use super::slot::earlier;
use super::usage::USAGE;
use crate::Cell;
use crate::structure::header::read;

impl Limiter<'_> {
    /// Gives back `cost` tokens, but never more than the key is short of at the time `now`.
    #[inline(always)]
    pub fn refund(self, hash: u64, cost: u64, now: u64) {
        let price = self.quota().refund(cost);
        self.forgive_key(hash, |slot| price.min(self.window(now).debt(slot)));
    }

    /// Gives a key its whole burst back.
    #[inline(always)]
    pub fn reset(self, hash: u64) {
        self.forgive_key(hash, |slot| self.whole_burst(slot));
    }

    /// Forgets every key and every time that the table has seen, so that it is as good as
    /// new. The rate stays as it was last set. Linear in the size.
    #[inline(always)]
    pub fn clear(self) {
        self.clear_part(0..usize::MAX);
    }

    /// The part of [`clear`](Self::clear) for a range of the array's cells. Clear the ranges
    /// in order: the one that includes the last cell also resets the header's times.
    #[inline(always)]
    pub fn clear_part(self, part: Range<usize>) {
        let is_last = part.end >= self.cells.size();
        let slots = self.slots(part);
        for index in 0..slots.size() {
            overwrite(slots, index, 0);
        }
        // The header comes last, so a caller that dies half way leaves no slot beyond the horizon.
        if is_last {
            clock::reset(self.cells);
            Horizon::reset(self.cells, self.first_quota(), self.table_quota());
            overwrite(self.cells, USAGE, 0);
        }
    }

    /// Shortens the key's debt by the number of ticks that `ticks` gives for its slot.
    #[inline(always)]
    fn forgive_key(self, hash: u64, ticks: impl Fn(u64) -> u64) {
        while let Some(set) = Set::of(self.cells, hash)
            && let Some(own) = set.own()
            && !forgive(own.cell, own.slot, ticks(own.slot))
        {}
    }

    /// The ticks by which a reset moves a slot's TAT back. That is enough to give a whole burst
    /// to any call that is not earlier than the key's last take. A reset does not empty the
    /// slot, because calls with old times could then spend the same stretch of time again.
    #[inline(always)]
    fn whole_burst(self, slot: u64) -> u64 {
        let horizon = Horizon::read(self.cells, self.first_quota());
        let (time, debt) = match usable(read(self.cells, WALL)) {
            0 => (horizon.latest(), 0),
            wall => (wall, self.window(wall).debt(slot)),
        };
        let ticks = debt.max(horizon.max_debt());
        if self.window(time).can_age(slot, ticks) {
            ticks
        } else {
            0
        }
    }
}

/// Moves a slot's TAT back by `ticks`. Returns false if the cell no longer holds `slot`.
#[inline(always)]
fn forgive(cell: Cell<'_>, slot: u64, ticks: u64) -> bool {
    ticks == 0 || cell.compare_exchange(slot, earlier(slot, ticks)).is_ok()
}
