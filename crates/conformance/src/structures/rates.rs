//! Threads that change a limiter's rate while others take from it.

use anyhow::{Result, ensure};
use fastrand::Rng;

use crate::cases::structures::script::{SECOND, START};
use crate::check::Effort;
use crate::race::{run, start_with};
use crate::runner::{Conversation, Runner, numbers};
use crate::step::{Step, step};

/// A table that is large enough for a change to take a while.
const LIMITER: &str = "limiter_new 3000 60 3600000 10";
const BURST: usize = 10;
const KEYS: usize = 4;

fn ask(runner: &Runner, conversation: &Conversation, step: Step) -> Result<Vec<i128>> {
    numbers(&conversation.ask(&runner.dialect.line(&step)?)?)
}

/// Every call has the same time, so a key earns nothing. It may have its burst, and one more
/// for each change. Afterwards no key waits for longer than a token at the rate in force.
pub fn racing_changes(runner: &Runner, effort: Effort) -> Result<()> {
    const CHANGERS: usize = 2;
    let rng = &mut Rng::with_seed(effort.seed);
    let conversation = runner.start()?;
    for _ in 0..2 * effort.scale {
        conversation.expect(LIMITER, "ok")?;
        let takes = (0..30 * KEYS).map(|turn| step!("limiter_take_at 1 {START} '{}'", turn % KEYS));
        let mut scripts = vec![Vec::from_iter(takes); 2];
        for script in &mut scripts[..CHANGERS] {
            let limit = [1, 6, 600, 36_000][rng.usize(..4)];
            let change = step!("limiter_set_rate_at {limit} 3600000 {BURST} {START}");
            script.insert(rng.usize(..3 * KEYS), change);
        }
        let mut granted = [0; KEYS];
        for events in run(runner, &conversation, &scripts)? {
            let takes = events.iter().filter(|it| it.step.name == "limiter_take_at");
            for (turn, take) in takes.enumerate() {
                granted[turn % KEYS] += usize::from(take.reply.starts_with("ok allowed"));
            }
        }
        let allowed = 1..=BURST * (1 + CHANGERS);
        ensure!(
            granted.iter().all(|count| allowed.contains(count)),
            "the keys were granted {granted:?}"
        );
        let rate = ask(runner, &conversation, step!("limiter_rate 0 0 0"))?;
        let token = 1000 * rate[2] / rate[1];
        for key in 0..KEYS {
            let attempt = step!("limiter_attempt 1 {START} 0 0 0 '{key}'");
            let wait = ask(runner, &conversation, attempt)?[2];
            ensure!(
                wait <= token + SECOND / 100,
                "a key waits {wait} for a token of {token}"
            );
        }
    }
    conversation.finish()
}

/// This is what processes do that all start with the same new rate.
pub fn equal_changes(runner: &Runner, effort: Effort) -> Result<()> {
    let conversation = start_with(runner, LIMITER)?;
    ask(
        runner,
        &conversation,
        step!("limiter_attempt 4 {START} 0 0 0 'a'"),
    )?;
    for limit in [600, 6].repeat(effort.scale) {
        let change = vec![step!("limiter_set_rate_at {limit} 3600000 {BURST} {START}")];
        run(runner, &conversation, &vec![change; 3])?;
        let look = step!("limiter_attempt 0 {START} 0 0 0 'a'");
        let remaining = ask(runner, &conversation, look)?[1];
        ensure!(
            remaining == 6,
            "{remaining} tokens remain at {limit} an hour"
        );
    }
    conversation.finish()
}
