//! Threads that race on a limiter or a filter.

use anyhow::{Context, Result, ensure};
use fastrand::Rng;

use crate::cases::structures::script::{SECOND, START};
use crate::check::Effort;
use crate::key::{Form, Key};
use crate::race::{crowd, run, start_with};
use crate::runner::{Conversation, Runner};
use crate::step::{Step, step};

/// A token a minute and a burst of 50, in one set of slots.
const LIMITER: &str = "limiter_new 1 1 60000 50";
const REFILL: i128 = 50 * 60 * SECOND;

/// Threads meet on the lower half of a header cell, which the layout does not use.
fn meet(total: usize) -> Step {
    step!("meet 12 {total}")
}

/// Fails unless the replies to takes of one token each grant exactly 50.
pub fn exactly_fifty<'a>(replies: impl Iterator<Item = &'a String>) -> Result<()> {
    let mut granted = 0;
    for reply in replies {
        granted += usize::from(reply.starts_with("ok allowed"));
        ensure!(reply.starts_with("ok "), "a taker got `{reply}`");
    }
    ensure!(granted == 50, "{granted} of 50 tokens were granted");
    Ok(())
}

/// Each round has 100 takes. By turns it is the first use of a key, which must
/// evict another once the set is full; the very microsecond at which that key
/// expires; and the microseconds on both sides of that.
fn race(runner: &Runner, conversation: &Conversation, threads: usize, rounds: usize) -> Result<()> {
    conversation.expect(LIMITER, "ok")?;
    let mut scripts = vec![Vec::new(); threads];
    for round in 0..rounds {
        let (key, is_mixed) = (round / 3, round % 3 == 2);
        let time = START + REFILL * (round + key) as i128;
        let take = |time: i128| step!("limiter_take_at 1 {time} '{key}'");
        let gather = |scripts: &mut [Vec<Step>], turn: usize| {
            let step = meet((2 * round + turn) * threads);
            scripts.iter_mut().for_each(|own| own.push(step.clone()));
        };
        gather(&mut scripts, 1);
        for taker in 0..100 {
            let skew = if is_mixed { taker as i128 % 3 - 1 } else { 0 };
            scripts[taker % threads].push(take(time + skew));
        }
        gather(&mut scripts, 2);
        // The last token may have been a microsecond short for those who asked last.
        scripts[0].extend(is_mixed.then(|| take(time + 1)));
    }
    let mut replies = vec![Vec::new(); rounds];
    for events in run(runner, conversation, &scripts)? {
        let mut meetings = 0;
        for event in events {
            match event.step.name.as_str() {
                "meet" => meetings += 1,
                _ => replies[(meetings - 1) / 2].push(event.reply),
            }
        }
    }
    for (round, replies) in replies.iter().enumerate() {
        exactly_fifty(replies.iter())
            .with_context(|| format!("round {round} of {threads} threads"))?;
    }
    Ok(())
}

pub fn takers(runner: &Runner, effort: Effort) -> Result<()> {
    let conversation = runner.start()?;
    // A few threads contend more closely than a crowd, which mostly waits for a core.
    race(runner, &conversation, 4, 60 * effort.scale)?;
    if crowd(runner, effort) > 4 {
        race(runner, &conversation, crowd(runner, effort), 3)?;
    }
    conversation.finish()
}

/// The negative control: two takers look at the last token, and then take it unchecked.
pub fn a_torn_take_is_caught(runner: &Runner, _: Effort) -> Result<()> {
    let conversation = start_with(runner, LIMITER)?;
    let ask = |name: &str| {
        let step = step!("limiter_{name}_at 1 {START} 'a'");
        conversation.ask(&runner.dialect.line(&step)?)
    };
    let names = ["take"; 49].into_iter().chain(["peek"; 2]);
    let replies: Vec<_> = names.map(ask).collect::<Result<_>>()?;
    exactly_fifty(replies[..50].iter())?;
    ensure!(exactly_fifty(replies.iter()).is_err(), "51 tokens passed");
    ensure!(exactly_fifty(replies[1..50].iter()).is_err(), "49 passed");
    conversation.finish()
}

/// In each round the threads put their keys in a small filter, and then
/// the first reads it and clears it.
pub fn inserts(runner: &Runner, effort: Effort) -> Result<()> {
    const THREADS: usize = 2;
    let mut rng = Rng::with_seed(effort.seed);
    let making = step!("bloom_from_bytes").and([0; 1024]);
    let (mut model, mut expected) = (runner.dialect.model(), Vec::new());
    model.reply(&making);
    let mut scripts = [const { Vec::new() }; THREADS];
    for round in 0..effort.repetitions(runner, 20) {
        for script in &mut scripts {
            let key = |_| Key::new(Form::Bytes, rng.u16(..).to_le_bytes());
            let insert = step!("bloom_insert_all").and_keys((0..200).map(key));
            model.reply(&insert);
            let meet = |turn| step!("meet 7 {}", (2 * round + turn) * THREADS);
            script.extend([meet(1), insert, meet(2)]);
        }
        scripts[0].extend([step!("bloom_to_bytes"), step!("bloom_clear")]);
        expected.push(model.reply(&step!("bloom_to_bytes")));
        model.reply(&step!("bloom_clear"));
    }
    let conversation = start_with(runner, &making.to_string())?;
    let events = run(runner, &conversation, &scripts)?;
    for (round, (events, expected)) in events[0].chunks(5).zip(expected).enumerate() {
        let actual = &events[3].reply;
        ensure!(
            *actual == expected,
            "round {round}: the filter has other bits than its keys"
        );
    }
    conversation.finish()
}

/// The threads meet, and then each inserts the same keys in the same order.
pub fn one_winner(runner: &Runner, effort: Effort) -> Result<()> {
    const THREADS: usize = 4;
    let mut script = Vec::new();
    for round in 1..=effort.repetitions(runner, 100) {
        script.push(step!("meet 7 {}", round * THREADS));
        script.extend((0..10).map(|key| step!("bloom_insert_new '{round}:{key}'")));
    }
    let conversation = start_with(runner, &step!("bloom_new 1000000 0.0001").to_string())?;
    let events = run(runner, &conversation, &vec![script.clone(); THREADS])?;
    for (turn, step) in script
        .iter()
        .enumerate()
        .filter(|(_, it)| it.name != "meet")
    {
        let winners = events
            .iter()
            .filter(|own| own[turn].reply == "ok 1")
            .count();
        ensure!(winners == 1, "`{step}` has {winners} winners");
    }
    conversation.finish()
}
