//! A quota is a rate expressed in the ticks of an existing table. It packs into one cell, so
//! switching to another rate is one atomic step.
//!
//! A token usually costs a whole number of ticks, rounded up. That is too coarse when a token is
//! only a few ticks, as in a table that counts bytes. A table made for 100,000,000 a second has
//! one tick to the token, and 90,000,000 a second needs 1.11. Such a quota is *fractional*: it
//! says that 900,000 tokens cost 1,000,000 ticks, and the price of each call is rounded up. A
//! call for 1,500 tokens then costs 1,667 ticks. All rounding is against the caller, so the rate
//! is never exceeded.

use core::fmt;

use super::rate::{MAX_LIMIT, Rate, Scale, greatest_common_divisor};
use crate::structure::{Parameter, StructureError};
use crate::wide::multiply_divide;

/// The most ticks that a whole burst may take to refill. The emission interval and the burst
/// then need at most 47 bits together.
pub(super) const MAX_ALLOWANCE: u64 = 1 << 45;
const MAX_PERIOD_TICKS: u64 = 1 << 62;
/// Rounding a price of this many ticks or more adds less than 1% to it.
const ACCURATE_PRICE: u64 = 100;
/// A rate up to this many times the table's first is never refused as too fast.
const ALWAYS_ACCEPTED: u64 = 10;

/// A fractional quota has six decimal digits of tokens, for up to 10^7 ticks.
const LEAST_TOKENS: u64 = 100_000;
const MOST_TICKS: u64 = 10_000_000;

/// A whole quota packs as its ticks, its burst, and the bit length of the burst in this many bits.
const WIDTH_BITS: u32 = 6;
/// A fractional quota packs as this bit, the ticks' power of ten, the tokens, and the burst less 1.
const FRACTIONAL: u64 = 1 << 63;
const POWER_BITS: u32 = 3;
const TOKENS_BITS: u32 = 20;
const BURST_BITS: u32 = 40;

/// Why a limiter cannot take a rate. A refused call changes nothing.
///
/// A limiter counts time in ticks that suit the rate it was made with. With the same burst,
/// any rate from a tenth to ten times that one fits, and most others do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum RateError {
    /// The parameter is out of its range for any limiter.
    Invalid(Parameter),
    /// The ticks are too coarse for this rate: its whole burst would refill in under 100 of
    /// them, or one tick would be worth a million tokens.
    TooFast,
    /// The ticks are too fine for this rate: its burst would take over 2^45 of them to refill.
    TooLong,
}

impl fmt::Display for RateError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let cause = match *self {
            Self::Invalid(parameter) => return StructureError::Invalid(parameter).fmt(formatter),
            Self::TooFast => "they are too coarse for this one;",
            Self::TooLong => {
                "this burst would take too many of them to refill; lower the burst, or"
            }
        };
        write!(
            formatter,
            "the limiter counts time in ticks that suit the rate it was made with, and {cause} \
             make a new limiter, or a new file, with this rate"
        )
    }
}

impl core::error::Error for RateError {}

/// `tokens` tokens cost `ticks` ticks. Neither is zero, and `tokens` is 1 unless the quota is
/// fractional.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Quota {
    ticks: u64,
    tokens: u64,
    pub burst: u64,
}

impl Quota {
    /// A quota whose emission interval is a whole number of ticks.
    #[inline(always)]
    pub fn whole(per_token: u64, burst: u64) -> Self {
        Self {
            ticks: per_token.max(1),
            tokens: 1,
            burst,
        }
    }

    /// The quota for a rate. It is whole if that keeps the rate within 1%.
    #[inline(always)]
    pub fn of(rate: Rate, scale: Scale) -> Result<Self, RateError> {
        if let Err(StructureError::Invalid(parameter)) = rate.check() {
            return Err(RateError::Invalid(parameter));
        }
        let period = period_ticks(rate.per_milliseconds, scale);
        let whole = Self::whole(period.div_ceil(rate.limit.max(1)), rate.burst);
        if period == MAX_PERIOD_TICKS || whole.ticks > MAX_ALLOWANCE / rate.burst.max(1) {
            return Err(RateError::TooLong);
        }
        // Once they are rounded, a period's tokens take longer than the period, by `excess`.
        let taken = whole.ticks * rate.limit;
        let excess = taken - scale.ticks_up_to(MAX_PERIOD_TICKS, rate.per_milliseconds * 1000);
        if excess <= taken / ACCURATE_PRICE {
            return Ok(whole);
        }
        let fractional = Self::fractional(rate, scale).ok_or(RateError::TooFast)?;
        // Rounding would take over a tenth off small calls, and no call is large enough to help.
        let is_coarse = excess > taken / 10 && fractional.allowance() < ACCURATE_PRICE;
        let is_near_first =
            fractional.tokens.wrapping_mul(scale.per_token) <= ALWAYS_ACCEPTED * fractional.ticks;
        if is_coarse && !is_near_first {
            return Err(RateError::TooFast);
        }
        Ok(fractional)
    }

