//! The steps on limiters. Each opens the array anew.

use std::time::Duration;

use atomic_array::{AtomicArray, Decision, Limiter, LimiterAt, Report};

use crate::structures::{done, explain, explain_rate, keys, rate};
use crate::text::{Number, Reply, list};

/// From its high and low half.
fn time(halves: &[u64]) -> u64 {
    match halves[0] as i64 {
        ..0 => 0,
        0 => halves[1],
        _ => u64::MAX,
    }
}

fn with_rate(limiter: Limiter, own: &[u64]) -> Result<Limiter, String> {
    match own[0] {
        0 => Ok(limiter),
        _ => limiter.with_rate(rate(own)).map_err(explain_rate),
    }
}

fn reported(report: Report) -> Reply {
    let (retry, reset) = (report.retry_after(), report.reset_after());
    list([
        report.verdict as u128,
        report.remaining.into(),
        retry.as_micros(),
        reset.as_micros(),
    ])
}

fn on_handle(limiter: &Limiter, name: &str, a: &[u64]) -> Reply {
    let limiter = match a[1..3] {
        [u64::MAX, u64::MAX] => LimiterAt::from(limiter),
        _ => limiter.at(time(&a[1..])),
    };
    match name {
        "attempt" => reported(limiter.attempt(&keys(&a[6..])[0], a[0])),
        "attempt_all" => {
            let keys = keys(&a[6..]);
            reported(Limiter::attempt_all(
                keys.iter().map(|key| (limiter, key, a[0])),
            ))
        }
        "reserve" => limiter
            .reserve(&keys(&a[7..])[0], a[0], Duration::from_micros(a[6]))
            .map_or_else(reported, |wait| list([0, wait.as_micros()])),
        "refund" => {
            limiter.refund(&keys(&a[6..])[0], a[0]);
            Ok(String::new())
        }
        _ => panic!("unknown step limiter_{name}"),
    }
}

pub fn perform<T: Number>(array: &AtomicArray<T>, name: &str, a: &[u64]) -> Reply {
    let open = || Limiter::open(array).map_err(explain);
    let key = |position: usize| keys(&a[position..]).remove(0);
    let time = |position: usize| time(&a[position..]);
    let decision = match name {
        "size_for" => return list([Limiter::size_for(a[0], rate(&a[1..])).map_err(explain)?]),
        "lay_over" => return done(Limiter::lay_over(array, a[0], rate(&a[1..]))),
        "open" => return done(Limiter::open(array)),
        "active_keys" => return list([open()?.active_keys()]),
        "active_keys_at" => return list([open()?.active_keys_at(time(0))]),
        "reset" => return open().map(|it| it.reset(key(0))).map(|()| String::new()),
        "clear" => return open().map(|it| it.clear()).map(|()| String::new()),
        "set_rate" => {
            return open()?
                .set_rate(rate(a))
                .map(|()| String::new())
                .map_err(explain_rate);
        }
        "set_rate_at" => {
            let changed = open()?.at(time(3)).set_rate(rate(a));
            return changed.map(|()| String::new()).map_err(explain_rate);
        }
        "rate" => {
            let limiter = with_rate(open()?, a)?;
            let rate = limiter.rate();
            return list([
                limiter.keys(),
                rate.limit,
                rate.per_milliseconds,
                rate.burst,
            ]);
        }
        "take" => open()?.take(key(1), a[0]),
        "take_at" => open()?.take_at(key(3), a[0], time(1)),
        "take_unkeyed" => open()?.take_unkeyed(a[0]),
        "take_unkeyed_at" => open()?.take_unkeyed_at(a[0], time(1)),
        "peek" => open()?.peek(key(1), a[0]),
        "peek_at" => open()?.peek_at(key(3), a[0], time(1)),
        _ => return on_handle(&with_rate(open()?, &a[3..])?, name, a),
    };
    Ok(match decision {
        Decision::Allowed { remaining } => format!(" allowed {remaining}"),
        Decision::Denied {
            retry_after_milliseconds,
        } => format!(" denied {retry_after_milliseconds}"),
        Decision::Impossible => " impossible".into(),
    })
}
