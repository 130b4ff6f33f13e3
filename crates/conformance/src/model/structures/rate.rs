//! A limiter's rate, and the ticks in which a table counts it.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

use super::header::Parameter;
use crate::model::reply::{Reply, words};
use crate::number::{float, power, small};

/// `rate` is a limit, a period and a burst.
pub fn check(rate: &[BigInt]) -> Result<(), Reply> {
    let (limit, period, burst) = (&rate[0], &rate[1], &rate[2]);
    let within = |value: &BigInt, most: u64| value.is_positive() && *value <= most.into();
    Parameter::Limit.require(within(limit, 10_u64.pow(15)))?;
    Parameter::Period.require(within(period, 10_u64.pow(12)))?;
    Parameter::Limit.require(*limit <= period * 100_000_000)?;
    let is_refilled = || float(burst) * float(period) / float(limit) <= 1e15;
    Parameter::Burst.require(within(burst, 1 << 40) && is_refilled())
}

/// The fields `S`, `N` and `D` of a table that is made with this rate.
pub fn derive(rate: &[BigInt]) -> [BigInt; 3] {
    let (limit, period, burst) = (&rate[0], &rate[1], &rate[2]);
    let divisor = limit.gcd(&(period * 1000));
    let (tokens, microseconds): (_, BigInt) = (limit / &divisor, period * 1000 / &divisor);
    let finest = (power(40) / burst).min(&microseconds * 1024 / &tokens);
    let per_token = finest.min(microseconds.clone()).max(BigInt::one());
    if per_token == microseconds {
        [per_token, tokens, BigInt::one()]
    } else {
        [per_token.clone(), tokens * per_token, microseconds]
    }
}

#[derive(Clone, PartialEq)]
pub struct Quota {
    pub per_token: BigInt,
    pub burst: BigInt,
}

impl Quota {
    pub fn allowance(&self) -> BigInt {
        &self.per_token * &self.burst
    }

    pub fn pack(&self) -> BigInt {
        let width = self.burst.bits();
        ((&self.per_token << width) + &self.burst) * 64 + width
    }

    pub fn unpack(cell: &BigInt) -> Self {
        let (both, width) = cell.div_rem(&64.into());
        let (per_token, burst) = both.div_rem(&(BigInt::one() << small(&width)));
        Self { per_token, burst }
    }
}

/// There are `ticks` in every `microseconds`.
pub struct Scale {
    pub ticks: BigInt,
    pub microseconds: BigInt,
}

impl Scale {
    pub fn ticks_in(&self, time: &BigInt) -> BigInt {
        time * &self.ticks / &self.microseconds
    }

    pub fn wait(&self, time: &BigInt, ticks: &BigInt) -> BigInt {
        let due = ((self.ticks_in(time) + ticks) * &self.microseconds).div_ceil(&self.ticks);
        (due - time).clamp(BigInt::zero(), power(62))
    }

    fn period(&self, milliseconds: &BigInt) -> BigInt {
        let ticks: BigInt = milliseconds * 1000 * &self.ticks;
        ticks.div_ceil(&self.microseconds).min(power(62))
    }

    pub fn quota(&self, rate: &[BigInt]) -> Result<Quota, Reply> {
        check(rate)?;
        let (limit, period, burst) = (&rate[0], self.period(&rate[1]), rate[2].clone());
        let per_token = period.div_ceil(limit);
        if period == power(62) || &per_token * &burst > power(45) {
            return Err(words("error too_long"));
        }
        let taken = &per_token * limit;
        if &taken - self.ticks_in(&(&rate[1] * 1000)) > &taken / 10 {
            return Err(words("error too_fast"));
        }
        Ok(Quota { per_token, burst })
    }

    /// A limit and a period that come to this many ticks for a token.
    pub fn pace(&self, per_token: &BigInt, first_period: &BigInt) -> [BigInt; 2] {
        let usual = [1000, 60_000, 3_600_000, 86_400_000].map(BigInt::from);
        for milliseconds in [first_period].into_iter().chain(&usual) {
            let limit = self.period(milliseconds).div_ceil(per_token);
            if self.period(milliseconds).div_ceil(&limit) == *per_token {
                return [limit, milliseconds.clone()];
            }
        }
        let microseconds = self.wait(&BigInt::zero(), per_token);
        let divisor = microseconds.gcd(&1000.into());
        [1000 / &divisor, microseconds / divisor]
    }
}
