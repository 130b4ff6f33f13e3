//! The limiter's promises as the manual states them, over random orders of calls and times.
//! Nothing here knows of ticks or slots.

use anyhow::{Result, ensure};

use super::script::{SECOND, START, Script, Writer};
use crate::step::step;

pub const ALL: [Writer; 4] = [
    ("a crowd of keys, with times in any order", crowd),
    ("refunds, resets and changes of rate in any order", few),
    ("a change of rate keeps each key's spent tokens", changes),
    (
        "a rate in bytes is kept within 1%, and never exceeded",
        bytes,
    ),
];

/// Limits for each second, with their bursts. The table starts with the first.
const RATES: [(i128, i128); 4] = [(5, 3), (4, 2), (10, 8), (1, 2)];

/// What one key got. A token is counted as the time that it takes to come back.
#[derive(Clone, Default)]
struct Account {
    /// When each grant was due, and its worth.
    grants: Vec<(i128, i128)>,
    given_back: i128,
}

impl Account {
    /// Between any two of its times it may have a burst, the time between, and what was given back.
    fn keeps_to(&mut self, burst: i128) -> bool {
        self.grants.sort_unstable();
        (0..self.grants.len()).all(|first| {
            let (start, mut worth) = (self.grants[first].0, 0);
            self.grants[first..].iter().all(|(due, more)| {
                worth += more;
                worth <= burst + due - start + self.given_back
            })
        })
    }
}

fn burst_worth((limit, burst): (i128, i128)) -> i128 {
    burst * SECOND / limit
}

/// Mostly on time, often late by up to a minute and a half, and now and then a day ahead.
fn any_time(script: &mut Script, now: i128) -> i128 {
    match script.rng.u8(..100) {
        0 => now + 86_400 * SECOND,
        1..10 => now - script.rng.i128(0..90 * SECOND),
        10..40 => now - script.rng.i128(0..SECOND),
        _ => now,
    }
}

fn look(script: &mut Script, key: usize, time: i128) -> Result<()> {
    let before = script.model.array.clone();
    script.ask(step!("limiter_peek_at 1 {time} '{key}'"));
    script.ask(step!("limiter_attempt 0 {time} 0 0 0 '{key}'"));
    script.ask(step!("limiter_active_keys_at {time}"));
    script.ask(step!("limiter_rate 0 0 0"));
    ensure!(
        script.model.array == before,
        "a look at {time} changes a cell"
    );
    Ok(())
}

/// Reserves at the handle's `own` rate, or if that is zeros at the table's. A denial is
/// sometimes repeated at its retry time, and must then be granted. Gives when a grant is due.
fn reserve(
    script: &mut Script,
    key: usize,
    cost: i128,
    mut time: i128,
    own: &str,
    may_wait: bool,
) -> Result<Option<i128>> {
    let max_wait = [0, 0, SECOND / 2, 5 * SECOND][script.rng.usize(..4)] * i128::from(may_wait);
    let step = |time| step!("limiter_reserve {cost} {time} {own} {max_wait} '{key}'");
    let mut reply = script.numbers(step(time))?;
    if reply[0] != 0 && script.rng.u8(..8) == 0 {
        time += reply[2];
        reply = script.numbers(step(time))?;
        ensure!(reply[0] == 0, "a retry at {time} gives {reply:?}");
    }
    ensure!(reply[0] != 0 || reply[1] <= max_wait, "a wait is too long");
    Ok((reply[0] == 0).then(|| time + reply[1]))
}

/// Two hundred keys on sixteen slots, of which a few are greedy.
fn crowd(script: &mut Script) -> Result<()> {
    script.expect(step!("limiter_new 5 5 1000 3"), "ok")?;
    let (mut accounts, mut now) = (vec![Account::default(); 200], START);
    for _ in 0..250 {
        now += script.rng.i128(0..50_000);
        let among = [4, accounts.len()][script.rng.usize(..2)];
        let (key, cost) = (script.rng.usize(..among), script.rng.i128(1..=3));
        let time = any_time(script, now);
        if script.rng.u8(..20) == 0 {
            look(script, key, time)?;
        }
        let due = reserve(script, key, cost, time, "0 0 0", true)?;
        accounts[key]
            .grants
            .extend(due.map(|due| (due, cost * SECOND / 5)));
    }
    let granted: usize = accounts.iter().map(|it| it.grants.len()).sum();
    ensure!((20..230).contains(&granted), "{granted} of 250 are granted");
    let burst = burst_worth(RATES[0]);
    ensure!(
        accounts.iter_mut().all(|it| it.keeps_to(burst)),
        "a key got too much"
    );
    Ok(())
}

