//! The limiter's functions that read the clock themselves.

use std::time::{SystemTime, UNIX_EPOCH};

use anyhow::{Context, Result, ensure};
use fastrand::Rng;

use crate::check::Effort;
use crate::race::start_with;
use crate::runner::{Runner, numbers};
use crate::step::step;

const HOUR: u128 = 3_600_000_000;

fn now() -> Result<u128> {
    Ok(SystemTime::now().duration_since(UNIX_EPOCH)?.as_micros())
}

/// With one token an hour, the time of a take can be read back from `retry_after`.
pub fn wall_clock(runner: &Runner, _: Effort) -> Result<()> {
    let conversation = start_with(runner, "limiter_new 100 1 3600000 3")?;
    let ask = |step| conversation.ask(&runner.dialect.line(&step)?);
    let before = now()?;
    // `0 1 1 97` is the key `a` in bytes.
    let script = [
        ("limiter_peek 1 'a'", "ok allowed 2"),
        ("limiter_active_keys", "ok 0"),
        ("limiter_take 1 'a'", "ok allowed 2"),
        ("limiter_peek 1 0 1 1 97", "ok allowed 1"),
        ("limiter_take 2 0 1 1 97", "ok allowed 0"),
        ("limiter_take 4 'a'", "ok impossible"),
        ("limiter_active_keys", "ok 1"),
    ];
    for (text, expected) in script {
        let actual = ask(step!("{text}"))?;
        ensure!(actual == expected, "`{text}` gives `{actual}`");
    }
    let after = now()?;
    let reply = ask(step!("limiter_peek_at 1 {} 'a'", before + HOUR / 2))?;
    let wait = reply.strip_prefix("ok denied ").context(reply.clone())?;
    let taken = before + HOUR / 2 + 1000 * wait.parse::<u128>()? - HOUR;
    // A runtime's clock can be coarser than ours, or a little apart from it.
    ensure!(
        (before - 1_000_000..after + 1_000_000).contains(&taken),
        "a take between {before} and {after} was at {taken}"
    );
    // A new limiter, since two keys might share a tag under a random seed.
    conversation.expect("limiter_new 100 1 3600000 3", "ok")?;
    conversation.expect("limiter_take_unkeyed 3", "ok allowed 0")?;
    let reply = ask(step!("limiter_take 1 ''"))?;
    ensure!(reply.starts_with("ok denied 3"), "no key: `{reply}`");

    let seed = conversation.ask("get 6")?;
    conversation.expect("limiter_new 100 1 3600000 3", "ok")?;
    ensure!(conversation.ask("get 6")? != seed, "the seed is not random");
    conversation.finish()
}

/// The limiter's time is the wall clock plus cell 11, so changing that cell steps the clock for
/// every runner alike. Only the forward steps may earn tokens, and every retry time must hold.
pub fn stepping(runner: &Runner, effort: Effort) -> Result<()> {
    let (hour, rng) = (HOUR as i128, &mut Rng::with_seed(effort.seed));
    let conversation = start_with(runner, "limiter_new 100 1 3600000 3")?;
    let ask = |step| numbers(&conversation.ask(&runner.dialect.line(&step)?)?);
    let attempt = |cost: i128, key: &str| ask(step!("limiter_attempt {cost} -1 0 0 0 '{key}'"));
    ask(step!("add 11 {}", 1000 * hour))?;
    let (mut forward, mut tokens) = (0, 0);
    for _ in 0..150 * effort.scale {
        let (size, cost) = (rng.i128(0..2 * hour) >> rng.u8(..12), rng.i128(1..=3));
        let step = [size, -size, 0][rng.usize(..3)];
        ask(step!("add 11 {step}"))?;
        forward += step.max(0);
        let cells = ask(step!("cells"))?;
        ask(step!("limiter_active_keys")).and(attempt(0, "a"))?;
        ensure!(ask(step!("cells"))? == cells, "a look changes a cell");

        let report = attempt(cost, "a")?;
        if report[0] != 0 {
            let wait = report[2];
            ensure!(
                wait <= cost * hour + 1000,
                "after a step of {step} the wait is {wait}"
            );
            ask(step!("add 11 {wait}"))?;
            forward += wait;
            ensure!(
                attempt(cost, "a")?[0] == 0,
                "a retry after {wait} is denied"
            );
        }
        tokens += cost;
        // The real clock moves too, by far less than a token's worth.
        ensure!(
            tokens <= 3 + (forward + hour / 2) / hour,
            "{tokens} tokens in {forward}"
        );
    }
    conversation.finish()
}