    /// The rate rounded down to six digits, or `None` if a tick is worth a million tokens.
    #[inline(always)]
    fn fractional(rate: Rate, scale: Scale) -> Option<Self> {
        let (mut limit, mut milliseconds) = (rate.limit, rate.per_milliseconds);
        // A short period may be only a few ticks, so the same rate is stated over a longer one.
        for _ in 0..12 {
            if period_ticks(milliseconds, scale) < MOST_TICKS {
                // `saturating_mul` would need a stack, and the wasm build has none.
                limit = limit.min(u64::MAX / 10) * 10;
                milliseconds = milliseconds.wrapping_mul(10);
            }
        }
        let period = period_ticks(milliseconds, scale).max(1);
        let (mut tokens, mut ticks) = (limit / period, 1);
        while tokens < LEAST_TOKENS && ticks < MOST_TICKS {
            ticks *= 10;
            tokens = multiply_divide(limit, ticks, period).0;
        }
        (tokens < 10 * LEAST_TOKENS).then_some(Self {
            ticks,
            tokens: tokens.max(1),
            burst: rate.burst,
        })
    }

    #[inline(always)]
    pub fn is_fractional(self) -> bool {
        self.tokens != 1
    }

    /// The ticks that `cost` tokens add to a debt, rounded up.
    #[inline(always)]
    pub fn price(self, cost: u64) -> u64 {
        let ticks = cost.wrapping_mul(self.ticks);
        if self.is_fractional() {
            core::hint::cold_path();
            return ticks.div_ceil(self.tokens.max(1));
        }
        ticks
    }

    /// The ticks that `count` tokens take to come back, rounded down.
    #[inline(always)]
    pub fn worth(self, count: u64) -> u64 {
        let ticks = count.wrapping_mul(self.ticks);
        if self.is_fractional() {
            core::hint::cold_path();
            return ticks / self.tokens.max(1);
        }
        ticks
    }

    /// The ticks by which a refund of `count` tokens may shorten a debt, rounded down. Any
    /// `count` will do, as the result stops growing once it exceeds every debt.
    #[inline(always)]
    pub fn refund(self, count: u64) -> u64 {
        let ticks = self.ticks.max(1);
        let batches = (count / self.tokens.max(1)).min(MAX_PERIOD_TICKS / ticks);
        batches * ticks + self.worth(count % self.tokens.max(1))
    }

    /// The ticks that a whole burst takes to refill. It is the greatest debt of a key that has
    /// made no reservation.
    #[inline(always)]
    pub fn allowance(self) -> u64 {
        self.price(self.burst)
    }

    /// The ticks until a key with this debt has `cost` tokens, which must be within the burst.
    #[inline(always)]
    pub fn wait(self, debt: u64, cost: u64) -> u64 {
        if self.is_fractional() {
            core::hint::cold_path();
            // The key has the tokens once its debt is down to what the rest of its burst is worth.
            return debt.saturating_sub(self.worth(self.burst.wrapping_sub(cost)));
        }
        (debt.wrapping_add(self.price(cost))).saturating_sub(self.allowance())
    }

    /// The whole tokens that a key with this debt has.
    #[inline(always)]
    pub fn remaining(self, debt: u64) -> u64 {
        let ticks = self.ticks.max(1);
        if self.is_fractional() {
            core::hint::cold_path();
            let spent = debt.min(self.allowance()).wrapping_mul(self.tokens);
            return self.burst.saturating_sub(spent.div_ceil(ticks));
        }
        self.allowance().saturating_sub(debt) / ticks
    }

