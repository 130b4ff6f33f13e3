//! The limiter's steps. The core gives their replies.

use atomic_array_core::limiter::{Clock, Decision, Limiter, Rate, Report, Verdict};
use num_bigint::BigInt;
use num_traits::{ToPrimitive, Zero};

use super::header::Layout;
use super::reference::{allocate, clamped, on_cells};
use crate::key::Key;
use crate::model::reply::{Outcome, Reply, done, list, one, with_number, words};
use crate::model::row::Kind::{self, Count, Natural, Time};
use crate::model::row::{Row, making, whole};
use crate::model::state::State;

/// The number of keys, and then a rate: the limit, the period and the burst.
const PARAMETERS: &[Kind] = &[Count, Count, Count, Count];
/// A cost, a time, and a handle's own rate, whose limit is 0 if it has none. A runner takes
/// the time −1 for the wall clock, which the model lacks.
const HANDLE: &[Kind] = &[Natural, Time, Count, Count, Count];

/// A report is its verdict's code, the remaining tokens and the two waits. A reservation
/// that is granted gives 0 and its wait.
#[rustfmt::skip]
pub const OPERATIONS: &[Row] = &[
    making("limiter_new", PARAMETERS, |s, a| allocate(s, size_for(a)?).and_then(|_| lay_over(s, a))),
    whole("limiter_size_for", PARAMETERS, |_, a| one(size_for(a)?)),
    whole("limiter_lay_over", PARAMETERS, lay_over),
    whole("limiter_open", &[], |s, a| on_limiter(s, a, |_, _| done())),
    whole("limiter_rate", &[Count; 3], |s, a| on_limiter(s, a, parameters)),
    whole("limiter_set_rate_at", &[Count, Count, Count, Time], |s, a| on_limiter(s, a, set_rate)),
    whole("limiter_take_at", &[Natural, Time], |s, a| on_limiter(s, a, take)).then_keys(),
    whole("limiter_take_unkeyed_at", &[Natural, Time], |s, a| on_limiter(s, a, take)),
    whole("limiter_peek_at", &[Natural, Time], |s, a| on_limiter(s, a, peek)).then_keys(),
    whole("limiter_attempt", HANDLE, |s, a| on_limiter(s, a, attempt_all)).then_keys(),
    whole("limiter_attempt_all", HANDLE, |s, a| on_limiter(s, a, attempt_all)).then_keys(),
    whole("limiter_reserve", &[Natural, Time, Count, Count, Count, Count], |s, a| on_limiter(s, a, reserve)).then_keys(),
    whole("limiter_refund", &[Count, Time, Count, Count, Count], |s, a| on_limiter(s, a, refund)).then_keys(),
    whole("limiter_reset", &[], |s, a| on_limiter(s, a, reset)).then_keys(),
    whole("limiter_clear", &[], |s, a| on_limiter(s, a, clear)),
    whole("limiter_active_keys_at", &[Time], |s, a| on_limiter(s, a, active_keys)),
];

pub const LAYOUT: Layout = Layout {
    kind: 1,
    parameters: 4,
    fields: 8,
};

/// The index of the cell that holds the seed of the keys' hashes.
pub const SEED: usize = 6;

/// The model has no wall clock, so every time is given.
type GivenClock = Clock<fn() -> u64>;

fn rate(numbers: &[BigInt]) -> Rate {
    Rate {
        limit: clamped(&numbers[0]),
        per_milliseconds: clamped(&numbers[1]),
        burst: clamped(&numbers[2]),
    }
}

/// A negative cost is impossible, as one above the burst is.
fn cost(number: &BigInt) -> u64 {
    number.to_u64().unwrap_or(u64::MAX)
}

fn clock(time: &BigInt) -> GivenClock {
    Clock::Given(clamped(time))
}

/// The hash of a step's one key. A step without a key uses the empty key.
fn hash(limiter: Limiter, numbers: &[BigInt]) -> u64 {
    let key = Key::read_all(numbers).pop().unwrap_or(Key::text(""));
    key.hash(limiter.seed())
}

/// A limit of 0 stands for the table's own rate.
fn with_rate<'a>(limiter: Limiter<'a>, own: &[BigInt]) -> Result<Limiter<'a>, Reply> {
    if own[0].is_zero() {
        return Ok(limiter);
    }
    Ok(limiter.with_rate(rate(own))?)
}

fn size_for(a: &[BigInt]) -> Result<usize, Reply> {
    Ok(Limiter::size_for(clamped(&a[0]), rate(&a[1..]))?)
}

