//! Seeded random steps on each structure.

use anyhow::Result;
use fastrand::Rng;

use super::script::{START, Script, Writer, YEAR};
use crate::key::Key;
use crate::number::halves;
use crate::step::{Step, step};

pub const ALL: [Writer; 3] = [
    ("a random limiter", limiter),
    ("a random histogram", histogram),
    ("a random filter", bloom),
];

/// Up to `bits` long, with short numbers as likely as long ones.
fn magnitude(rng: &mut Rng, bits: u32) -> i128 {
    let length = rng.u32(..=bits);
    rng.i128(0..1 << length)
}

/// One of `among` keys, as text or as bytes.
fn key(rng: &mut Rng, among: u8, is_text: bool) -> Key {
    let number = rng.u8(..among);
    let key = Key::text(&format!("ключ {number}")).repeated(usize::from(number % 5 + 1));
    if is_text { key } else { key.in_bytes() }
}

/// The next step on a limiter whose tokens take `token` microseconds. It moves the clock.
pub fn limiter_step(rng: &mut Rng, token: i128, burst: i128, now: &mut i128) -> Step {
    *now += match rng.u8(..50) {
        0 => -magnitude(rng, 50),
        1 => magnitude(rng, 52),
        2..6 => -magnitude(rng, 24),
        6..20 => 0,
        20..24 => rng.i128(0..=token * burst).min(YEAR),
        _ => rng.i128(0..=token / 4 + 1).min(YEAR),
    };
    let cost = match rng.u8(..8) {
        0 => rng.i128(-1..=1),
        1 => burst + rng.i128(-1..=1),
        2..5 => rng.i128(1..=burst),
        _ => 1,
    };
    let (among, is_text) = ([2, 40][rng.usize(..2)], rng.bool());
    let key = [key(rng, among, is_text)];
    // Mostly a rate near the table's, which it can count.
    let mut rate = || match rng.u8(..6) {
        0 => format!(
            "{} {} {}",
            magnitude(rng, 40),
            magnitude(rng, 40),
            magnitude(rng, 41)
        ),
        // A token is only a few microseconds, so it may cost a fraction of a tick.
        1 => format!("{} 1 {}", 10 + magnitude(rng, 22), rng.i128(1..=2 * burst)),
        _ => format!(
            "{} {} {}",
            rng.i128(1..3000),
            token.min(YEAR) + 1,
            rng.i128(1..=2 * burst)
        ),
    };
    let (rates, max_wait) = ([rate(), "0 0 0".to_owned()], magnitude(rng, 50) - 1);
    let own = &rates[usize::from(rng.u8(..4) > 0)];
    *now -= i128::from(*now == -1);
    match rng.u8(..30) {
        16 => step!("limiter_set_rate_at {} {now}", rates[0]),
        17 => step!("limiter_rate {own}"),
        18 if rng.u8(..4) == 0 => step!("limiter_clear"),
        19..22 => step!("limiter_refund {cost} {now} {own}").and_keys(key),
        22..25 => step!("limiter_attempt {cost} {now} {own}").and_keys(key),
        25..28 => step!("limiter_reserve {cost} {now} {own} {max_wait}").and_keys(key),
        28 => {
            let keys = (0..rng.u8(..4)).map(|_| self::key(rng, 4, is_text));
            step!("limiter_attempt_all {cost} {now} {own}").and_keys(keys)
        }
        0 => step!("limiter_reset").and_keys(key),
        1 => step!("limiter_active_keys_at {now}"),
        2 => step!("limiter_take_unkeyed_at {cost} {now}"),
        3 | 4 => step!("limiter_peek_at {cost} {now}").and_keys(key),
        _ => step!("limiter_take_at {cost} {now}").and_keys(key),
    }
}

