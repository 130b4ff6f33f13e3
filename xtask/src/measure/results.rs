//! Samples and their medians.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Result, ensure};
use xshell::Cmd;

use super::cases::{self, Case};
use crate::process::perform;
use crate::project::Project;

#[derive(Default)]
pub struct Results {
    /// Whether each case has only one short sample, which says nothing of its speed.
    pub is_quick: bool,
    pub places: Vec<&'static str>,
    lists: BTreeSet<(&'static str, String)>,
    cases: Vec<(&'static str, Case)>,
    pairs: BTreeMap<(&'static str, String), Vec<(f64, f64)>>,
    pub figures: BTreeMap<String, BTreeMap<&'static str, Vec<f64>>>,
    /// The binary's size, and that of the module that embeds it.
    pub wasm_bytes: Option<(usize, usize)>,
}

pub struct Row<'a> {
    pub place: &'static str,
    pub case: &'a Case,
    pub ours: f64,
    pub baseline: f64,
    /// The first quartile, the median and the third quartile of the samples' ratios.
    pub ratio: [f64; 3],
}

pub fn quartiles(values: impl Iterator<Item = f64>) -> [f64; 3] {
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
    pub fn new(is_quick: bool) -> Self {
        Self {
            is_quick,
            ..Self::default()
        }
    }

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
        }
        if self.lists.insert((place, list.to_owned())) {
            for mut case in cases::read(project, list)? {
                case.target
                    .take_if(|_| case.exempt.as_deref() == Some(place));
                self.cases.push((place, case));
            }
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
        let rows = self.cases.iter();
        rows.filter_map(|(place, case)| self.row(place, &case.name))
            .collect()
    }

    pub fn row(&self, place: &str, name: &str) -> Option<Row<'_>> {
        let mut cases = self.cases.iter();
        let &(place, ref case) = cases.find(|found| found.0 == place && found.1.name == name)?;
        let samples = self.pairs[&(place, case.name.to_owned())].iter();
        let [ours, baseline] = [|pair: &(f64, f64)| pair.0, |pair: &(f64, f64)| pair.1]
            .map(|side| quartiles(samples.clone().map(side))[1]);
        Some(Row {
            place,
            case,
            ours,
            baseline,
            ratio: quartiles(samples.map(|(ours, baseline)| ours / baseline)),
        })
    }
}
