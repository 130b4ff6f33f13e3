//! What a registry holds after some calls: for each series, its value or every observation.

use std::collections::BTreeMap;

use anyhow::{Result, ensure};
use fastrand::Rng;

use super::protocol::{Call, Family, Program, Shape};
use crate::dialect::Dialect;

/// Pieces of label values. The last two are in one order in UTF-8, and in the other in UTF-16.
const PIECES: [&str; 14] = [
    "", "a", "ab", "abcdef", "\"", "\\", "\n", "\\n", ",", "}", "é", "\u{feff}", "\u{ffff}", "😀",
];
/// Each is exact as a double, but their sums are not.
const AMOUNTS: [i64; 12] = [
    0,
    1,
    2,
    10,
    11,
    1500,
    1 << 53,
    1 << 62,
    -1,
    -10,
    -1500,
    i64::MIN,
];

/// By name, and then by the text of the labels.
#[derive(Default)]
struct Model(BTreeMap<String, (Family, BTreeMap<String, Vec<i64>>)>);

fn escaped(text: &str) -> String {
    text.replace('\\', r"\\").replace('\n', r"\n")
}

fn sum(amounts: &[i64]) -> i64 {
    amounts
        .iter()
        .map(|&amount| i128::from(amount))
        .sum::<i128>() as i64
}

fn decimal(number: i64, decimals: u32) -> String {
    let mut digits = format!("{:01$}", number.unsigned_abs(), decimals as usize + 1);
    digits.insert(digits.len() - decimals as usize, '.');
    let sign = if number < 0 { "-" } else { "" };
    format!(
        "{sign}{}",
        digits.trim_end_matches('0').trim_end_matches('.')
    )
}

/// What `read` gives.
fn figures(family: &Family, amounts: &[i64]) -> Vec<i128> {
    let within = |bound| amounts.iter().filter(|&amount| amount <= bound).count() as i128;
    match family.shape {
        Shape::Counter => vec![sum(amounts).cast_unsigned().into()],
        Shape::Gauge => vec![sum(amounts).into()],
        Shape::Distribution => {
            let start = [amounts.len() as i128, sum(amounts).into()];
            start
                .into_iter()
                .chain(family.bounds.iter().map(within))
                .collect()
        }
    }
}

impl Model {
    fn apply(
        &mut self,
        Call {
            family,
            action,
            values,
            amount,
            binds,
        }: &Call,
    ) -> Vec<i128> {
        let first = || (family.clone(), BTreeMap::new());
        let (_, all) = self.0.entry(family.name.clone()).or_insert_with(first);
        let pair = |(label, value): (&String, &String)| {
            format!("{label}=\"{}\"", escaped(value).replace('"', "\\\""))
        };
        let labels = Vec::from_iter(family.labels.iter().zip(values).map(pair)).join(",");
        if *action == "read" && !binds && !labels.is_empty() && !all.contains_key(&labels) {
            return figures(family, &[]);
        }
        let amounts = all.entry(labels).or_default();
        match *action {
            "read" => return figures(family, amounts),
            "set" => *amounts = vec![*amount],
            "set_max" => *amounts = vec![sum(amounts).max(*amount)],
            _ => amounts.push(*amount),
        }
        Vec::new()
    }

    fn export(&self) -> String {
        let mut text = String::new();
        for (name, (family, all)) in &self.0 {
            let shape = ["counter", "gauge", "histogram"][family.shape as usize];
            text += &format!(
                "# HELP {name} {}\n# TYPE {name} {shape}\n",
                escaped(&family.help)
            );
            for (labels, amounts) in all {
                let mut line = |suffix: &str, more: &str, value: String| {
                    let parts = [labels, more].into_iter().filter(|part| !part.is_empty());
                    let labels = format!("{{{}}}", Vec::from_iter(parts).join(","));
                    text += &format!(
                        "{name}{suffix}{} {value}\n",
                        labels.trim_start_matches("{}")
                    );
                };
                let figures = figures(family, amounts);
                if family.shape != Shape::Distribution {
                    line("", "", figures[0].to_string());
                    continue;
                }
                for (&bound, count) in family.bounds.iter().zip(&figures[2..]) {
                    line(
                        "_bucket",
                        &format!("le=\"{}\"", decimal(bound, family.decimals)),
                        count.to_string(),
                    );
                }
                line("_bucket", "le=\"+Inf\"", figures[0].to_string());
                line("_sum", "", decimal(sum(amounts), family.decimals));
                line("_count", "", figures[0].to_string());
            }
        }
        text
    }
}

fn pick<T: Copy>(rng: &mut Rng, items: &[T]) -> T {
    items[rng.usize(..items.len())]
}

fn random_text(rng: &mut Rng) -> String {
    (0..rng.usize(..3)).map(|_| pick(rng, &PIECES)).collect()
}

fn random_family(rng: &mut Rng, number: usize) -> Family {
    let shape = [Shape::Counter, Shape::Gauge, Shape::Distribution][number % 3];
    let name = format!("{}{number}", pick(rng, &["a", "a_b:", "Z", "_"]));
    let mut bounds: Vec<_> = AMOUNTS.into_iter().filter(|_| rng.bool()).collect();
    bounds.sort_unstable();
    let family = Family::new(shape, &name, pick(rng, &["", "b", "b a", "x y z"]));
    match shape {
        Shape::Distribution => family.with_bounds(&bounds, pick(rng, &[0, 1, 3, 18])),
        _ => family,
    }
}

/// Gives random calls to random programs, which share an empty registry with room for 264 series.
pub fn follow(programs: &[Program], rng: &mut Rng) -> Result<()> {
    let families: Vec<_> = (0..9).map(|number| random_family(rng, number)).collect();
    let (mut model, mut calls) = (Model::default(), Vec::<Call>::new());
    for turn in 1..=200 {
        let mut call = if rng.bool() && !calls.is_empty() {
            calls[rng.usize(..calls.len())].clone()
        } else {
            let family = families[rng.usize(..families.len())].clone();
            let values = family.labels.iter().map(|_| random_text(rng)).collect();
            Call {
                values,
                ..family.with_help(&random_text(rng)).call("", &[], 0)
            }
        };
        (call.amount, call.action) = match call.family.shape {
            Shape::Counter => (pick(rng, &AMOUNTS[..8]), pick(rng, &["read", "add", "add"])),
            Shape::Gauge => (
                pick(rng, &AMOUNTS),
                pick(rng, &["read", "add", "set", "set_max"]),
            ),
            Shape::Distribution => (
                pick(rng, &AMOUNTS),
                pick(rng, &["read", "observe", "observe"]),
            ),
        };
        call.binds = rng.u8(..4) == 0;
        let program = &programs[rng.usize(..programs.len())];
        let mut expected = model.apply(&call);
        if program.dialect == Dialect::JavaScript {
            expected.iter_mut().for_each(|it| *it = *it as f64 as i128);
        }
        let actual = program.run(&call)?;
        ensure!(
            actual == expected,
            "{call:?} gives {actual:?}, not {expected:?}"
        );
        calls.push(call);
        if turn % 100 == 0 {
            programs
                .iter()
                .try_for_each(|program| program.exports(&model.export()))?;
        }
    }
    Ok(())
}