fn limiter(script: &mut Script) -> Result<()> {
    let rng = &mut script.rng.fork();
    let (limit, period, burst) = loop {
        let [limit, period, burst] = [44, 36, 40].map(|bits| {
            let bits = [8, bits][rng.usize(..2)];
            1 + magnitude(rng, bits)
        });
        let keys = rng.u8(1..12);
        if limit <= 100_000_000 * period && burst * period / limit < 10_i128.pow(14) {
            script.expect(step!("limiter_new {keys} {limit} {period} {burst}"), "ok")?;
            break (limit, period, burst);
        }
    };
    let mut now = [START, START, 0, i64::MAX.into()][rng.usize(..4)];
    for turn in 0..150 {
        script.ask(limiter_step(rng, 1000 * period / limit, burst, &mut now));
        // Late on, the clock's cells and the slots are damaged, which must mean the same everywhere.
        if turn > 120 && turn % 8 == 0 {
            let index = [10, 13, 14, rng.usize(16..32)][rng.usize(..4)];
            script.ask(step!("cells"));
            script.ask(step!("word_set {index} {}", rng.u64(..)));
        }
    }
    Ok(())
}

pub fn histogram_step(rng: &mut Rng) -> Step {
    let value = |rng: &mut Rng| match rng.u8(..40) {
        0 => -1 - magnitude(rng, 65),
        _ => magnitude(rng, 64),
    };
    let percent = |rng: &mut Rng| match rng.u8(..3) {
        0 => halves(rng.f64() * 102.0 - 1.0),
        _ => halves(f64::from(rng.u16(..=1000)) / 10.0),
    };
    let few = 0..rng.u8(..5);
    match rng.u8(..24) {
        0..6 => step!("histogram_record {}", value(rng)),
        6..9 => step!(
            "histogram_record_times {} {}",
            value(rng),
            magnitude(rng, 30)
        ),
        9..12 => step!("histogram_record_all").and(few.map(|_| value(rng))),
        12..15 => step!("histogram_percentile").and(percent(rng)),
        15..17 => step!("histogram_percentiles").and(few.flat_map(|_| percent(rng))),
        17 if rng.u8(..3) == 0 => step!("histogram_drain"),
        18 if rng.u8(..6) == 0 => step!("histogram_clear"),
        _ => {
            let readings = ["count", "minimum", "maximum", "mean", "buckets"];
            step!("histogram_{}", readings[rng.usize(..readings.len())])
        }
    }
}

fn histogram(script: &mut Script) -> Result<()> {
    let rng = &mut script.rng.fork();
    let digits = [1, 1, 1, 2, 2, 3][rng.usize(..6)];
    for _ in 0..2 {
        script.expect(step!("histogram_new {digits}"), "ok")?;
        // Each reading of the largest kind visits 55,000 cells.
        for _ in 0..if digits == 3 { 8 } else { 40 } {
            script.ask(histogram_step(rng));
        }
    }
    script.expect(step!("histogram_merge 0"), "ok")?;
    script.expect(step!("histogram_merge 1"), "ok")
}

pub fn bloom_step(rng: &mut Rng) -> Step {
    let (is_text, count) = (rng.bool(), rng.u8(..6));
    let keys: Vec<_> = (0..=count).map(|_| key(rng, 250, is_text)).collect();
    let (one, rest) = ([keys[0].clone()], keys[1..].to_vec());
    match rng.u8(..40) {
        0 => step!("bloom_clear"),
        1..5 => step!("bloom_estimate_count"),
        5..10 => step!("bloom_insert").and_keys(one),
        10..15 => step!("bloom_insert_new").and_keys(one),
        15..22 => step!("bloom_insert_all").and_keys(rest),
        22..32 => step!("bloom_contains").and_keys(one),
        _ => step!("bloom_contains_each").and_keys(rest),
    }
}

fn bloom(script: &mut Script) -> Result<()> {
    let rng = &mut script.rng.fork();
    let (capacity, error_rate) = (1 + magnitude(rng, 9), 10_f64.powf(-0.1 - 4.0 * rng.f64()));
    let mut making = step!("bloom_new {capacity}").and(halves(error_rate));
    for _ in 0..2 {
        script.expect(making, "ok")?;
        for _ in 0..30 {
            script.ask(bloom_step(rng));
        }
        // The next is made from bytes, some of whose bits have gone.
        let bytes = script.numbers(step!("bloom_to_bytes"))?.into_iter();
        making = step!("bloom_from_bytes").and(bytes.map(|byte| byte & rng.i128(..)));
    }
    script.expect(step!("bloom_merge 0"), "ok")?;
    script.expect(step!("bloom_merge 1"), "ok")
}
