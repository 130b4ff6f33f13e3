//! The rate limiter's exports.
//!
//! Three arguments recur. `bits` is a handle's own rate, or zero to follow the table's. `given` is
//! the caller's time in microseconds, or negative for the wall clock. `read` is the wall clock if
//! JavaScript has read it already, or NaN. A key comes as its `length` and its first 16 bytes,
//! `a` to `d`.

use atomic_array_core::Cells;
use atomic_array_core::limiter::{Clock, Decision, Limiter, Rate, RateError};

use super::numbers::{amount, outcome, parameter, size_or_error, view_exports};
use super::{host, key};
use crate::runtime::export;

#[inline(always)]
fn rate(limit: f64, period: f64, burst: f64) -> Rate {
    Rate {
        limit: parameter(limit),
        per_milliseconds: parameter(period),
        burst: parameter(burst),
    }
}

/// Converts a time to whole microseconds, rounding down. A negative time or NaN becomes zero.
/// The cast goes through `i64`, which is quicker in wasm.
#[inline(always)]
fn time(microseconds: f64) -> u64 {
    (microseconds as i64).max(0) as u64
}

/// The clock for a call. A negative `given` selects the wall clock, whose reading is `read`.
/// If `read` is NaN, the host is asked when the core needs the time.
#[inline(always)]
fn clock(given: f64, read: f64) -> Clock<impl Fn() -> u64> {
    let wall_clock = move || {
        time(if read.is_nan() {
            host::wall_clock()
        } else {
            read
        })
    };
    Clock::given_or((given >= 0.0).then_some(time(given)), wall_clock)
}

