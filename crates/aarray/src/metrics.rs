//! `aarray metrics`.

use std::collections::BTreeMap;
use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;

use atomic_array::raw::core::metrics::Registry;
use atomic_array::raw::{Declaration, Family, Shape, dropped_updates, families, write_family};
use atomic_array::{Kind, StructureError};

use crate::escape;
use crate::facts::{Facts, Value};
use crate::failure::Failure;
use crate::format::JsonFlag;
use crate::summary::{self, family_facts};
use crate::target::{Target, kind_of};

#[derive(clap::Args)]
pub struct Arguments {
    /// Registries, limiters, histograms or Bloom filters
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    json: JsonFlag,
}

/// A fact of `show`, the decimals that a gauge has of it, and that gauge's name and help.
/// No name has "histogram" in it, since `promtool` takes that for a type.
#[rustfmt::skip]
const GAUGES: [(&str, u32, &str, &str); 11] = [
    ("active_keys",      0, "limiter_active_keys",    "Keys that are short of their whole burst."),
    ("room_for_keys",    0, "limiter_room_for_keys",  "Active keys that the table was sized for."),
    ("limit",            0, "limiter_limit_tokens",   "Tokens that a key regains in each period."),
    ("per_milliseconds", 3, "limiter_period_seconds", "The period of the limit."),
    ("burst",            0, "limiter_burst_tokens",   "The most tokens that a key holds."),
    ("count",            0, "recorded_values",        "Values in the histogram."),
    ("minimum",          0, "recorded_minimum",       "The bottom of its first bucket in use."),
    ("maximum",          0, "recorded_maximum",       "The top of its last bucket in use."),
    ("estimated_keys",   0, "bloom_estimated_keys",   "About how many keys the filter holds."),
    ("capacity",         0, "bloom_capacity_keys",    "Keys that it was sized for."),
    ("full",             6, "bloom_full_ratio",       "The share of its bits that are set."),
];

/// Every file's families, by name.
#[derive(Default)]
struct Export {
    families: BTreeMap<String, Family>,
    dropped: u64,
}

impl Export {
    fn gauge(
        &mut self,
        (name, help): (&str, &str),
        decimals: u32,
        labels: &[(&str, &str)],
        value: &Value,
    ) {
        let value = match *value {
            Value::Integer(number) => number,
            Value::Share(share) => (share * 10_f64.powi(decimals as i32)).round() as i128,
            _ => return,
        };
        let name = format!("atomic_array_{name}");
        let (labels, values) = labels
            .iter()
            .map(|&(label, value)| (label.to_owned(), value.to_owned()))
            .unzip();
        let declaration = Declaration {
            name: name.clone(),
            help: help.into(),
            shape: Shape::Gauge,
            labels,
            bounds: Vec::new(),
            decimals,
        };
        let family = self
            .families
            .entry(name)
            .or_insert(Family::new(declaration));
        family.push(values, value, Vec::new());
    }

    fn add_gauges(&mut self, file: &str, facts: &Facts) {
        for (fact, decimals, name, help) in GAUGES {
            self.gauge((name, help), decimals, &[("file", file)], facts.get(fact));
        }
        for row in facts.get("percentiles").rows() {
            let about = (
                "recorded_percentile",
                "A percentile of all the values in the histogram.",
            );
            self.gauge(
                about,
                0,
                &[("file", file), ("percent", &row.get("percent").exact())],
                row.get("value"),
            );
        }
    }

    fn add(&mut self, target: &Target) -> Result<(), Failure> {
        let (view, damaged) = (target.view()?, |error: StructureError| {
            target.failure(error)
        });
        if kind_of(view.cells()) != Some(Kind::Metrics) {
            let summary = summary::summarize(&view).map_err(damaged)?;
            let summary = summary.ok_or_else(|| target.wrong_kind(view.cells(), "structure"))?;
            self.add_gauges(&target.file.to_string_lossy(), &summary.facts);
            return Ok(());
        }
        let registry = Registry::open(view.cells()).map_err(damaged)?;
        self.dropped = self.dropped.wrapping_add(registry.dropped());
        for family in families(registry) {
            if let Some(earlier) = self
                .families
                .insert(family.declaration.name.clone(), family)
            {
                let name = earlier.declaration.name;
                return Err(target.failure(format!(
                    "an earlier file has \"{name}\" too; export them apart"
                )));
            }
        }
        Ok(())
    }
}

pub fn run(Arguments { files, json }: &Arguments, out: &mut impl Write) -> Result<(), Failure> {
    let mut export = Export::default();
    for (place, file) in files.iter().enumerate() {
        if !files[..place].contains(file) {
            export.add(&Target { file: file.clone() })?;
        }
    }
    let all = export
        .families
        .into_values()
        .chain(dropped_updates(export.dropped));
    if json.is_chosen {
        let rows = Value::Rows(all.map(|family| family_facts(&family)).collect());
        return Ok(writeln!(
            out,
            "{}",
            Facts::default().with("families", rows).json()
        )?);
    }
    let mut text = String::new();
    for family in all {
        // Writing to a string cannot fail.
        _ = write_family(&mut text, &family);
    }
    // The format has no escape for most controls, so a parser must get them as they are.
    if io::stdout().is_terminal() {
        text = text
            .split_terminator('\n')
            .map(|line| escape::for_terminal(line) + "\n")
            .collect();
    }
    Ok(out.write_all(text.as_bytes())?)
}
