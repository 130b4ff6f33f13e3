//! Samples, their medians, and the tables.

use std::collections::BTreeMap;

use anyhow::{Result, ensure};
use xshell::Cmd;

use super::cases::{self, Case};
use crate::project::{Project, perform};

#[derive(Default)]
pub struct Results {
    places: Vec<&'static str>,
    cases: Vec<(&'static str, Case)>,
    pairs: BTreeMap<(&'static str, String), Vec<(f64, f64)>>,
    figures: BTreeMap<String, BTreeMap<&'static str, Vec<f64>>>,
    /// The binary's size, and that of the module that embeds it.
    pub wasm_bytes: Option<(usize, usize)>,
}

pub struct Row<'a> {
    pub place: &'static str,
    pub case: &'a Case,
    ours: f64,
    baseline: f64,
    /// The first quartile, the median and the third quartile of the samples' ratios.
    pub ratio: [f64; 3],
}

impl Row<'_> {
    pub fn misses(&self) -> bool {
        self.case
            .target
            .is_some_and(|target| self.ratio[1] > target)
    }
}

fn quartiles(values: impl Iterator<Item = f64>) -> [f64; 3] {
    let mut values: Vec<_> = values.collect();
    values.sort_by(f64::total_cmp);
    [1, 2, 3].map(|quarter| values[values.len() * quarter / 4])
}

/// About three significant digits.
pub fn rounded(value: f64) -> String {
    let decimals = [100.0, 10.0, 0.1]
        .iter()
        .take_while(|&&limit| value < limit)
        .count();
    format!("{value:.decimals$}")
}

impl Results {
    /// Runs a benchmark program on `place`, whose cases are in the named list.
    pub fn take(
        &mut self,
        project: &Project,
        place: &'static str,
        list: &str,
        command: Cmd<'_>,
    ) -> Result<()> {
        if !self.places.contains(&place) {
            self.places.push(place);
            self.cases.extend(
                cases::read(project, list)?
                    .into_iter()
                    .map(|case| (place, case)),
            );
        }
        let printed = perform(&format!("measuring on {place}"), command)?;
        for line in printed.lines() {
            match line.split('\t').collect::<Vec<_>>()[..] {
                ["pair", name, ours, baseline] => {
                    self.pairs
                        .entry((place, name.to_owned()))
                        .or_default()
                        .push((ours.parse()?, baseline.parse()?));
                }
                ["figure", name, value] => {
                    self.figures
                        .entry(name.to_owned())
                        .or_default()
                        .entry(place)
                        .or_default()
                        .push(value.parse()?);
                }
                _ => {}
            }
        }
        Ok(())
    }

    pub fn check_complete(&self) -> Result<()> {
        for (place, case) in &self.cases {
            ensure!(
                self.pairs.contains_key(&(*place, case.name.to_owned())),
                "{place} did not measure {}",
                case.name
            );
        }
        Ok(())
    }

    pub fn rows(&self) -> Vec<Row<'_>> {
        let rows = self.cases.iter().map(|&(place, ref case)| {
            let samples = self.pairs[&(place, case.name.to_owned())].iter();
            let [ours, baseline] = [|pair: &(f64, f64)| pair.0, |pair: &(f64, f64)| pair.1]
                .map(|side| quartiles(samples.clone().map(side))[1]);
            Row {
                place,
                case,
                ours,
                baseline,
                ratio: quartiles(samples.map(|(ours, baseline)| ours / baseline)),
            }
        });
        rows.collect()
    }

    pub fn tables(&self) -> String {
        let line = |row: &Row| {
            let Row { place, case, .. } = row;
            let [ours, baseline, low, ratio, high] = [
                row.ours,
                row.baseline,
                row.ratio[0],
                row.ratio[1],
                row.ratio[2],
            ]
            .map(rounded);
            let target = case.target.map_or(String::new(), |target| {
                format!(
                    " {target}{} |",
                    if row.misses() { " **missed**" } else { "" }
                )
            });
            format!(
                "| {place} | {} | {} | {ours} | {baseline} | **{ratio}** ({low}–{high}) |{target}\n",
                case.name, case.baseline
            )
        };
        let (goals, others): (Vec<_>, Vec<_>) = self
            .rows()
            .into_iter()
            .partition(|row| row.case.target.is_some());
        let heading = "| Where | Case | Baseline | Ours, ns | Baseline, ns | Ratio (quartiles) |";
        let mut text = format!(
            "### Cases with a target\n\n{heading} Target |\n{}|\n",
            "| --- ".repeat(7)
        );
        text.extend(goals.iter().map(line));
        if !others.is_empty() {
            text += &format!("\n### Other cases\n\n{heading}\n{}|\n", "| --- ".repeat(6));
            text.extend(others.iter().map(line));
        }
        text + &self.figure_table()
    }

    fn figure_table(&self) -> String {
        let has_figures = |place: &&str| {
            self.figures
                .values()
                .any(|places| places.contains_key(place))
        };
        let places: Vec<_> = self.places.iter().copied().filter(has_figures).collect();
        let mut text = String::new();
        if !places.is_empty() {
            text = format!(
                "\n### Memory and start-up\n\n| | {} |\n{}|\n",
                places.join(" | "),
                "| --- ".repeat(places.len() + 1)
            );
        }
        for (name, values) in &self.figures {
            let median = |place| {
                values.get(place).map_or(String::new(), |values| {
                    rounded(quartiles(values.iter().copied())[1])
                })
            };
            text += &format!(
                "| {name} | {} |\n",
                places.iter().map(median).collect::<Vec<_>>().join(" | ")
            );
        }
        if let Some((binary, module)) = self.wasm_bytes {
            text += &format!(
                "\nThe wasm is {:.1} KB, in a module of {:.1} KB.\n",
                binary as f64 / 1e3,
                module as f64 / 1e3
            );
        }
        text
    }
}