/// The limiter with a handle's own rate, which `bits_as_double` has encoded.
#[inline(always)]
fn view(cells: Cells<'_>, bits: f64) -> Limiter<'_> {
    let bits = if bits < 0.0 {
        bits.to_bits()
    } else {
        time(bits)
    };
    Limiter::reopen(cells).with_rate_bits(bits)
}

/// Encodes the core's `rate_bits` exactly. Most are below 2^53. The others have their top bit
/// set, and go as the negative double with those very bits. That is never NaN, because the
/// core's field of tokens, which overlaps the double's exponent, is at most 999,999.
#[inline(always)]
fn bits_as_double(bits: u64) -> f64 {
    if bits.cast_signed() < 0 {
        f64::from_bits(bits)
    } else {
        bits as f64
    }
}

/// Encodes a result as its number, or an error as −1 − (code + 16 × parameter). The JavaScript
/// engine's errors.mjs decodes it.
#[inline(always)]
pub fn number_or_error(result: Result<u64, RateError>) -> f64 {
    match result {
        Ok(number) => number as f64,
        Err(RateError::Invalid(parameter)) => -1.0 - 16.0 * f64::from(parameter as u8),
        Err(RateError::TooFast) => -2.0,
        Err(_) => -3.0,
    }
}

/// Encodes a decision: the tokens that remain if it is allowed, minus the wait in milliseconds
/// if it is denied, and NaN if it is impossible.
#[inline(always)]
fn number(decision: Decision) -> f64 {
    match decision {
        Decision::Allowed { remaining } => remaining as i64 as f64,
        Decision::Denied {
            retry_after_milliseconds,
        } => -(retry_after_milliseconds.max(1) as f64),
        Decision::Impossible => f64::NAN,
    }
}

export! {
    /// The number of cells that a limiter with these parameters needs.
    pub fn limiter_size_for(keys: f64, limit: f64, period: f64, burst: f64) -> f64 {
        size_or_error(Limiter::size_for(parameter(keys), rate(limit, period, burst)))
    }
}

view_exports! {
    /// Lays a limiter over zeroed cells, or checks the one that is there.
    fn limiter_lay_over(cells, keys: f64, limit: f64, period: f64, burst: f64, seed: u64) -> f64 {
        outcome(Limiter::lay_over(cells, parameter(keys), rate(limit, period, burst), seed))
    }

    /// Checks that the cells hold a limiter.
    fn limiter_open(cells) -> f64 {
        outcome(Limiter::open(cells))
    }

    /// Answers the keys, the limit, the period and the burst.
    fn limiter_parameters(cells, bits: f64) {
        let (keys, rate) = (view(cells, bits).keys(), view(cells, bits).rate());
        host::answer(keys as f64);
        host::answer(rate.limit as f64);
        host::answer(rate.per_milliseconds as f64);
        host::answer(rate.burst as f64);
    }

    /// Changes the table's rate, and converts each key's debt to it.
    fn limiter_set_rate(cells, limit: f64, period: f64, burst: f64, given: f64, read: f64) -> f64 {
        let changed = Limiter::reopen(cells).set_rate_at(rate(limit, period, burst), clock(given, read));
        number_or_error(changed.map(|()| 0))
    }

    /// Answers the `bits` of a handle with this rate. Returns zero, or an error.
    fn limiter_with_rate(cells, limit: f64, period: f64, burst: f64) -> f64 {
        let limiter = Limiter::reopen(cells).with_rate(rate(limit, period, burst));
        number_or_error(limiter.map(|limiter| {
            host::answer(bits_as_double(limiter.rate_bits()));
            0
        }))
    }

    /// Takes tokens from a key. If `takes` is false, it only says what a take would answer.
    fn limiter_decide(cells, length: usize, a: key::Part, b: key::Part, c: key::Part, d: key::Part, cost: f64, given: f64, read: f64, bits: f64, takes: bool) -> f64 {
        let (limiter, clock) = (view(cells, bits), clock(given, read));
        let (hash, cost) = (key::hash(length, [a, b, c, d], limiter.seed()), amount(cost));
        number(if takes { limiter.attempt(hash, cost, clock) } else { limiter.preview(hash, cost, clock) }.into())
    }

    /// As `limiter_decide`, with a wait of up to `max_wait`. Answers the numbers of the report,
    /// and returns its verdict.
    fn limiter_reserve(cells, length: usize, a: key::Part, b: key::Part, c: key::Part, d: key::Part, cost: f64, given: f64, read: f64, bits: f64, max_wait: f64, takes: bool) -> u32 {
        let limiter = view(cells, bits);
        let hash = key::hash(length, [a, b, c, d], limiter.seed());
        let (cost, clock) = (amount(cost), clock(given, read));
        let report = if takes { limiter.reserve(hash, cost, time(max_wait), clock) } else { limiter.preview(hash, cost, clock) };
        host::answer(report.remaining as f64);
        host::answer(report.retry_after_microseconds as f64);
        host::answer(report.reset_after_microseconds as f64);
        report.verdict as u32
    }

    /// Gives tokens back.
    fn limiter_refund(cells, length: usize, a: key::Part, b: key::Part, c: key::Part, d: key::Part, cost: f64, given: f64, read: f64, bits: f64) {
        let limiter = view(cells, bits);
        let hash = key::hash(length, [a, b, c, d], limiter.seed());
        limiter.refund(hash, parameter(cost), limiter.time(clock(given, read)));
    }

    /// Gives a key its whole burst back.
    fn limiter_reset(cells, length: usize, a: key::Part, b: key::Part, c: key::Part, d: key::Part) {
        let limiter = Limiter::reopen(cells);
        limiter.reset(key::hash(length, [a, b, c, d], limiter.seed()));
    }

    /// Forgets every key, and every time that the table has seen.
    fn limiter_clear(cells) {
        Limiter::reopen(cells).clear();
    }

    /// How many keys are short of their whole burst.
    fn limiter_active_keys(cells, given: f64, read: f64) -> f64 {
        let limiter = Limiter::reopen(cells);
        limiter.active_keys(limiter.time(clock(given, read))) as f64
    }
}