/// A runner's seed is random. Until a case replaces it, the model's seed is 1.
fn lay_over(state: &mut State, a: &[BigInt]) -> Outcome {
    on_cells(state, |cells| {
        Limiter::lay_over(cells, clamped(&a[0]), rate(&a[1..]), 1)?;
        done()
    })
}

/// Opens the current array as a limiter, and runs `step` on it with the arguments `a`.
fn on_limiter(state: &mut State, a: &[BigInt], step: fn(Limiter, &[BigInt]) -> Outcome) -> Outcome {
    on_cells(state, |cells| step(Limiter::open(cells)?, a))
}

fn parameters(limiter: Limiter, own: &[BigInt]) -> Outcome {
    let (keys, rate) = (limiter.keys(), with_rate(limiter, own)?.rate());
    let numbers = [keys, rate.limit, rate.per_milliseconds, rate.burst];
    list(numbers.map(BigInt::from).into())
}

fn set_rate(limiter: Limiter, a: &[BigInt]) -> Outcome {
    limiter.set_rate_at(rate(a), clock(&a[3]))?;
    done()
}

fn decided(decision: Decision) -> Outcome {
    Ok(match decision {
        Decision::Allowed { remaining } => with_number("ok allowed", remaining),
        Decision::Denied {
            retry_after_milliseconds,
        } => with_number("ok denied", retry_after_milliseconds),
        Decision::Impossible => words("ok impossible"),
    })
}

fn reported(report: Report) -> Outcome {
    let numbers = [
        report.verdict as u64,
        report.remaining,
        report.retry_after_microseconds,
        report.reset_after_microseconds,
    ];
    list(numbers.map(BigInt::from).into())
}

fn take(limiter: Limiter, a: &[BigInt]) -> Outcome {
    decided(limiter.take(hash(limiter, &a[2..]), cost(&a[0]), clamped(&a[1])))
}

fn peek(limiter: Limiter, a: &[BigInt]) -> Outcome {
    decided(limiter.peek(hash(limiter, &a[2..]), cost(&a[0]), clamped(&a[1])))
}

/// Takes from each key in turn. The first denial refunds the earlier keys, and the reply is
/// then the denial with the longest wait among the remaining keys.
/// If every key is granted, the reply is the report with the fewest tokens left.
fn attempt_all(limiter: Limiter, a: &[BigInt]) -> Outcome {
    let (limiter, cost, clock) = (with_rate(limiter, &a[2..5])?, cost(&a[0]), clock(&a[1]));
    let mut grants = Vec::new();
    let keys = Key::read_all(&a[5..]);
    let mut hashes = keys.iter().map(|key| key.hash(limiter.seed()));
    while let Some(hash) = hashes.next() {
        let report = limiter.attempt(hash, cost, clock);
        if !report.is_allowed() {
            for (hash, _) in grants {
                limiter.refund(hash, cost, limiter.time(clock));
            }
            let untried = hashes.map(|hash| limiter.preview(hash, cost, clock));
            return reported(untried.fold(report, Report::or_longer_wait));
        }
        grants.push((hash, report));
    }
    let reports = grants.into_iter().map(|(_, report)| report);
    let tightest = reports.min_by_key(|report| report.remaining);
    reported(tightest.unwrap_or(Report::bare(Verdict::Granted)))
}

fn reserve(limiter: Limiter, a: &[BigInt]) -> Outcome {
    let (limiter, hash) = (with_rate(limiter, &a[2..5])?, hash(limiter, &a[6..]));
    let report = limiter.reserve(hash, cost(&a[0]), clamped(&a[5]), clock(&a[1]));
    if report.is_allowed() {
        return list(vec![0.into(), report.retry_after_microseconds.into()]);
    }
    reported(report)
}

fn refund(limiter: Limiter, a: &[BigInt]) -> Outcome {
    let (limiter, now) = (with_rate(limiter, &a[2..5])?, limiter.time(clock(&a[1])));
    limiter.refund(hash(limiter, &a[5..]), clamped(&a[0]), now);
    done()
}

fn reset(limiter: Limiter, key: &[BigInt]) -> Outcome {
    limiter.reset(hash(limiter, key));
    done()
}

fn clear(limiter: Limiter, _: &[BigInt]) -> Outcome {
    limiter.clear();
    done()
}

fn active_keys(limiter: Limiter, a: &[BigInt]) -> Outcome {
    one(limiter.active_keys(clamped(&a[0])))
}