/// Three keys, which each have a slot.
fn few(script: &mut Script) -> Result<()> {
    script.expect(step!("limiter_new 5 5 1000 3"), "ok")?;
    let (mut accounts, mut now) = ([(); 3].map(|()| Account::default()), START);
    let (mut table, mut longest) = (RATES[0], burst_worth(RATES[0]));
    // A reset forgives the reservations that are still to come, so a case has only one of the two.
    let may_wait = script.rng.bool();
    // Each change may add a burst, so the cases without any are held to a tighter bound.
    let may_change = script.rng.bool();
    for _ in 0..200 {
        now += script.rng.i128(0..200_000);
        let (key, cost) = (script.rng.usize(..3), script.rng.i128(1..=2));
        let (time, other) = (any_time(script, now), RATES[script.rng.usize(..4)]);
        let (rate, own) = match script.rng.u8(..5) {
            0 => (other, format!("{} 1000 {}", other.0, other.1)),
            _ => (table, "0 0 0".to_owned()),
        };
        longest = longest.max(burst_worth(rate));
        match script.rng.u8(..60) {
            0 if !may_wait => {
                script.expect(step!("limiter_reset '{key}'"), "ok")?;
                accounts[key].given_back += longest;
            }
            1..4 if may_change => {
                let (limit, burst) = other;
                script.expect(
                    step!("limiter_set_rate_at {limit} 1000 {burst} {time}"),
                    "ok",
                )?;
                for account in &mut accounts {
                    account.given_back += longest;
                }
                table = other;
            }
            4..8 => {
                script.expect(step!("limiter_refund {cost} {time} {own} '{key}'"), "ok")?;
                accounts[key].given_back += cost * SECOND / rate.0;
            }
            8..12 => look(script, key, time)?,
            _ => {
                let due = reserve(script, key, cost, time, &own, may_wait)?;
                accounts[key]
                    .grants
                    .extend(due.map(|due| (due, cost * SECOND / rate.0)));
            }
        }
    }
    ensure!(
        accounts.iter().all(|it| !it.grants.is_empty()),
        "a key got nothing"
    );
    ensure!(
        accounts.iter_mut().all(|it| it.keeps_to(longest)),
        "a key got too much"
    );
    Ok(())
}

/// Eight keys spend at random, and the rate keeps changing to any other. In half of the cases a
/// ninth key has a rate of its own, and the others may then gain when the rate falls.
fn changes(script: &mut Script) -> Result<()> {
    const OWN: &str = "7 60000 9";
    script.expect(step!("limiter_new 5 100 60000 20"), "ok")?;
    let (has_own_rate, mut burst, mut now) = (script.rng.bool(), 20, START);
    let remaining = |script: &mut Script, key: usize, own: &str, time: i128| {
        let report = script.numbers(step!("limiter_attempt 0 {time} {own} '{key}'"))?;
        anyhow::Ok(report[1])
    };
    for _ in 0..8 {
        for _ in 0..6 {
            now += script.rng.i128(0..SECOND) >> script.rng.u8(..20);
            let (key, cost) = (script.rng.usize(..8), script.rng.i128(1..=burst));
            script.ask(step!("limiter_take_at {cost} {now} '{key}'"));
        }
        if has_own_rate {
            script.ask(step!("limiter_attempt 1 {now} {OWN} '8'"));
        }
        let spent = (0..8).map(|key| Ok(burst - remaining(script, key, "0 0 0", now)?));
        let spent = spent.collect::<Result<Vec<_>>>()?;
        let own_tokens = remaining(script, 8, OWN, now)?;

        let period = [1000, 60_000, 3_600_000][script.rng.usize(..3)];
        let limit = script.rng.i128(1..2000);
        burst = script.rng.i128(1..60);
        script.expect(
            step!("limiter_set_rate_at {limit} {period} {burst} {now}"),
            "ok",
        )?;

        for (key, spent) in spent.into_iter().enumerate() {
            let (due, left) = (
                (burst - spent).max(0),
                remaining(script, key, "0 0 0", now)?,
            );
            ensure!(
                left == due || has_own_rate && left > due,
                "a key that had spent {spent} has {left} of {burst}"
            );
            if left == 0 {
                let wait = script.numbers(step!("limiter_attempt 1 {now} 0 0 0 '{key}'"))?[2];
                ensure!(
                    wait <= 1000 * period / limit + 1,
                    "an empty key waits {wait}"
                );
            }
        }
        let left = remaining(script, 8, OWN, now)?;
        ensure!(left >= own_tokens, "{left} of {own_tokens} tokens are left");
    }
    Ok(())
}

/// A table for 100 MB a second is set to rates from a tenth to ten times that. A key spends its
/// burst and then queues packets, so the wait for the last one shows the rate that it gets.
fn bytes(script: &mut Script) -> Result<()> {
    const FIRST: i128 = 100_000_000;
    const BURST: i128 = 1_000_000;
    script.expect(step!("limiter_new 5 {FIRST} 1000 {BURST}"), "ok")?;
    for round in 0..6 {
        let limit = match round {
            0 => FIRST / 10 + 1,
            1 => FIRST * 10,
            _ => script.rng.i128(FIRST / 10..=FIRST << (round - 2)),
        };
        let (rate, now) = (format!("{limit} 1000 {BURST}"), START + round * SECOND);
        let own = if script.rng.bool() {
            script.expect(step!("limiter_set_rate_at {rate} {now}"), "ok")?;
            "0 0 0"
        } else {
            &rate
        };
        let mut reserve =
            |cost| script.numbers(step!("limiter_reserve {cost} {now} {own} {SECOND} 'a'"));
        ensure!(reserve(BURST)? == [0, 0], "a rested key lacks its burst");
        let (mut queued, mut wait) = (0, 0);
        for cost in [1000, 1500, 1501, 9000, 65_536, 300_007, 1001] {
            (queued, wait) = (queued + cost, reserve(cost)?[1]);
        }
        let exact = queued as f64 * SECOND as f64 / limit as f64;
        ensure!(
            (exact..=exact / 0.99 + 1.0).contains(&(wait as f64)),
            "{queued} bytes at {limit} a second take {wait} µs"
        );
    }
    Ok(())
}

#[test]
fn an_overdrawn_account_is_caught() {
    let (grants, given_back) = (vec![(9, 3), (0, 3), (11, 3)], 0);
    let mut account = Account { grants, given_back };
    assert!(account.keeps_to(4) && !account.keeps_to(3));
}

#[test]
fn the_model_keeps_them_with_many_seeds() {
    for (seed, (name, write)) in (0..60).flat_map(|seed| ALL.map(|each| (seed, each))) {
        Script::write(&format!("{name}, seed {seed}"), seed, write).unwrap();
    }
}
