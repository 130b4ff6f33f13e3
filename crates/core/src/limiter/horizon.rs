//! How far ahead a slot's time can be.
//!
//! A slot has only 48 bits of its time. Two cells bound all of them from above: the latest
//! time of any grant, and the reach, which is the greatest debt that a key can have. That
//! gives each slot one place in time, on which callers agree whatever their own times.

use super::clock::{STEP, raise, usable};
use super::quota::Quota;
use super::rate::Scale;
use super::slot::TIME_MASK;
use crate::Cells;
use crate::structure::header::{self, read};

const LATEST: usize = 10;
const REACH: usize = 13;

/// The longest burst and the longest reservation together, in ticks.
const MAX_REACH: u64 = 1 << 46;
/// A caller that is further behind the horizon sees half of all times as past, and half as to come.
const MAX_LEAD: u64 = 1 << 47;

#[derive(Clone, Copy)]
pub(super) struct Horizon {
    latest: u64,
    reach: u64,
    /// The burst of the table's first rate, which needs no cell to say so.
    least_reach: u64,
}

impl Horizon {
    #[inline(always)]
    pub fn read(cells: Cells<'_>, first: Quota) -> Self {
        Self {
            latest: read(cells, LATEST),
            reach: read(cells, REACH),
            least_reach: first.allowance(),
        }
    }

    /// If not, a slot that was read meanwhile may lie beyond it.
    #[inline(always)]
    pub fn is_current(self, cells: Cells<'_>) -> bool {
        read(cells, LATEST) == self.latest && read(cells, REACH) == self.reach
    }

    #[inline(always)]
    pub fn latest(self) -> u64 {
        usable(self.latest)
    }

    #[inline(always)]
    pub fn reach(self) -> u64 {
        usable(self.reach).max(self.least_reach).min(MAX_REACH)
    }

    /// Must come before writing a slot that owes `debt` ticks at `time`.
    #[inline(always)]
    pub fn extend(self, cells: Cells<'_>, time: u64, debt: u64, quota: Quota) {
        if time > self.latest() + STEP {
            raise(cells, LATEST, time);
        }
        if debt > self.reach() {
            // A release that knows no reach would take such a slot for an old one.
            header::upgrade(cells);
            // Each reservation in a queue is longer than the last.
            let is_reserved = debt > quota.allowance();
            raise(
                cells,
                REACH,
                if is_reserved {
                    debt.saturating_mul(2)
                } else {
                    quota.allowance()
                },
            );
        }
    }

    #[inline(always)]
    pub fn window(self, time: u64, scale: Scale) -> Window {
        let behind = self.latest().saturating_sub(time);
        let lead = scale.ticks_up_to(MAX_LEAD, behind + STEP) + 1 + self.reach();
        Window {
            now: scale.ticks_in(time),
            lead: lead.min(MAX_LEAD),
        }
    }
}

/// The slots as one caller sees them.
#[derive(Clone, Copy)]
pub(super) struct Window {
    pub now: u64,
    /// The ticks from now to the horizon.
    lead: u64,
}

impl Window {
    /// How long before the horizon the slot's time is. An empty slot is the oldest.
    #[inline(always)]
    pub fn age(self, slot: u64) -> u64 {
        if slot == 0 {
            u64::MAX
        } else {
            self.now.wrapping_add(self.lead).wrapping_sub(slot) & TIME_MASK
        }
    }

    /// The ticks until the slot expires, or zero if it has.
    #[inline(always)]
    pub fn debt(self, slot: u64) -> u64 {
        self.lead.saturating_sub(self.age(slot))
    }

    /// Whether the slot can be this much older and stay well clear of wrapping round.
    #[inline(always)]
    pub fn can_age(self, slot: u64, ticks: u64) -> bool {
        self.age(slot).saturating_add(ticks) <= MAX_LEAD + MAX_REACH
    }
}
