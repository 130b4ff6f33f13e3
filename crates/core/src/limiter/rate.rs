//! A limiter's parameters, and the ticks in which it counts time.
//!
//! A table chooses its tick when it is made, so that a token is a whole number of ticks. At
//! 3 tokens a second there are 3 ticks to the microsecond and 1,000,000 to the token, whereas
//! 333,333 microseconds would be slightly too few. The current tick is computed from the
//! absolute time in each call, so rounding never accumulates.

use core::time::Duration;

use crate::structure::header::require;
use crate::structure::{Parameter, StructureError};
use crate::wide::{multiply_divide, scale};

pub(super) const MAX_LIMIT: u64 = 10_u64.pow(15);
const MAX_PER_MILLISECOND: u64 = 10_u64.pow(8);
const MAX_PERIOD: u64 = 10_u64.pow(12);
const MAX_REFILL_MILLISECONDS: f64 = 1e15;
/// A burst spans at most 1/256 of what a slot's 48 bits can count.
const MAX_BURST_TICKS: u64 = 1 << 40;
/// With this many ticks to the microsecond, 48 bits wrap in three days. Ticks are finer only
/// if a token would otherwise be less than one tick.
const MAX_TICKS_PER_MICROSECOND: u64 = 1024;
/// A wait of more microseconds than this is reported as this many.
const MAX_WAIT: u64 = 1 << 62;

/// How fast each key may take tokens.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Rate {
    /// The tokens that come back in one period: from 1 to 10^15, and at most
    /// 10^8 for each millisecond.
    pub limit: u64,
    /// The period, from 1 to 10^12.
    pub per_milliseconds: u64,
    /// The tokens that a rested key holds: from 1 to 2^40.
    pub burst: u64,
}

impl Rate {
    /// `limit` tokens in each `period`, and a burst of as many. The period is rounded
    /// up to whole milliseconds.
    ///
    /// ```
    /// # use {atomic_array_core::limiter::Rate, core::time::Duration};
    /// let rate = Rate::per(5, Duration::from_secs(60)).with_burst(3);
    /// assert_eq!(rate, Rate { limit: 5, per_milliseconds: 60_000, burst: 3 });
    /// assert_eq!(rate.period(), Rate::per_minute(5).period());
    /// ```
    pub const fn per(limit: u64, period: Duration) -> Self {
        let fraction = period.subsec_nanos().div_ceil(1_000_000) as u64;
        Self {
            limit,
            per_milliseconds: period
                .as_secs()
                .saturating_mul(1000)
                .saturating_add(fraction),
            burst: limit,
        }
    }

    /// [`per`](Self::per) second.
    pub const fn per_second(limit: u64) -> Self {
        Self::per(limit, Duration::from_secs(1))
    }

    /// [`per`](Self::per) minute.
    pub const fn per_minute(limit: u64) -> Self {
        Self::per(limit, Duration::from_mins(1))
    }

    /// [`per`](Self::per) hour.
    pub const fn per_hour(limit: u64) -> Self {
        Self::per(limit, Duration::from_hours(1))
    }

    /// [`per`](Self::per) 24 hours.
    pub const fn per_day(limit: u64) -> Self {
        Self::per(limit, Duration::from_hours(24))
    }

    /// The same rate with another burst.
    #[must_use]
    pub const fn with_burst(self, burst: u64) -> Self {
        Self { burst, ..self }
    }

    /// The period as a duration.
    pub const fn period(self) -> Duration {
        Duration::from_millis(self.per_milliseconds)
    }

    /// Names the first parameter that is out of its range.
    #[inline(always)]
    pub(super) fn check(self) -> Result<(), StructureError> {
        let (limit, period, burst) = (self.limit, self.per_milliseconds, self.burst);
        require((1..=MAX_LIMIT).contains(&limit), Parameter::Limit)?;
        require((1..=MAX_PERIOD).contains(&period), Parameter::Period)?;
        require(
            limit.div_ceil(MAX_PER_MILLISECOND) <= period,
            Parameter::Limit,
        )?;
        let refill = burst as f64 * period as f64 / limit as f64;
        require(
            (1..=MAX_BURST_TICKS).contains(&burst) && refill <= MAX_REFILL_MILLISECONDS,
            Parameter::Burst,
        )
    }

