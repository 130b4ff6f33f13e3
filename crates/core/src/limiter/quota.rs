//! A quota is a rate expressed in the ticks of an existing table. It packs into one cell, so
//! switching to another rate is one atomic step.

use core::fmt;

use super::rate::{Rate, Scale, greatest_common_divisor};
use crate::structure::{Parameter, StructureError};
use crate::wide::multiply_divide;

/// The most ticks that a whole burst may take to refill. The emission interval and the burst
/// then need at most 47 bits together.
pub(super) const MAX_ALLOWANCE: u64 = 1 << 45;
const WIDTH_BITS: u32 = 6;
const MAX_PERIOD_TICKS: u64 = 1 << 62;

/// Why a limiter cannot take a rate. A refused call changes nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum RateError {
    /// The parameter is out of its range for any limiter.
    Invalid(Parameter),
    /// The table counts time too coarsely: rounding would take over a tenth off the rate.
    TooFast,
    /// The table counts time too finely for a burst that takes so long to refill.
    TooLong,
}

impl fmt::Display for RateError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let cause = match *self {
            Self::Invalid(parameter) => return StructureError::Invalid(parameter).fmt(formatter),
            Self::TooFast => "the rate is too fast for this table",
            Self::TooLong => "the burst takes too long to refill for this table",
        };
        write!(formatter, "{cause}; make a new limiter with that rate")
    }
}

impl core::error::Error for RateError {}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Quota {
    /// The emission interval, in ticks. It is never zero.
    pub per_token: u64,
    pub burst: u64,
}

impl Quota {
    #[inline(always)]
    pub fn new(per_token: u64, burst: u64) -> Self {
        let per_token = per_token.max(1);
        Self { per_token, burst }
    }

    /// Unpacks the table's cell, which is zero for as long as the `first` quota is in force.
    #[inline(always)]
    pub fn unpack_or(bits: u64, first: Self) -> Self {
        if bits == 0 { first } else { Self::unpack(bits) }
    }

    /// The quota for a rate. The price of a token is rounded up, so the rate is never exceeded.
    #[inline(always)]
    pub fn of(rate: Rate, scale: Scale) -> Result<Self, RateError> {
        if let Err(StructureError::Invalid(parameter)) = rate.check() {
            return Err(RateError::Invalid(parameter));
        }
        let period = scale.ticks_covering(MAX_PERIOD_TICKS, rate.per_milliseconds * 1000);
        let quota = Self::new(period.div_ceil(rate.limit.max(1)), rate.burst);
        if period == MAX_PERIOD_TICKS || quota.per_token > MAX_ALLOWANCE / rate.burst.max(1) {
            return Err(RateError::TooLong);
        }
        // Once they are rounded, a period's tokens take longer than the period.
        let whole = scale.ticks_up_to(MAX_PERIOD_TICKS, rate.per_milliseconds * 1000);
        let taken = quota.per_token * rate.limit;
        if taken - whole > taken / 10 {
            return Err(RateError::TooFast);
        }
        Ok(quota)
    }

    /// A rate that comes to this quota, over the first of these periods that has one:
    /// `preferred`, a second, a minute, an hour and a day.
    #[inline(always)]
    pub fn rate(self, scale: Scale, preferred: u64) -> Rate {
        let (burst, mut per_milliseconds, mut next) = (self.burst, preferred, 1000);
        for _ in 0..5 {
            let period =
                scale.ticks_covering(MAX_PERIOD_TICKS, per_milliseconds.wrapping_mul(1000));
            let limit = period.div_ceil(self.per_token).max(1);
            if period.div_ceil(limit) == self.per_token {
                return Rate {
                    limit,
                    per_milliseconds,
                    burst,
                };
            }
            (per_milliseconds, next) = (next, next * if next < 3_600_000 { 60 } else { 24 });
        }
        // A thousand tokens take as many milliseconds as one takes microseconds.
        let microseconds = scale.microseconds_until(0, self.per_token);
        let common = greatest_common_divisor(1000, microseconds);
        Rate {
            limit: 1000 / common,
            per_milliseconds: microseconds / common,
            burst,
        }
    }

    /// The ticks that a whole burst takes to refill. It is the greatest debt of a key that has
    /// made no reservation.
    #[inline(always)]
    pub fn allowance(self) -> u64 {
        self.burst.wrapping_mul(self.per_token)
    }

    /// The ticks that this quota charges for the tokens that cost `ticks` under `other`, rounded
    /// up. It is never more than a whole burst's.
    #[inline(always)]
    pub fn price_of_same_tokens(self, other: Self, ticks: u64) -> u64 {
        let (tokens, rest) = (ticks / other.per_token, ticks % other.per_token);
        if tokens >= self.burst {
            return self.allowance();
        }
        let (part, remainder) = multiply_divide(rest, self.per_token, other.per_token);
        let part = part.wrapping_add(u64::from(remainder != 0));
        tokens.wrapping_mul(self.per_token).wrapping_add(part)
    }

    /// From the top: the ticks, the burst, and the number of the burst's bits.
    #[inline(always)]
    pub fn pack(self) -> u64 {
        let width = u64::BITS - self.burst.leading_zeros();
        (self.per_token.wrapping_shl(width) | self.burst) << WIDTH_BITS | u64::from(width)
    }

    #[inline(always)]
    pub fn unpack(bits: u64) -> Self {
        let (both, width) = (bits >> WIDTH_BITS, bits % (1 << WIDTH_BITS));
        Self::new(both >> width, both % (1 << width))
    }
}