    /// The ticks that this quota charges for the tokens that cost `debt` under `other`, rounded
    /// up. It is never more than a whole burst's. `debt` must be within `other`'s allowance.
    #[inline(always)]
    pub fn price_of_same_tokens(self, other: Self, debt: u64) -> u64 {
        // The tokens are `spent / other.ticks`, which is `count` and a fraction.
        let (spent, divisor) = (debt.wrapping_mul(other.tokens), other.ticks.max(1));
        let (count, fraction) = (spent / divisor, spent % divisor);
        if count >= self.burst {
            return self.allowance();
        }
        let (part, remainder) = multiply_divide(fraction, self.ticks, divisor);
        let part = part.wrapping_add(u64::from(remainder != 0));
        (count.wrapping_mul(self.ticks).wrapping_add(part)).div_ceil(self.tokens.max(1))
    }

    /// A rate that comes to this quota, over the first of these periods that has one:
    /// `preferred`, a second, a minute, an hour and a day.
    #[inline(always)]
    pub fn rate(self, scale: Scale, preferred: u64) -> Rate {
        let (burst, mut per_milliseconds, mut next) = (self.burst, preferred, 1000);
        for _ in 0..5 {
            if let Some(limit) = self.limit_in(period_ticks(per_milliseconds, scale)) {
                return Rate {
                    limit,
                    per_milliseconds,
                    burst,
                };
            }
            (per_milliseconds, next) = (next, next * if next < 3_600_000 { 60 } else { 24 });
        }
        // A thousand times the tokens take as many milliseconds as the tokens take microseconds.
        let (limit, period) = (1000 * self.tokens, scale.microseconds_until(0, self.ticks));
        let common = greatest_common_divisor(limit, period);
        Rate {
            limit: limit / common,
            per_milliseconds: period / common,
            burst,
        }
    }

    /// The least limit that comes to this quota over a period of so many ticks, if any does.
    #[inline(always)]
    fn limit_in(self, period: u64) -> Option<u64> {
        let ticks = self.ticks.max(1);
        if !self.is_fractional() {
            let limit = period.div_ceil(ticks).max(1);
            return (period.div_ceil(limit) == ticks).then_some(limit);
        }
        // A longer period could hold more tokens than any limit may be.
        if period == 0 || period / ticks >= MAX_LIMIT / self.tokens.max(1) {
            return None;
        }
        let (whole, remainder) = multiply_divide(period, self.tokens, ticks);
        let limit = whole + u64::from(remainder != 0);
        (multiply_divide(limit, ticks, period).0 == self.tokens).then_some(limit)
    }

    /// The quota as the bits of one cell, which are never zero. A whole quota is below 2^53.
    #[inline(always)]
    pub fn pack(self) -> u64 {
        if self.is_fractional() {
            let (mut power, mut ticks) = (0, self.ticks);
            while ticks >= 10 {
                (power, ticks) = (power + 1, ticks / 10);
            }
            let price = power << TOKENS_BITS | self.tokens;
            return FRACTIONAL | price << BURST_BITS | self.burst.wrapping_sub(1);
        }
        let width = u64::BITS - self.burst.leading_zeros();
        (self.ticks.wrapping_shl(width) | self.burst) << WIDTH_BITS | u64::from(width)
    }

    #[inline(always)]
    pub fn unpack(bits: u64) -> Self {
        if bits & FRACTIONAL != 0 {
            core::hint::cold_path();
            let price = bits >> BURST_BITS;
            return Self {
                ticks: 10_u64.pow((price >> TOKENS_BITS) as u32 % (1 << POWER_BITS)),
                tokens: (price % (1 << TOKENS_BITS)).max(1),
                burst: bits % (1 << BURST_BITS) + 1,
            };
        }
        let (both, width) = (bits >> WIDTH_BITS, bits % (1 << WIDTH_BITS));
        Self::whole(both >> width, both % (1 << width))
    }

    /// Unpacks the table's cell, which is zero for as long as the `first` quota is in force.
    #[inline(always)]
    pub fn unpack_or(bits: u64, first: Self) -> Self {
        if bits == 0 { first } else { Self::unpack(bits) }
    }
}

/// The ticks in a period, rounded up.
#[inline(always)]
fn period_ticks(milliseconds: u64, scale: Scale) -> u64 {
    scale.ticks_covering(MAX_PERIOD_TICKS, milliseconds.wrapping_mul(1000))
}