    /// Chooses the ticks of a table that is made with this rate, which has been checked. A
    /// microsecond is also a whole number of ticks, unless the ticks would then be so fine
    /// that a slot's 48 bits wrap round too soon.
    #[inline(always)]
    pub(super) fn scale(self) -> Scale {
        let period = self.per_milliseconds * 1000;
        let common = greatest_common_divisor(self.limit, period);
        let (tokens, microseconds) = (self.limit / common, period / common);
        let per_token = microseconds
            .min(MAX_BURST_TICKS / self.burst.max(1))
            .min(MAX_TICKS_PER_MICROSECOND * microseconds / tokens.max(1))
            .max(1);
        let is_exact = per_token == microseconds;
        Scale {
            per_token,
            ticks: if is_exact { tokens } else { tokens * per_token },
            microseconds: if is_exact { 1 } else { microseconds },
        }
    }
}

/// The length of a table's tick. A token at the table's first rate is `per_token` ticks, and
/// there are `ticks` ticks in every `microseconds` microseconds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Scale {
    pub per_token: u64,
    pub ticks: u64,
    pub microseconds: u64,
}

impl Scale {
    /// The whole ticks in `time` microseconds, modulo 2^64.
    #[inline(always)]
    pub fn ticks_in(self, time: u64) -> u64 {
        if self.microseconds == 1 {
            time.wrapping_mul(self.ticks)
        } else {
            core::hint::cold_path();
            scale(time, self.ticks, self.microseconds).0
        }
    }

    /// The whole ticks in `time` microseconds, but no more than `most`.
    #[inline(always)]
    pub fn ticks_up_to(self, most: u64, time: u64) -> u64 {
        // There are fewer than 2^17 ticks to the microsecond, so a shorter time cannot overflow.
        if time >> 46 != 0 && is_far_above(most, time, self.ticks, self.microseconds) {
            return most;
        }
        self.ticks_in(time).min(most)
    }

    /// The ticks in `time` microseconds, rounded up, but no more than `most`.
    #[inline(always)]
    pub fn ticks_covering(self, most: u64, time: u64) -> u64 {
        let has_fraction = scale(time, self.ticks, self.microseconds).1 != 0;
        most.min(self.ticks_up_to(most, time) + u64::from(has_fraction))
    }

    /// The fewest microseconds after `time` at which `ticks` more have been counted.
    #[inline(always)]
    pub fn microseconds_until(self, time: u64, ticks: u64) -> u64 {
        let divisor = self.ticks.max(1);
        if self.microseconds == 1 || ticks == 0 {
            // Most rates have one tick to the microsecond, and a division is slow.
            return if divisor == 1 {
                ticks
            } else {
                ticks.div_ceil(divisor)
            };
        }
        if is_far_above(MAX_WAIT, ticks, self.microseconds, divisor) {
            return MAX_WAIT;
        }
        let begun = scale(time, self.ticks, self.microseconds).1;
        // `begun` is the part of the current tick that has passed. The result is
        // (ticks × microseconds − begun) / divisor, arranged so that no term is negative.
        let (whole, left) = multiply_divide(ticks - 1, self.microseconds, divisor);
        let rest = left.wrapping_add(self.microseconds.wrapping_sub(begun));
        whole.wrapping_add(rest.div_ceil(divisor)).min(MAX_WAIT)
    }
}

/// Whether `value × numerator / denominator` is at least 1.5 times `bound`. This rough test in
/// floats guards the exact arithmetic against overflow.
#[inline(always)]
fn is_far_above(bound: u64, value: u64, numerator: u64, denominator: u64) -> bool {
    value as f64 * numerator as f64 >= 1.5 * bound as f64 * denominator as f64
}

#[inline(always)]
pub(super) fn greatest_common_divisor(mut left: u64, mut right: u64) -> u64 {
    while right != 0 {
        (left, right) = (right, left % right);
    }
    left.max(1)
}
