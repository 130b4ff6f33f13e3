//! What a Bloom filter promises, and how keys are hashed.

use anyhow::{Result, ensure};

use super::script::{START, Script, Writer};
use crate::key::{Form, Key};
use crate::step::step;

pub const ALL: &[Writer] = &[
    ("a filter filled to its capacity", filled),
    ("odd keys give the same cells", odd_keys),
];

fn numbered(numbers: std::ops::Range<u16>) -> impl Iterator<Item = Key> {
    numbers.map(|number| Key::new(Form::Bytes, number.to_le_bytes()))
}

fn filled(script: &mut Script) -> Result<()> {
    for (capacity, error_rate, strangers) in [(300, 0.1, 2000), (2000, 0.01, 10_000)] {
        script.expect(step!("bloom_new {capacity} {error_rate}"), "ok")?;
        let insert = step!("bloom_insert_all").and_keys(numbered(0..capacity));
        script.expect(insert, "ok")?;
        let mut found = |keys| -> Result<i128> {
            let step = step!("bloom_contains_each").and_keys(numbered(keys));
            Ok(script.numbers(step)?.iter().sum())
        };
        ensure!(found(0..capacity)? == capacity.into(), "a key is missing");
        let wrong = found(capacity..capacity + strangers)?;
        ensure!(
            wrong as f64 <= error_rate * f64::from(strangers),
            "{wrong} of {strangers} strangers are found"
        );
        let estimate = script.numbers(step!("bloom_estimate_count"))?[0];
        ensure!(
            estimate.abs_diff(capacity.into()) <= u128::from(capacity / 10),
            "{capacity} keys look like {estimate}"
        );
    }
    Ok(())
}

/// Each key goes in as it is written, and is looked for as its bytes.
fn odd_keys(script: &mut Script) -> Result<()> {
    let text = |units: &[u32]| Key::new(Form::Text, units.iter().copied());
    let mut keys = vec![
        Key::text("größe 配列 🙂"),
        Key::text("\u{7f}\u{80}\u{7ff}\u{800}\u{ffff}\u{10000}\u{10ffff}"),
        Key::text("\u{feff}marked"),
        Key::text("nul\0inside"),
        text(&[0xD800]),
        text(&[0x61, 0xDFFF, 0x62]),
        text(&[0xDC00, 0xD800, 0x63, 0xDBFF]),
        Key::new(Form::Bytes, [0xFF_u8, 0xC0, 0x80]),
        Key::new(Form::Bits, [1_u8, 0, 1]),
        Key::new(Form::Bits, [1_u8; 13]),
    ];
    // Every way in which XXH64 can end, from the empty key on.
    keys.extend((0..=72_u8).map(|length| Key::new(Form::Text, (0..length).map(|at| 40 + at))));
    let short = keys.len();
    // Letters of several bytes, which straddle every boundary between pieces.
    keys.extend([
        Key::text("é").repeated(32_768),
        Key::text("x").repeated(65_537),
        text(&[0x1F642, 0xD800]).repeated(10_000),
    ]);
    let longest = Key::text("🙂配é0123").repeated((1 << 20) / 13 + 1);

    script.expect(step!("limiter_new 1000 1 1000 2"), "ok")?;
    for key in &keys {
        let take = |key| step!("limiter_take_at 1 {START}").and_keys([key]);
        script.ask(take(key.clone()));
        script.expect(take(key.in_bytes()), "ok allowed 0")?;
        script.expect(step!("limiter_reset").and_keys([key.clone()]), "ok")?;
    }
    let take = step!("limiter_take_at 2 {START}").and_keys([longest.clone()]);
    script.expect(take, "ok allowed 0")?;
    script.ask(step!("cells"));

    script.expect(step!("bloom_new 1000 0.001"), "ok")?;
    for key in keys.iter().chain([&longest]) {
        script.expect(step!("bloom_insert").and_keys([key.clone()]), "ok")?;
        script.expect(step!("bloom_contains").and_keys([key.in_bytes()]), "ok 1")?;
    }
    let replacement = step!("bloom_contains").and_keys([Key::text("\u{fffd}")]);
    script.expect(replacement, "ok 1")?;
    script.ask(step!("cells"));

    // In a list too, with a long key among the short.
    let texts = keys[..=short].iter().rev().cloned();
    let texts: Vec<_> = texts.filter(|key| matches!(key.form, Form::Text)).collect();
    script.expect(step!("bloom_clear"), "ok")?;
    script.expect(step!("bloom_insert_all").and_keys(texts.clone()), "ok")?;
    let found = script.numbers(step!("bloom_contains_each").and_keys(texts))?;
    ensure!(found.iter().all(|&found| found == 1), "a key is missing");
    Ok(())
}
