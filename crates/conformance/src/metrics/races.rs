//! Threads on one registry.

use std::collections::HashMap;

use anyhow::{Context, Result, ensure};

use super::protocol::{Family, Shape, outcome, remove_step, text};
use crate::check::Effort;
use crate::race::{run, start_with};
use crate::runner::{Runner, numbers};
use crate::step::step;

const THREADS: usize = 3;

fn samples(export: &str) -> Result<Vec<(&str, i64)>> {
    let lines = export.lines().filter(|line| !line.starts_with('#'));
    lines
        .map(|line| {
            let (series, value) = line.rsplit_once(' ').context("a sample has no value")?;
            Ok((series, value.parse()?))
        })
        .collect()
}

/// All threads update the same new series in the same order, and export now and then.
pub fn new_series(runner: &Runner, effort: Effort) -> Result<()> {
    const SERIES: usize = 60;
    let hits = Family::new(Shape::Counter, "hits", "n");
    let sizes = Family::new(Shape::Distribution, "sizes", "n").with_bounds(&[1, 2], 0);
    for _ in 0..effort.scale {
        let conversation = start_with(runner, "metrics_new 100")?;
        // A cell that the header does not use.
        let mut script = vec![step!("meet 15 {THREADS}")];
        for number in 0..SERIES {
            let value = format!("a value of several cells, {number}");
            script.push(hits.call("add", &[&value], 1).step(runner.dialect));
            script.extend(
                (1..=3).map(|size| sizes.call("observe", &[&value], size).step(runner.dialect)),
            );
            script.extend((number % 15 == 0).then(|| step!("metrics_export")));
        }
        let threads = run(runner, &conversation, &vec![script; THREADS])?;
        for events in &threads {
            let mut latest = HashMap::new();
            for event in events
                .iter()
                .filter(|event| event.step.name == "metrics_export")
            {
                let export = text(&event.reply)?;
                let samples = samples(&export)?;
                for &(series, value) in &samples {
                    let before = latest.insert(series.to_owned(), value);
                    ensure!(
                        before <= Some(value),
                        "{series} fell from {before:?} to {value}"
                    );
                }
                ensure!(
                    samples.len() == latest.len(),
                    "a series is gone or double:\n{export}"
                );
                let of_sizes: Vec<_> = samples
                    .iter()
                    .filter(|it| it.0.starts_with("sizes"))
                    .map(|it| it.1)
                    .collect();
                let is_true = |it: &[i64]| it.len() == 5 && it[..3].is_sorted() && it[2] == it[4];
                ensure!(
                    of_sizes.chunks(5).all(is_true),
                    "buckets disagree:\n{export}"
                );
            }
        }
        let export = text(&conversation.ask("metrics_export")?)?;
        let values: Vec<_> = samples(&export)?.iter().map(|it| it.1).collect();
        let expected = [[1].repeat(SERIES), [1, 2, 3, 6, 3].repeat(SERIES)].concat();
        ensure!(
            values
                .iter()
                .copied()
                .eq(expected.iter().map(|it| it * THREADS as i64)),
            "it ends with\n{export}"
        );
    }
    Ok(())
}

/// For each name, one thread declares a distribution, one a gauge, and one a counter of its `_sum`.
pub fn declarations(runner: &Runner, effort: Effort) -> Result<()> {
    let names = effort.repetitions(runner, 40);
    let conversation = start_with(runner, &format!("metrics_new {}", 4 * names))?;
    let rivals = [
        (Shape::Distribution, ""),
        (Shape::Gauge, ""),
        (Shape::Counter, "_sum"),
    ];
    let scripts = rivals.map(|(shape, suffix)| {
        let turn = |number: usize| {
            let family = Family::new(shape, &format!("n{number}{suffix}"), "");
            [
                step!("meet 15 {}", THREADS * (number + 1)),
                family.call("declare", &[], 0).step(runner.dialect),
            ]
        };
        (0..names).flat_map(turn).collect()
    });
    let threads = run(runner, &conversation, &scripts)?;
    let export = text(&conversation.ask("metrics_export")?)?;
    for number in 0..names {
        let won =
            |thread: usize| anyhow::Ok(outcome(&threads[thread][2 * number + 1].reply)?.is_ok());
        let won = [won(0)?, won(1)?, won(2)?];
        let shown = [" histogram", " gauge", "_sum counter"]
            .map(|it| export.contains(&format!("# TYPE n{number}{it}\n")));
        ensure!(
            won == shown && won[0] != won[1] && !(won[0] && won[2]),
            "n{number}: {won:?} succeeded, and {shown:?} are exported"
        );
    }
    Ok(())
}

/// In each round a series has the value 1000. One thread then removes it, while the others
/// each add 1. The old value must be gone, and whatever stays must be in the export.
pub fn removals(runner: &Runner, effort: Effort) -> Result<()> {
    let rounds = effort.repetitions(runner, 60);
    let conversation = start_with(runner, &format!("metrics_new {rounds}"))?;
    let hits = Family::new(Shape::Counter, "hits", "n");
    let call = |action, round: usize, amount| {
        hits.call(action, &[&round.to_string()], amount)
            .step(runner.dialect)
    };
    let script = |thread: usize| {
        let turn = |round: usize| {
            let meet = step!("meet 15 {}", THREADS * (round + 1));
            match thread {
                0 => {
                    let remove = remove_step(&[("n", &round.to_string())], runner.dialect);
                    vec![call("add", round, 1000), meet, remove]
                }
                _ => vec![meet, call("add", round, 1)],
            }
        };
        (0..rounds).flat_map(turn).collect()
    };
    let threads = run(runner, &conversation, &[0, 1, 2].map(script))?;
    let export = text(&conversation.ask("metrics_export")?)?;
    let exported: HashMap<_, _> = samples(&export)?.into_iter().collect();
    for round in 0..rounds {
        let removed = numbers(&threads[0][3 * round + 2].reply)?;
        let value = numbers(&conversation.ask(&call("read", round, 0).to_string())?)?;
        let shown = exported.get(&*format!("hits{{n=\"{round}\"}}"));
        let shown = shown.copied().unwrap_or(0);
        ensure!(
            removed == [1] && value == [shown.into()] && shown < THREADS as i64,
            "round {round} removes {removed:?} series, and leaves {value:?} with {shown} exported"
        );
    }
    Ok(())
}
