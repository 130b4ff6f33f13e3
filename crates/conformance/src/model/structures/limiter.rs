//! The limiter's steps and what they mean.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

use super::header::{Layout, Parameter, Plan};
use super::rate;
pub use super::table::SEED;
use super::table::{Report, Table, Verdict};
use crate::key::Key;
use crate::model::reply::{Outcome, Reply, done, list, one, with_number, words};
use crate::model::row::Kind::{self, Count, Natural, Time};
use crate::model::row::{Row, making, whole};
use crate::model::state::State;

const PARAMETERS: &[Kind] = &[Count, Count, Count, Count];
/// A cost, a time, and a handle's own rate, whose limit is 0 if it has none. A runner takes
/// the time −1 for the wall clock, which the model lacks.
const HANDLE: &[Kind] = &[Natural, Time, Count, Count, Count];

/// A report is its verdict's place, the remaining tokens and the two waits. A reservation
/// that is granted gives 0 and its wait.
#[rustfmt::skip]
pub const OPERATIONS: &[Row] = &[
    making("limiter_new", PARAMETERS, |s, a| LAYOUT.create(s, plan(a)?)),
    whole("limiter_size_for", PARAMETERS, |_, a| one(plan(a)?.size)),
    whole("limiter_lay_over", PARAMETERS, |s, a| LAYOUT.lay_over(&mut s.array, plan(a)?)),
    whole("limiter_open", &[], |s, _| LAYOUT.open(&s.array).and(done())),
    whole("limiter_rate", &[Count; 3], |s, a| list(open(s)?.with_rate(a)?.parameters())),
    whole("limiter_set_rate", &[Count; 3], |s, a| open(s)?.set_rate(a).and(done())),
    whole("limiter_take_at", &[Natural, Time], |s, a| decide(s, a, true)).then_keys(),
    whole("limiter_take_unkeyed_at", &[Natural, Time], |s, a| decide(s, a, true)),
    whole("limiter_peek_at", &[Natural, Time], |s, a| decide(s, a, false)).then_keys(),
    whole("limiter_attempt", HANDLE, attempt_all).then_keys(),
    whole("limiter_attempt_all", HANDLE, attempt_all).then_keys(),
    whole("limiter_reserve", &[Natural, Time, Count, Count, Count, Count], reserve).then_keys(),
    whole("limiter_refund", &[Count, Time, Count, Count, Count], refund).then_keys(),
    whole("limiter_reset", &[], |s, a| open(s).map(|mut it| it.reset(Some(&key(a)))).and(done())).then_keys(),
    whole("limiter_clear", &[], |s, _| open(s).map(|mut it| it.reset(None)).and(done())),
    whole("limiter_active_keys_at", &[Time], |s, a| one(open(s)?.active_keys(&a[0]))),
];

pub const LAYOUT: Layout = Layout {
    kind: 1,
    parameters: &[
        Parameter::Keys,
        Parameter::Limit,
        Parameter::Period,
        Parameter::Burst,
    ],
    fields: 8,
    replan: plan,
};

/// A runner's seed is random. Until a case replaces it, the model's is 1.
fn plan(parameters: &[BigInt]) -> Result<Plan, Reply> {
    let (keys, rate) = (&parameters[0], &parameters[1..4]);
    Parameter::Keys.require(keys.is_positive())?;
    rate::check(rate)?;
    let seed = parameters.get(4).cloned().unwrap_or(BigInt::one());
    let fields = [&parameters[..4], &[seed], &rate::derive(rate)].concat();
    Plan::new(fields, 16 + 16 * keys.div_ceil(&5.into()))
}

fn open(state: &mut State) -> Result<Table<'_>, Reply> {
    let fields = LAYOUT.open(&state.array)?;
    Ok(Table::new(&mut state.array, &fields))
}

fn key(numbers: &[BigInt]) -> Key {
    Key::read_all(numbers).pop().unwrap_or(Key::text(""))
}

fn reported(report: Report) -> Outcome {
    let verdict = (report.verdict as u8).into();
    list(vec![
        verdict,
        report.remaining,
        report.retry_after,
        report.reset_after,
    ])
}

fn decide(state: &mut State, a: &[BigInt], is_taking: bool) -> Outcome {
    let report = open(state)?.reserve(&key(&a[2..]), &a[0], &a[1], &BigInt::zero(), is_taking);
    Ok(match report.verdict {
        Verdict::Granted => with_number("ok allowed", report.remaining),
        Verdict::TooCostly => words("ok impossible"),
        _ => with_number("ok denied", report.retry_after.div_ceil(&1000.into())),
    })
}

fn attempt_all(state: &mut State, a: &[BigInt]) -> Outcome {
    let (mut table, keys) = (open(state)?.with_rate(&a[2..5])?, Key::read_all(&a[5..]));
    let mut grants = Vec::new();
    for key in &keys {
        let report = table.reserve(key, &a[0], &a[1], &BigInt::zero(), true);
        if report.verdict != Verdict::Granted {
            keys[..grants.len()]
                .iter()
                .for_each(|key| table.refund(key, &a[0], &a[1]));
            return reported(report);
        }
        grants.push(report);
    }
    let tightest = grants.into_iter().min_by_key(|it| it.remaining.clone());
    tightest.map_or(list(vec![BigInt::zero(); 4]), reported)
}

fn reserve(state: &mut State, a: &[BigInt]) -> Outcome {
    let mut table = open(state)?.with_rate(&a[2..5])?;
    match table.reserve(&key(&a[6..]), &a[0], &a[1], &a[5], true) {
        report if report.verdict == Verdict::Granted => list(vec![0.into(), report.retry_after]),
        denial => reported(denial),
    }
}

fn refund(state: &mut State, a: &[BigInt]) -> Outcome {
    open(state)?
        .with_rate(&a[2..5])?
        .refund(&key(&a[5..]), &a[0], &a[1]);
    done()
}
