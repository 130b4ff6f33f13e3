//! The decision: whether a key has the tokens at a time, and taking them.

use super::Limiter;
use super::answer::{Decision, Report, Verdict};
use super::clock::{Clock, NoClock};
use super::horizon::Horizon;
use super::quota::MAX_ALLOWANCE;
use super::set::Set;
use super::slot::earlier;
use super::usage::{OWN_RATES, RATE_CHANGES, RESERVATIONS, Usage};

#[derive(Clone, Copy)]
struct Request {
    hash: u64,
    cost: u64,
    /// How many microseconds the caller would wait for its tokens.
    max_wait: u64,
    /// False for a call that only looks.
    takes: bool,
}

/// Which try at a decision a caller is making.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Try {
    /// The first try is compiled into every call, so it leaves the rare cases to the second.
    First,
    Second,
    /// A denied caller no longer reads the clock again. A given time in the future keeps the
    /// horizon ahead of the wall clock, so retrying without a limit might never end.
    Later,
}

impl Limiter<'_> {
    /// Takes `cost` tokens from a key if it has them at the time `now`.
    #[inline(always)]
    pub fn take(self, hash: u64, cost: u64, now: u64) -> Decision {
        self.attempt(hash, cost, Clock::<NoClock>::Given(now))
            .into()
    }

    /// As [`take`](Self::take), by the wall clock, which `clock` reads.
    #[inline(always)]
    pub fn take_by(self, hash: u64, cost: u64, clock: impl Fn() -> u64) -> Decision {
        self.attempt(hash, cost, Clock::Wall(clock)).into()
    }

    /// What [`take`](Self::take) would answer. It changes no cell.
    #[inline(always)]
    pub fn peek(self, hash: u64, cost: u64, now: u64) -> Decision {
        self.preview(hash, cost, Clock::<NoClock>::Given(now))
            .into()
    }

    /// Takes `cost` tokens from a key if it has them.
    #[inline(always)]
    pub fn attempt(self, hash: u64, cost: u64, clock: Clock<impl Fn() -> u64>) -> Report {
        self.reserve(hash, cost, 0, clock)
    }

    /// What [`attempt`](Self::attempt) would answer. It changes no cell.
    #[inline(always)]
    pub fn preview(self, hash: u64, cost: u64, clock: Clock<impl Fn() -> u64>) -> Report {
        self.decide(
            Request {
                hash,
                cost,
                max_wait: 0,
                takes: false,
            },
            clock,
        )
    }

    /// Takes `cost` tokens from a key if it will have them within `patience` microseconds.
    /// The caller must wait for the report's `retry_after` before it uses them. A
    /// [`refund`](Self::refund) does not cancel a reservation: the next caller may then be given
    /// a time that is already booked.
    #[inline(always)]
    pub fn reserve(
        self,
        hash: u64,
        cost: u64,
        patience: u64,
        clock: Clock<impl Fn() -> u64>,
    ) -> Report {
        self.decide(
            Request {
                hash,
                cost,
                max_wait: patience,
                takes: cost > 0,
            },
            clock,
        )
    }

    #[inline(always)]
    fn decide(self, request: Request, clock: Clock<impl Fn() -> u64>) -> Report {
        match self.try_decide(request, &clock, Try::First) {
            Some(report) => report,
            None => self.decide_again(request, clock),
        }
    }

    /// Retries until no other caller interferes. The loop has a function of its own because the
    /// compiler otherwise hoists the work of its rare branches into every call.
    #[cfg_attr(target_family = "wasm", inline(always))]
    #[cfg_attr(not(target_family = "wasm"), inline(never), cold)]
    fn decide_again(self, request: Request, clock: Clock<impl Fn() -> u64>) -> Report {
        let mut this_try = Try::Second;
        loop {
            if let Some(report) = self.try_decide(request, &clock, this_try) {
                return report;
            }
            this_try = Try::Later;
        }
    }

    /// One try at a decision. Returns `None`, with nothing taken, if the caller must try again.
    #[inline(always)]
    fn try_decide(
        self,
        request: Request,
        clock: &Clock<impl Fn() -> u64>,
        this_try: Try,
    ) -> Option<Report> {
        // Finding the set first proves to the compiler that the whole header is in bounds.
        let Some(set) = Set::of(self.cells, request.hash) else {
            return Some(Report::bare(Verdict::TooCostly));
        };
        let (first, scale) = (self.first_quota(), self.scale());
        let quota = self.quota_or(first);
        if this_try == Try::First && quota.is_fractional() {
            return None;
        }
        let time = clock.read(self.cells, request.takes && request.cost <= quota.burst);
        let horizon = Horizon::read(self.cells, first);
        let window = horizon.window(time, scale);
        let found = set
            .find(window)
            .filter(|_| horizon.is_current(self.cells))?;
        let debt = window.debt(found.slot);
        let owed = debt.wrapping_add(quota.price(request.cost));
        let wait = quota.wait(debt, request.cost);
        let max_wait = scale.ticks_up_to(MAX_ALLOWANCE, request.max_wait);
        let has_room = debt == 0 || set.owns(found.slot);
        let (verdict, debt, wait) = if request.cost > quota.burst {
            (Verdict::TooCostly, debt, 0)
        } else if request.cost == 0 {
            (Verdict::Granted, debt, 0)
        } else if !has_room {
            (Verdict::NoRoom, debt, debt)
        } else if wait > max_wait {
            if debt > quota.allowance() && request.takes && self.may_have_unconverted_debts() {
                let longest = quota.allowance().saturating_add(horizon.slack(time, scale));
                if debt > longest {
                    // A change of rate has not reached this slot. Without the cut, the key could
                    // be locked out for as long as a whole burst took to refill at the old rate.
                    _ = (found.cell)
                        .compare_exchange(found.slot, earlier(found.slot, debt - longest));
                    return None;
                }
            }
            (Verdict::OverLimit, debt, wait - max_wait)
        } else {
            if request.takes {
                if self.own_quota != 0 {
                    Usage::record(self.cells, OWN_RATES);
                }
                if wait > 0 {
                    Usage::record(self.cells, RESERVATIONS);
                }
                horizon.extend(self.cells, time, owed, quota);
                set.write(found, window.now.wrapping_add(owed))?;
            }
            (Verdict::Granted, owed, wait)
        };
        // A caller that was descheduled after it read the wall clock has an old time. Others may
        // have taken since, so it reads the clock again before it accepts a denial.
        let is_late = matches!(clock, Clock::Wall(_)) && horizon.latest() > time;
        if verdict != Verdict::Granted && is_late && this_try != Try::Later {
            return None;
        }
        Some(Report {
            verdict,
            remaining: if has_room { quota.remaining(debt) } else { 0 },
            retry_after_microseconds: scale.microseconds_until(time, wait),
            reset_after_microseconds: scale.microseconds_until(time, debt),
        })
    }

    /// Whether a debt that is longer than the table's burst can only be left over from an
    /// earlier rate.
    #[inline(always)]
    fn may_have_unconverted_debts(self) -> bool {
        let usage = Usage::read(self.cells);
        self.own_quota == 0 && usage.has(RATE_CHANGES) && !usage.explains_long_debts()
    }
}
