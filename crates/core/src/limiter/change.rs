//! Changing a table's rate, so that each key keeps the tokens that it has spent.
//!
//! A slot holds a debt in ticks, and the same ticks stand for another number of tokens at
//! another rate. At 100 an hour, a key that has spent 5 tokens owes 180 seconds. At 1,000 an
//! hour those 180 seconds would be 50 tokens, so the change rewrites the debt as 18 seconds.
//!
//! A change has two steps. One compare-and-swap switches the header's quota. The caller that
//! wins it then converts the active slots one by one, while other callers go on taking. Callers
//! that ask for the rate already in force do nothing, so a table is converted only once.
//!
//! A key that takes between the two steps, or whose slot is never converted because the caller
//! was killed, has a debt that is priced at the wrong rate. A debt that is too short gives
//! the key one burst at most. A debt that is too long is cut to one burst at the key's next
//! denial (see `take.rs`), so the key then waits for one token and no longer.

use core::ops::Range;

use super::clock::{Clock, NoClock, WALL, usable};
use super::horizon::Horizon;
use super::quota::{Quota, RateError};
use super::rate::Rate;
use super::slot::{has_key, with_time};
use super::usage::{OWN_RATES, RATE_CHANGES, Usage};
use super::{Limiter, QUOTA};
use crate::Cell;
use crate::structure::Kind;
use crate::structure::header::{self, read};

/// A change of rate that is in force, and whose keys are still to be converted.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct RateChange {
    old: Quota,
    new: Quota,
    /// The time as of which the keys are converted, in microseconds since 1970.
    time: u64,
}

impl Limiter<'_> {
    /// As [`set_rate_at`](Self::set_rate_at), at the latest time that the table has seen.
    #[inline(always)]
    pub fn set_rate(self, rate: Rate) -> Result<(), RateError> {
        let latest_grant = Horizon::read(self.cells, self.first_quota()).latest();
        let time = latest_grant.max(usable(read(self.cells, WALL)));
        self.set_rate_at(rate, Clock::<NoClock>::Given(time))
    }

    /// Changes the rate for every view that has none of its own. Each key keeps the tokens
    /// that it has spent at the time that `clock` gives, and regains them at the new rate.
    /// Linear in the size.
    #[inline(always)]
    pub fn set_rate_at(self, rate: Rate, clock: Clock<impl Fn() -> u64>) -> Result<(), RateError> {
        if let Some(change) = self.begin_rate_change(rate, clock)? {
            self.convert_part(change, 0..usize::MAX);
        }
        Ok(())
    }

    /// The first step of [`set_rate_at`](Self::set_rate_at), for a caller that must yield. It
    /// puts the rate in force. If it returns a change, the caller must then pass that to
    /// [`convert_part`](Self::convert_part) exactly once for each of the array's cells.
    #[inline(always)]
    pub fn begin_rate_change(
        self,
        rate: Rate,
        clock: Clock<impl Fn() -> u64>,
    ) -> Result<Option<RateChange>, RateError> {
        let new = self.quota_for(rate)?;
        let Some(old) = self.switch_quota(new) else {
            return Ok(None);
        };
        let time = self.time(clock);
        let horizon = Horizon::read(self.cells, self.first_quota());
        if horizon.has_passed(time, self.scale()) {
            return Ok(None);
        }
        horizon.extend(self.cells, time, new.allowance(), new);
        Ok(Some(RateChange { old, new, time }))
    }

    /// Converts the keys whose slots are in this range of the array's cells.
    #[inline(always)]
    pub fn convert_part(self, change: RateChange, part: Range<usize>) {
        let slots = self.slots(part);
        for index in 0..slots.size() {
            while let Ok(cell) = slots.cell(index)
                && let slot = cell.get()
                && has_key(slot)
                && !self.convert_slot(change, cell, slot)
            {}
        }
    }

    /// Puts a quota in force, and returns the one that it replaced. Returns `None` if the same
    /// quota was in force already. It first raises the layout's version, since a reader of layout
    /// 1 ignores the quota's cell, and a reader of layout 2 cannot unpack a fractional quota.
    #[inline(always)]
    fn switch_quota(self, new: Quota) -> Option<Quota> {
        let cell = self.cells.cell(QUOTA).ok()?;
        loop {
            let held = cell.get();
            let old = Quota::unpack_or(held, self.first_quota());
            if old == new {
                return None;
            }
            let version = if new.is_fractional() { 3 } else { 2 };
            header::upgrade_to(self.cells, Kind::Limiter, version);
            Usage::record(self.cells, RATE_CHANGES);
            if cell.compare_exchange(held, new.pack()).is_ok() {
                return Some(old);
            }
        }
    }

    /// Returns false if the cell no longer holds `slot`.
    #[inline(always)]
    fn convert_slot(self, change: RateChange, cell: Cell<'_>, slot: u64) -> bool {
        let (horizon, scale) = (Horizon::read(self.cells, self.first_quota()), self.scale());
        let window = horizon.window(change.time, scale);
        let debt = window.debt(slot);
        if debt == 0 {
            return true;
        }
        let usage = Usage::read(self.cells);
        let converted = change.convert(debt, horizon.slack(change.time, scale), usage);
        if converted > debt {
            // The slot may belong to a key with a rate of its own, which must lose no token.
            // Or a later change may have converted it already.
            if usage.has(OWN_RATES) || self.table_quota() != change.new {
                return true;
            }
            let from_latest = converted.saturating_sub(horizon.lag(change.time, scale));
            horizon.extend(self.cells, change.time, from_latest, change.new);
        }
        let time = window.now.wrapping_add(converted);
        cell.compare_exchange(slot, with_time(slot, time)).is_ok()
    }
}

impl RateChange {
    /// The debt at the new rate that stands for `debt` at the old one. `slack` is the number
    /// of ticks by which another caller's time can be ahead of the change's.
    #[inline(always)]
    fn convert(self, debt: u64, slack: u64, usage: Usage) -> u64 {
        let beyond_burst = debt.saturating_sub(self.old.allowance());
        if beyond_burst > slack && !usage.explains_long_debts() {
            // The old rate allowed no such debt, so the key has taken at the new rate already.
            return debt.min(self.new.allowance().saturating_add(slack));
        }
        // What lies beyond the burst is reservations, which keep their due times.
        let spent = self.new.price_of_same_tokens(self.old, debt - beyond_burst);
        spent.saturating_add(beyond_burst)
    }
}
