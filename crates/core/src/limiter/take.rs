//! The decision: whether a key has the tokens at a time, and taking them.

use super::Limiter;
use super::answer::{Decision, Report, Verdict};
use super::clock::Clock;
use super::horizon::Horizon;
use super::quota::MAX_ALLOWANCE;
use super::set::Set;

type NoClock = fn() -> u64;

#[derive(Clone, Copy)]
struct Request {
    hash: u64,
    cost: u64,
    /// How many microseconds the caller would wait for its tokens.
    patience: u64,
    takes: bool,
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
                patience: 0,
                takes: false,
            },
            clock,
        )
    }

    /// Takes `cost` tokens from a key if it will have them within `patience` microseconds.
    /// The caller must wait for the report's `retry_after` before it uses them.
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
                patience,
                takes: cost > 0,
            },
            clock,
        )
    }

    #[inline(always)]
    fn decide(self, request: Request, clock: Clock<impl Fn() -> u64>) -> Report {
        match self.judge(request, &clock, true) {
            Some(report) => report,
            None => self.decide_again(request, clock),
        }
    }

    /// Kept apart, since a loop has the compiler prepare its rare branches on every call.
    #[cfg_attr(target_family = "wasm", inline(always))]
    #[cfg_attr(not(target_family = "wasm"), inline(never), cold)]
    fn decide_again(self, request: Request, clock: Clock<impl Fn() -> u64>) -> Report {
        // Only so often, since a given time can put the horizon ahead for good.
        let mut forgives_delay = true;
        loop {
            if let Some(report) = self.judge(request, &clock, forgives_delay) {
                return report;
            }
            forgives_delay = false;
        }
    }

    /// `None` means that another caller got in between, and that nothing was taken.
    #[inline(always)]
    fn judge(
        self,
        request: Request,
        clock: &Clock<impl Fn() -> u64>,
        forgives_delay: bool,
    ) -> Option<Report> {
        // It comes first, since it shows that every cell of the header is in bounds.
        let Some(set) = Set::of(self.cells, request.hash) else {
            return Some(Report::bare(Verdict::TooCostly));
        };
        let (first, scale) = (self.first_quota(), self.scale());
        let quota = self.quota_or(first);
        let time = clock.read(self.cells, request.takes && request.cost <= quota.burst);
        let horizon = Horizon::read(self.cells, first);
        let window = horizon.window(time, scale);
        let found = set
            .find(window)
            .filter(|_| horizon.is_current(self.cells))?;
        let debt = window.debt(found.slot);
        let owed = debt.wrapping_add(request.cost.wrapping_mul(quota.per_token));
        let wait = owed.saturating_sub(quota.allowance());
        let patience = scale.ticks_up_to(MAX_ALLOWANCE, request.patience);
        let has_room = debt == 0 || set.owns(found.slot);
        let (verdict, debt, wait) = if request.cost > quota.burst {
            (Verdict::TooCostly, debt, 0)
        } else if request.cost == 0 {
            (Verdict::Granted, debt, 0)
        } else if !has_room {
            (Verdict::NoRoom, debt, debt)
        } else if wait > patience {
            (Verdict::OverLimit, debt, wait - patience)
        } else {
            if request.takes {
                horizon.extend(self.cells, time, owed, quota);
                set.write(found, window.now.wrapping_add(owed))?;
            }
            (Verdict::Granted, owed, wait)
        };
        // A caller that was held up after it read the clock is not denied for that.
        let is_late = matches!(clock, Clock::Wall(_)) && horizon.latest() > time;
        if verdict != Verdict::Granted && is_late && forgives_delay {
            return None;
        }
        let spare = quota.allowance().saturating_sub(debt);
        Some(Report {
            verdict,
            remaining: if has_room { spare / quota.per_token } else { 0 },
            retry_after_microseconds: scale.microseconds_until(time, wait),
            reset_after_microseconds: scale.microseconds_until(time, debt),
        })
    }
}
