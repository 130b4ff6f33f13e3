//! Checks with real threads, processes of the BEAM, or JavaScript workers.

use anyhow::{Result, ensure};
use fastrand::Rng;

use crate::cases::random::contending;
use crate::check::{Check, Effort, Tag::*};
use crate::linearizability::{Event, is_linearizable};
use crate::model::Model;
use crate::race::{crowd, run, start_with};
use crate::runner::{Runner, numbers};
use crate::step::{Step, step};

#[rustfmt::skip]
pub(crate) const CHECKS: &[Check] = &[
    Check::new("concurrent adds lose nothing", &[Arrays, Races], adds_lose_nothing),
    Check::new("100 takers get exactly 50 tokens", &[Arrays, Races, Crowd], tokens_are_never_overdrawn),
    Check::new("drain beside adders loses nothing", &[Arrays, Races], drain_loses_nothing),
    Check::new("histories are linearizable", &[Arrays, Races, Linearizability], histories_are_linearizable),
    Check::new("a torn fetch_add is caught", &[Arrays, Races, Control], a_torn_update_is_caught),
    Check::new("ping-pong between threads", &[Arrays, Waiting], ping_pong),
];

fn adds_lose_nothing(runner: &Runner, effort: Effort) -> Result<()> {
    let conversation = start_with(runner, "new 2 0")?;
    let times = effort.repetitions(runner, 500_000);
    run(
        runner,
        &conversation,
        &vec![vec![step!("meet 1 4"), step!("add_times 0 {times}")]; 4],
    )?;
    conversation.expect("get 0", &format!("ok {}", 4 * times))?;
    conversation.finish()
}

fn tokens_are_never_overdrawn(runner: &Runner, effort: Effort) -> Result<()> {
    let conversation = start_with(runner, "from_list 0 50 0")?;
    let threads = crowd(runner, effort);
    let mut scripts = vec![vec![step!("meet 1 {threads}")]; threads];
    for taker in 0..100 {
        scripts[taker % threads].push(step!("add_within 0 -1 0 50"));
    }
    let events = run(runner, &conversation, &scripts)?;
    let takes = events.iter().flat_map(|events| &events[1..]);
    let mut replies: Vec<_> = takes.map(|event| event.reply.clone()).collect();
    let mut expected: Vec<_> = (0..50)
        .flat_map(|left| [format!("ok {left}"), "error out_of_range 0".to_owned()])
        .collect();
    replies.sort();
    expected.sort();
    ensure!(replies == expected, "the takers got {replies:?}");
    conversation.expect("get 0", "ok 0")?;
    conversation.finish()
}

fn drain_loses_nothing(runner: &Runner, effort: Effort) -> Result<()> {
    let conversation = start_with(runner, "new 3 0")?;
    let times = effort.repetitions(runner, 1_000_000) as i128;
    let adder = |index| vec![step!("add_times {index} {times}")];
    // The drainer goes on until it has collected every add, so a lost one is a hang.
    let drainer = vec![step!("drain_until {}", 3 * times)];
    let events = run(
        runner,
        &conversation,
        &[adder(0), adder(0), adder(2), drainer],
    )?;
    let drained = numbers(&events[3][0].reply)?;
    ensure!(
        drained == [3 * times],
        "drained {drained:?} of {}",
        3 * times
    );
    conversation.expect("sum", "ok 0")?;
    conversation.finish()
}

fn ping_pong(runner: &Runner, effort: Effort) -> Result<()> {
    let rounds = effort.repetitions(runner, 10_000);
    let conversation = start_with(runner, "new 1 0")?;
    let events = run(
        runner,
        &conversation,
        &[0, 1].map(|side| vec![step!("volley {side} {rounds}")]),
    )?;
    ensure!(
        events.iter().all(|events| events[0].reply == "ok"),
        "a side failed: {events:?}"
    );
    conversation.expect("get 0", &format!("ok {}", 2 * rounds))?;
    conversation.finish()
}

fn model_after(runner: &Runner, step: &str) -> Model {
    let mut model = runner.dialect.model();
    model.reply(&Step::parse(step));
    model
}

/// Each round, the threads meet, take random steps, and meet again; then the
/// first reads both cells and clears them. Rounds are checked one by one.
fn histories_are_linearizable(runner: &Runner, effort: Effort) -> Result<()> {
    const THREADS: usize = 3;
    const STEPS: usize = 12;
    let (rng, rounds) = (&mut Rng::with_seed(effort.seed), 200 * effort.scale);
    let mut script = |thread| {
        let mut steps = Vec::new();
        for round in 0..rounds {
            steps.push(step!("meet 2 {}", (2 * round + 1) * THREADS));
            steps.extend(contending(rng, STEPS));
            steps.push(step!("meet 2 {}", (2 * round + 2) * THREADS));
            steps.extend(
                [0, 1]
                    .into_iter()
                    .filter(|_| thread == 0)
                    .map(|index| step!("word_exchange {index} 0")),
            );
        }
        steps
    };
    let conversation = start_with(runner, "new 3 0")?;
    let events = run(
        runner,
        &conversation,
        &(0..THREADS).map(&mut script).collect::<Vec<_>>(),
    )?;
    let model = model_after(runner, "new 3 0");
    for round in 0..rounds {
        let of_round = events
            .iter()
            .flat_map(|events| events.chunks(events.len() / rounds).nth(round))
            .flatten();
        let history: Vec<_> = of_round
            .filter(|event| event.step.name != "meet")
            .cloned()
            .collect();
        ensure!(
            is_linearizable(&model, &history),
            "round {round} of seed {} has no order: {history:#?}",
            effort.seed
        );
    }
    conversation.finish()
}

/// The negative control: a `fetch_add` made of a read and a later add.
fn a_torn_update_is_caught(runner: &Runner, _: Effort) -> Result<()> {
    let conversation = start_with(runner, "new 2 0")?;
    let events = run(
        runner,
        &conversation,
        &vec![vec![step!("get 0"), step!("meet 1 2"), step!("add 0 1")]; 2],
    )?;
    let fuse = |parts: &Vec<Event>| Event {
        step: step!("fetch_add 0 1"),
        end: parts[2].end,
        ..parts[0].clone()
    };
    let history: Vec<_> = events.iter().map(fuse).collect();
    ensure!(
        !is_linearizable(&model_after(runner, "new 2 0"), &history),
        "the checker accepted {history:?}"
    );
    conversation.finish()
}
