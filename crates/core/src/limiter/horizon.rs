//! The horizon: a time that no slot's theoretical arrival time (TAT) is beyond.
//!
//! A slot holds only the low 48 bits of its TAT, so it could stand for many times, 2^48 ticks
//! apart. Two cells of the header settle which one is meant. `LATEST` is the time of the
//! latest grant, and `MAX_DEBT` is the greatest debt that any key can have. No TAT is beyond
//! their sum, so a slot stands for the latest of its possible times up to that sum. Callers
//! agree on this reading even when their own times differ.

use super::clock::{STEP, overwrite, raise, usable};
use super::quota::Quota;
use super::rate::Scale;
use super::slot::TIME_MASK;
use crate::Cells;
use crate::structure::Kind;
use crate::structure::header::{self, read};

const LATEST: usize = 10;
const MAX_DEBT: usize = 13;

/// No debt is longer than this many ticks: the longest burst plus the longest reservation.
const DEBT_CEILING: u64 = 1 << 46;
/// The furthest that a caller looks ahead, in ticks. A caller that is further than this behind
/// the horizon reads half of the 48-bit range as past and the other half as future.
const MAX_LEAD: u64 = 1 << 47;

/// The horizon's two cells, as they were read.
#[derive(Clone, Copy)]
pub(super) struct Horizon {
    latest: u64,
    max_debt: u64,
    /// The greatest debt under the table's first rate. `MAX_DEBT` stays zero until a debt
    /// is longer than this.
    first_allowance: u64,
}

impl Horizon {
    #[inline(always)]
    pub fn read(cells: Cells<'_>, first: Quota) -> Self {
        Self {
            latest: read(cells, LATEST),
            max_debt: read(cells, MAX_DEBT),
            first_allowance: first.allowance(),
        }
    }

    /// Draws the horizon back to that of an empty table, whose `current` quota is in force.
    #[inline(always)]
    pub fn reset(cells: Cells<'_>, first: Quota, current: Quota) {
        // A key that took while the slots were being emptied may owe a whole burst already.
        let allowance = current.allowance().min(DEBT_CEILING);
        let needs_cell = allowance > first.allowance();
        overwrite(cells, LATEST, 0);
        overwrite(cells, MAX_DEBT, if needs_cell { allowance } else { 0 });
    }

    /// Returns false if another caller has moved the horizon since it was read. The caller must
    /// then retry, because a slot that it read in between may be later than this horizon allows.
    #[inline(always)]
    pub fn is_current(self, cells: Cells<'_>) -> bool {
        read(cells, LATEST) == self.latest && read(cells, MAX_DEBT) == self.max_debt
    }

    /// The time of the latest grant, in microseconds. It may lag by up to `STEP`.
    #[inline(always)]
    pub fn latest(self) -> u64 {
        usable(self.latest)
    }

    /// The greatest debt that a key can have, in ticks.
    #[inline(always)]
    pub fn max_debt(self) -> u64 {
        usable(self.max_debt)
            .max(self.first_allowance)
            .min(DEBT_CEILING)
    }

    /// Moves the horizon far enough for a slot that owes `debt` ticks at `time`. The caller
    /// must do this before it writes the slot.
    #[inline(always)]
    pub fn extend(self, cells: Cells<'_>, time: u64, debt: u64, quota: Quota) {
        if time > self.latest() + STEP {
            raise(cells, LATEST, time);
        }
        if debt > self.max_debt() {
            // A reader of layout 1 ignores `MAX_DEBT`, and would take this slot for an expired one.
            header::upgrade_to(cells, Kind::Limiter, 2);
            // Each reservation in a queue is longer than the one before. Doubling spares most
            // of them a write to the header.
            let is_reserved = debt > quota.allowance();
            raise(
                cells,
                MAX_DEBT,
                if is_reserved {
                    debt.saturating_mul(2)
                } else {
                    quota.allowance()
                },
            );
        }
    }

    /// Whether `time` is beyond the horizon, so that no key has a debt any more.
    #[inline(always)]
    pub fn has_passed(self, time: u64, scale: Scale) -> bool {
        let idle = time.saturating_sub(self.latest() + STEP);
        scale.ticks_up_to(MAX_LEAD, idle) > self.max_debt()
    }

    /// The ticks by which `time` is behind the recorded time of the latest grant.
    #[inline(always)]
    pub fn lag(self, time: u64, scale: Scale) -> u64 {
        scale.ticks_up_to(MAX_LEAD, self.latest().saturating_sub(time))
    }

    /// The most ticks by which the time of any grant can be ahead of `time`. A debt looks longer
    /// by up to this much to a caller at `time` than it did to the caller that wrote it.
    #[inline(always)]
    pub fn slack(self, time: u64, scale: Scale) -> u64 {
        let behind = self.latest().saturating_sub(time);
        scale.ticks_up_to(MAX_LEAD, behind + STEP) + 1
    }

    /// How the slots look to a caller at this time.
    #[inline(always)]
    pub fn window(self, time: u64, scale: Scale) -> Window {
        let lead = self.slack(time, scale) + self.max_debt();
        Window {
            now: scale.ticks_in(time),
            lead: lead.min(MAX_LEAD),
        }
    }
}

/// The span from one caller's time to the horizon. A slot whose TAT is within it has a debt.
#[derive(Clone, Copy)]
pub(super) struct Window {
    /// The caller's time, in ticks.
    pub now: u64,
    /// The ticks from now to the horizon.
    lead: u64,
}

impl Window {
    /// The ticks from the slot's TAT to the horizon. An empty slot is older than any other.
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

    /// Whether the slot's TAT can move back by `ticks` and stay well clear of wrapping round,
    /// which would make it look like a time in the future.
    #[inline(always)]
    pub fn can_age(self, slot: u64, ticks: u64) -> bool {
        self.age(slot).saturating_add(ticks) <= MAX_LEAD + DEBT_CEILING
    }
}
