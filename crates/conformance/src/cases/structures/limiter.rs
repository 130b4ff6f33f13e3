//! What a limiter promises over time.

use anyhow::{Result, bail, ensure};

use super::script::{SECOND, START, Script, Writer, YEAR};
use crate::step::step;

pub const ALL: &[Writer] = &[
    ("100 a second, asked every millisecond", polled),
    ("awkward rates do not drift", awkward_rates),
    ("retry_after is exact", retry_after),
    ("given times go back and forth", given_times),
    ("claims that were left half way", abandoned_claims),
    ("clear cures a time in nanoseconds", nanoseconds),
    ("clear cures a slow rate on a fast table", slow_rate),
];

/// Limits and periods in milliseconds. The last needs more ticks than a slot has.
const AWKWARD: [(i128, i128); 5] = [
    (3, 1000),
    (7, 60_000),
    (1, 86_400_000),
    (999, 1),
    (999_983, 1_000_000_007),
];

/// `Ok(remaining)`, or `Err(retry_after)`.
fn take(script: &mut Script, key: &str, cost: i128, time: i128) -> Result<Result<i128, i128>> {
    let reply = script.ask(step!("limiter_take_at {cost} {time} '{key}'"));
    match reply.rsplit_once(' ') {
        Some(("ok allowed", remaining)) => Ok(Ok(remaining.parse()?)),
        Some(("ok denied", wait)) => Ok(Err(wait.parse()?)),
        _ => bail!("a take gives `{reply}`"),
    }
}

/// Takes one token at a time until it is denied, and gives how many it got.
fn use_up(script: &mut Script, time: i128) -> Result<usize> {
    for granted in 0..100 {
        if take(script, "a", 1, time)?.is_err() {
            return Ok(granted);
        }
    }
    bail!("the key is never denied at {time}")
}

/// The call must be denied now and 1 ms before `retry_after`, and then allowed. Gives that time.
fn retry(script: &mut Script, cost: i128, now: i128) -> Result<i128> {
    let Err(wait) = take(script, "a", cost, now)? else {
        bail!("{cost} more are granted at {now}");
    };
    let due = now + 1000 * wait;
    ensure!(
        take(script, "a", cost, due - 1000)?.is_err(),
        "{wait} ms after {now} is too long"
    );
    ensure!(
        take(script, "a", cost, due)?.is_ok(),
        "{wait} ms after {now} is too short"
    );
    Ok(due)
}

fn polled(script: &mut Script) -> Result<()> {
    script.expect(step!("limiter_new 1 100 1000 10"), "ok")?;
    let mut allowed = 0;
    for millisecond in 0..=10_000 {
        allowed += usize::from(take(script, "", 1, START + 1000 * millisecond)?.is_ok());
    }
    ensure!(allowed == 1010, "{allowed} were allowed");
    Ok(())
}

/// An empty key is polled far more often than it refills, and then less often.
/// After each poll it has been granted just what the rate has given so far.
fn awkward_rates(script: &mut Script) -> Result<()> {
    for (limit, period) in AWKWARD {
        script.expect(step!("limiter_new 1 {limit} {period} 1000"), "ok")?;
        script.expect(step!("limiter_take_at 1000 {START} 'a'"), "ok allowed 0")?;
        let (token, mut elapsed, mut granted) = (1000 * period / limit, 0, 0);
        for poll in 0..400 {
            elapsed += if poll < 300 { token / 37 } else { token * 53 } + 1;
            if let Ok(remaining) = take(script, "a", 1, START + elapsed)? {
                granted += 1 + remaining;
                let rest = take(script, "a", remaining, START + elapsed)?;
                ensure!(rest == Ok(0), "{remaining} remain, but give {rest:?}");
            }
            let due = elapsed * limit / (1000 * period);
            ensure!(
                granted == due,
                "{limit} in {period} ms grants {granted} in {elapsed} µs, not {due}"
            );
        }
    }
    Ok(())
}

fn retry_after(script: &mut Script) -> Result<()> {
    for (limit, period) in AWKWARD {
        script.expect(step!("limiter_new 1 {limit} {period} 5000"), "ok")?;
        let mut now = START;
        for _ in 0..15 {
            let Ok(held) = take(script, "a", 0, now)? else {
                bail!("a cost of 0 is denied");
            };
            script.expect(step!("limiter_take_at {held} {now} 'a'"), "ok allowed 0")?;
            let cost = script.rng.i128(1..=9);
            now = retry(script, cost, now)? + script.rng.i128(0..1000);
        }
    }
    Ok(())
}

/// A late time may be denied, but neither it nor a time far ahead refills a key at another time.
fn given_times(script: &mut Script) -> Result<()> {
    for step in [1, SECOND, 75 * SECOND, 3600 * SECOND, YEAR, START] {
        script.expect(step!("limiter_new 1 5 1000 5"), "ok")?;
        script.expect(step!("limiter_take_at 5 {START} 'a'"), "ok allowed 0")?;
        for time in [START - step, START - step / 5, START + step] {
            take(script, "b", 1, time)?.ok();
            ensure!(use_up(script, START)? == 0, "a step of {step} gives tokens");
        }
        retry(script, 1, START)?;
    }
    Ok(())
}

/// A caller has died after it cleared a slot's tag. The core's `interleavings` show how.
fn abandoned_claims(script: &mut Script) -> Result<()> {
    script.expect(step!("limiter_new 1 1 1000 5"), "ok")?;
    for at in 16..32 {
        let slot = ((at % 2 * at) << 48) + (START - at * SECOND) % (1 << 48);
        script.expect(step!("word_set {at} {slot}"), "ok")?;
    }
    for key in 0..16 {
        script.expect(step!("limiter_take_at 5 {START} '{key}'"), "ok allowed 0")?;
        script.ask(step!("cells"));
    }
    script.expect(
        step!("limiter_attempt 1 {START} 0 0 0 'a'"),
        "ok 2 0 5000000 5000000",
    )
}

/// One call's time is a thousand times too large.
fn nanoseconds(script: &mut Script) -> Result<()> {
    script.expect(step!("limiter_new 5 997 1000 10"), "ok")?;
    take(script, "wrong", 1, 1000 * START)?.ok();
    newcomers_after_clear(script)
}

/// One call uses a rate whose burst takes nine hours to refill.
fn slow_rate(script: &mut Script) -> Result<()> {
    script.expect(step!("limiter_new 5 997 1000 10"), "ok")?;
    script.ask(step!("limiter_attempt 9 {START} 1 3600000 9 'slow'"));
    newcomers_after_clear(script)
}

/// A cleared table has room for every newcomer, however long it has rested.
fn newcomers_after_clear(script: &mut Script) -> Result<()> {
    script.expect(step!("limiter_clear"), "ok")?;
    for hours in [0, 48, 121, 168] {
        for newcomer in 0..20 {
            let time = START + (3600 * hours + newcomer) * SECOND;
            let key = format!("{hours} {newcomer}");
            script.expect(step!("limiter_take_at 10 {time} '{key}'"), "ok allowed 0")?;
        }
    }
    Ok(())
}
