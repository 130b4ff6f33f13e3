//! The rate limiter.

use core::cell::Cell;

use atomic_array_core::Cells;
use atomic_array_core::limiter::{Decision, Limiter, Rate};
use wasm_bindgen::prelude::wasm_bindgen;

use super::key;
use super::numbers::{amount, outcome, parameter, size_or_error, view_exports};

#[inline(always)]
fn rate(limit: f64, period: f64, burst: f64) -> Rate {
    Rate {
        limit: parameter(limit),
        per_milliseconds: parameter(period),
        burst: parameter(burst),
    }
}

/// Rounded down, and zero if negative or NaN. Signed conversions are the quicker ones.
#[inline(always)]
fn time(microseconds: f64) -> u64 {
    (microseconds as i64).max(0) as u64
}

/// The limiter, and a key's hash in it.
#[inline(always)]
fn with_key(cells: Cells<'_>, length: usize, start: [u32; 4]) -> (Limiter<'_>, u64) {
    let limiter = Limiter::reopen(cells);
    (limiter, key::hash(length, start, limiter.seed()))
}

/// The tokens that remain, or minus the wait, or NaN.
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

/// The cells that these parameters need.
#[wasm_bindgen]
pub fn limiter_size_for(keys: f64, limit: f64, period: f64, burst: f64) -> f64 {
    size_or_error(Limiter::size_for(
        parameter(keys),
        rate(limit, period, burst),
    ))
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

    /// Takes by a clock that has just said `now`. Infinity means that the core
    /// wants the clock read again, which is left to JavaScript because a fake
    /// clock could move the array.
    fn limiter_take(cells, length: usize, a: u32, b: u32, c: u32, d: u32, cost: f64, now: f64) -> f64 {
        let ((limiter, hash), readings) = (with_key(cells, length, [a, b, c, d]), Cell::new(0_u32));
        let clock = || {
            readings.set(readings.get() + 1);
            time(now)
        };
        match limiter.take_by(hash, amount(cost), clock) {
            Decision::Denied { .. } if readings.get() > 1 => f64::INFINITY,
            decision => number(decision),
        }
    }

    /// Takes at a given time.
    fn limiter_take_at(cells, length: usize, a: u32, b: u32, c: u32, d: u32, cost: f64, now: f64) -> f64 {
        let (limiter, hash) = with_key(cells, length, [a, b, c, d]);
        number(limiter.take(hash, amount(cost), time(now)))
    }

    /// What taking would answer.
    fn limiter_peek_at(cells, length: usize, a: u32, b: u32, c: u32, d: u32, cost: f64, now: f64) -> f64 {
        let (limiter, hash) = with_key(cells, length, [a, b, c, d]);
        number(limiter.peek(hash, amount(cost), time(now)))
    }

    /// Gives a key its whole burst back.
    fn limiter_reset(cells, length: usize, a: u32, b: u32, c: u32, d: u32) {
        let (limiter, hash) = with_key(cells, length, [a, b, c, d]);
        limiter.reset(hash);
    }

    /// How many keys are short of their whole burst.
    fn limiter_active_keys_at(cells, now: f64) -> f64 {
        Limiter::reopen(cells).active_keys(time(now)) as f64
    }
}
