//! Reading and draining a histogram while others record.

use std::collections::BTreeMap;

use anyhow::{Result, ensure};

use crate::check::Effort;
use crate::model::Model;
use crate::race::{run, start_with};
use crate::runner::{Runner, numbers};
use crate::step::{Step, step};

// Cells of the header that the layout does not use.
const MEETING: usize = 6;
const STOP: usize = 7;

/// The count of each bucket, by its lowest value.
type Counts = BTreeMap<i128, i128>;

/// Adds the buckets of a reply to `counts`, and gives their sum.
fn gather(counts: &mut Counts, buckets: &[i128]) -> i128 {
    for bucket in buckets.chunks(3) {
        *counts.entry(bucket[0]).or_default() += bucket[2];
    }
    buckets.iter().skip(2).step_by(3).sum()
}

/// What `histogram_record_until` leaves after that many turns. It records the cube of
/// each turn's number modulo 64.
fn recorded(turns: &[i128]) -> Result<Counts> {
    let (mut model, mut counts) = (Model::new(false), Counts::new());
    model.reply(&step!("histogram_new 1"));
    for root in 0..64_i128 {
        let times: i128 = turns.iter().map(|turns| (turns + 63 - root) / 64).sum();
        model.reply(&step!("histogram_record_times {} {times}", root.pow(3)));
    }
    let buckets = numbers(&model.reply(&step!("histogram_buckets")))?;
    gather(&mut counts, &buckets);
    Ok(counts)
}

/// Judges what the only reader and drainer saw, which ends with a drain after the last record.
fn judge(seen: &[(String, String)], recorded: &Counts) -> Result<()> {
    // The count only grows between drains, so each reading is a floor for the next.
    let (mut drained, mut floor) = (Counts::new(), 0);
    for (name, reply) in seen {
        if reply == "error none" {
            ensure!(floor == 0, "{name} finds none of {floor} values");
            continue;
        }
        let numbers = numbers(reply)?;
        let count = match name.as_str() {
            "histogram_count" => numbers[0],
            "histogram_buckets" => gather(&mut Counts::new(), &numbers),
            "histogram_drain" => gather(&mut drained, &numbers[2..]),
            "histogram_percentiles" => {
                ensure!(numbers.is_sorted(), "percentiles fall: {numbers:?}");
                floor.max(1)
            }
            _ => floor,
        };
        ensure!(count >= floor, "{name} has {count} values after {floor}");
        floor = count;
        if name == "histogram_drain" {
            ensure!(numbers[1] == count, "a snapshot's count is not its sum");
            floor = 0;
        }
    }
    ensure!(drained == *recorded, "{drained:?} is not {recorded:?}");
    Ok(())
}

pub fn beside_recorders(runner: &Runner, effort: Effort) -> Result<()> {
    let meet = step!("meet {MEETING} 3");
    let recorder = vec![meet.clone(), step!("histogram_record_until {STOP}")];
    let round = [
        "count",
        "percentiles 0.0 10.0 25.0 49.0 50.0 51.0 75.0 90.0 99.0 99.9 100.0",
        "buckets",
        "count",
        "drain",
        "percentiles 0.0 50.0 99.0 100.0",
        "drain",
    ]
    .map(|name| step!("histogram_{name}"));
    let mut reader = vec![meet];
    for number in 1..=effort.repetitions(runner, 100) {
        // On a busy machine too, the reader does not finish before the recorders begin.
        reader.extend((number % 25 == 1).then(|| step!("histogram_await")));
        reader.extend(round.clone());
    }
    reader.push(step!("set {STOP} 1"));

    let conversation = start_with(runner, "histogram_new 1")?;
    let events = run(runner, &conversation, &[reader, recorder.clone(), recorder])?;
    let named = |step: &Step, reply: &str| (step.name.clone(), reply.to_owned());
    let mut seen: Vec<_> = events[0]
        .iter()
        .map(|it| named(&it.step, &it.reply))
        .collect();
    seen.push(named(&round[4], &conversation.ask("histogram_drain")?));
    let turns = [numbers(&events[1][1].reply)?, numbers(&events[2][1].reply)?];
    judge(&seen, &recorded(&turns.concat())?)?;
    conversation.finish()
}

/// Performs by hand, through the adapter, the faults that the judge looks for.
pub fn controls_are_caught(runner: &Runner, _: Effort) -> Result<()> {
    let conversation = start_with(runner, "histogram_new 1")?;
    let ask = |text: &str| conversation.ask(&runner.dialect.line(&Step::parse(text))?);
    let drain = || Ok::<_, anyhow::Error>(("histogram_drain".into(), ask("histogram_drain")?));
    let failure = |seen: &[_], turns: &[i128]| {
        let error = judge(seen, &recorded(turns)?).err();
        Ok::<_, anyhow::Error>(error.map(|error| error.to_string()).unwrap_or_default())
    };

    // A drain that reads a bucket and clears it later loses what came between.
    for is_torn in [false, true] {
        ask("histogram_record 0")?;
        let first = drain()?;
        ask("histogram_record 0")?;
        if is_torn {
            ask("set 8 0")?;
        }
        let failure = failure(&[first, drain()?], &[1, 1])?;
        ensure!(
            failure.contains("is not") == is_torn,
            "a drain: `{failure}`"
        );
    }

    // Percentiles that are each read in a pass of their own can fall.
    ask("histogram_record 8")?;
    let median = numbers(&ask("histogram_percentile 50.0")?)?[0];
    ask("histogram_record_times 1 9")?;
    let higher = numbers(&ask("histogram_percentile 75.0")?)?[0];
    let torn = (
        "histogram_percentiles".into(),
        format!("ok {median} {higher}"),
    );
    let failure = failure(&[torn], &[])?;
    ensure!(failure.contains("fall"), "torn percentiles: `{failure}`");
    conversation.finish()
}
