//! What a registry holds after some calls: for each series, its value or every observation.

use std::collections::BTreeMap;

use anyhow::{Result, ensure};
use fastrand::Rng;

use super::protocol::{Call, Family, Program, Shape, outcome, remove_line};
use crate::dialect::Dialect;

/// Fragments of label values. The last two are in one order in UTF-8, and in the other in UTF-16.
const FRAGMENTS: [&str; 14] = [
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

/// The families by name, and their series by the text of the labels.
#[derive(Default)]
struct Model(BTreeMap<String, (Family, BTreeMap<String, Series>)>);

struct Series {
    values: Vec<String>,
    amounts: Vec<i64>,
}

fn escaped(text: &str) -> String {
    text.replace('\\', r"\\").replace('\n', r"\n")
}

fn sum(amounts: &[i64]) -> i64 {
    amounts
        .iter()
        .map(|&amount| i128::from(amount))
        .sum::<i128>() as i64
}

fn decimal(number: i128, decimals: u32) -> String {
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
        let Series { amounts, .. } = all.entry(labels).or_insert(Series {
            values: values.clone(),
            amounts: Vec::new(),
        });
        match *action {
            "read" => return figures(family, amounts),
            "set" => *amounts = vec![*amount],
            "set_max" => *amounts = vec![sum(amounts).max(*amount)],
            _ => amounts.push(*amount),
        }
        Vec::new()
    }

    fn remove(&mut self, pairs: &[(&str, &str)]) -> usize {
        let mut removed = 0;
        for (family, all) in self.0.values_mut().filter(|_| !pairs.is_empty()) {
            let has_all = |_: &String, series: &mut Series| {
                let own = pairs_of(family, &series.values);
                pairs.iter().all(|pair| own.contains(pair))
            };
            removed += all.extract_if(.., has_all).count();
        }
        removed
    }

    fn export(&self) -> String {
        let mut text = String::new();
        for (name, (family, all)) in &self.0 {
            let shape = ["counter", "gauge", "histogram"][family.shape as usize];
            text += &format!(
                "# HELP {name} {}\n# TYPE {name} {shape}\n",
                escaped(&family.help)
            );
            for (labels, Series { amounts, .. }) in all {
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
                    line("", "", decimal(figures[0], family.decimals));
                    continue;
                }
                for (&bound, count) in family.bounds.iter().zip(&figures[2..]) {
                    line(
                        "_bucket",
                        &format!("le=\"{}\"", decimal(bound.into(), family.decimals)),
                        count.to_string(),
                    );
                }
                line("_bucket", "le=\"+Inf\"", figures[0].to_string());
                line("_sum", "", decimal(figures[1], family.decimals));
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
    (0..rng.usize(..3)).map(|_| pick(rng, &FRAGMENTS)).collect()
}

fn random_family(rng: &mut Rng, number: usize) -> Family {
    let shape = [Shape::Counter, Shape::Gauge, Shape::Distribution][number % 3];
    let name = format!("{}{number}", pick(rng, &["a", "a_b:", "Z", "_"]));
    let mut bounds: Vec<_> = AMOUNTS.into_iter().filter(|_| rng.bool()).collect();
    bounds.sort_unstable();
    let family = Family::new(shape, &name, pick(rng, &["", "b", "b a", "x y z"]));
    let decimals = pick(rng, &[0, 0, 1, 3, 18]);
    match shape {
        Shape::Distribution => family.with_bounds(&bounds, decimals),
        _ => family.with_decimals(decimals),
    }
}

/// An earlier call, or a new one, with a random action and amount.
fn random_call(rng: &mut Rng, families: &[Family], earlier: &[Call]) -> Call {
    let mut call = if rng.bool() && !earlier.is_empty() {
        earlier[rng.usize(..earlier.len())].clone()
    } else {
        let family = families[rng.usize(..families.len())].clone();
        let values = family.labels.iter().map(|_| random_text(rng)).collect();
        Call {
            values,
            ..family.with_help(&random_text(rng)).call("", &[], 0)
        }
    };
    let (amounts, actions): (&[i64], &[&str]) = match call.family.shape {
        Shape::Counter => (&AMOUNTS[..8], &["read", "add", "add"]),
        Shape::Gauge => (&AMOUNTS, &["read", "add", "set", "set_max"]),
        Shape::Distribution => (&AMOUNTS, &["read", "observe", "observe"]),
    };
    (call.amount, call.action) = (pick(rng, amounts), pick(rng, actions));
    call.binds = rng.u8(..4) == 0;
    call
}

/// Each label of a call's series with its value, and the family's name as `__name__`.
fn pairs_of<'a>(family: &'a Family, values: &'a [String]) -> Vec<(&'a str, &'a str)> {
    let own = family.labels.iter().zip(values);
    let own = own.map(|(label, value)| (label.as_str(), value.as_str()));
    own.chain([("__name__", family.name.as_str())]).collect()
}

/// Some pairs of an earlier call's series, and sometimes one of another's.
fn random_pairs<'a>(rng: &mut Rng, earlier: &'a [Call]) -> Vec<(&'a str, &'a str)> {
    let mut any = || {
        let call = &earlier[rng.usize(..earlier.len())];
        pairs_of(&call.family, &call.values)
    };
    let (mut pairs, other) = (any(), any());
    pairs.retain(|_| rng.bool());
    if rng.u8(..4) == 0 {
        pairs.push(pick(rng, &other));
    }
    pairs
}

/// Fails unless each step gives its numbers.
fn check(program: &Program, steps: Vec<(String, Vec<i128>)>) -> Result<()> {
    let (lines, expected): (Vec<_>, Vec<_>) = steps.into_iter().unzip();
    for ((line, reply), mut expected) in lines.iter().zip(program.ask_all(&lines)?).zip(expected) {
        if program.dialect == Dialect::JavaScript {
            expected.iter_mut().for_each(|it| *it = *it as f64 as i128);
        }
        let actual = outcome(&reply)?;
        ensure!(
            actual.as_ref() == Ok(&expected),
            "`{line}` gives {actual:?}, not {expected:?}"
        );
    }
    Ok(())
}

/// Gives random calls to random programs, which share an empty registry with room for 264 series.
pub fn follow(programs: &[Program], rng: &mut Rng) -> Result<()> {
    let families: Vec<_> = (0..9).map(|number| random_family(rng, number)).collect();
    let (mut model, mut calls) = (Model::default(), Vec::<Call>::new());
    // A lone program gets its steps in batches. Several programs take turns at each step.
    let batch = if programs.len() == 1 { 50 } else { 1 };
    for turn in 1..=200 / batch {
        let program = &programs[rng.usize(..programs.len())];
        let mut steps = Vec::new();
        for _ in 0..batch {
            let call = random_call(rng, &families, &calls);
            steps.push((call.line(program.dialect), model.apply(&call)));
            calls.push(call);
            if rng.u8(..10) == 0 {
                let pairs = random_pairs(rng, &calls);
                let removed = model.remove(&pairs) as i128;
                steps.push((remove_line(&pairs, program.dialect), vec![removed]));
            }
        }
        check(program, steps)?;
        if turn * batch % 100 == 0 {
            programs
                .iter()
                .try_for_each(|program| program.exports(&model.export()))?;
        }
    }
    Ok(())
}
