//! `aarray metrics`.

use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;

use atomic_array::metrics::raw::Merged;
use atomic_array::raw::core::metrics::Registry;
use atomic_array::raw::{Declaration, Shape, write_family};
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

/// The gauges that describe a limiter, histogram or Bloom filter.
///
/// The columns are the name of a fact that `show` prints, the gauge's decimals, its name after
/// `atomic_array_`, and its help. No name contains "histogram", which `promtool` rejects as a type.
#[rustfmt::skip]
const GAUGES: [(&str, u32, &str, &str); 11] = [
    ("active_keys",      0, "limiter_active_keys",    "Keys that have not yet regained their whole burst."),
    ("room_for_keys",    0, "limiter_room_for_keys",  "Active keys that the table was sized for."),
    ("limit",            0, "limiter_limit_tokens",   "Tokens that a key regains in each period."),
    ("per_milliseconds", 3, "limiter_period_seconds", "The period of the limit."),
    ("burst",            0, "limiter_burst_tokens",   "The most tokens that a key holds."),
    ("count",            0, "recorded_values",        "Values in the histogram."),
    ("minimum",          0, "recorded_minimum",       "The bottom of the histogram's first bucket in use."),
    ("maximum",          0, "recorded_maximum",       "The top of the histogram's last bucket in use."),
    ("estimated_keys",   0, "bloom_estimated_keys",   "About how many keys the filter holds."),
    ("capacity",         0, "bloom_capacity_keys",    "Keys that the filter was sized for."),
    ("full",             6, "bloom_full_ratio",       "The share of the filter's bits that are set."),
];

/// Adds one series to a gauge, unless the structure has no such `value`.
fn add_gauge(
    export: &mut Merged,
    (name, help, decimals): (&str, &str, u32),
    labels: &[(&str, &str)],
    value: &Value,
) {
    let units = match *value {
        Value::Integer(number) => number,
        Value::Share(share) => (share * 10_f64.powi(decimals as i32)).round() as i128,
        _ => return,
    };
    let (labels, values) = labels
        .iter()
        .map(|&(label, value)| (label.to_owned(), value.to_owned()))
        .unzip();
    let family = export.family_mut(Declaration {
        name: format!("atomic_array_{name}"),
        help: help.into(),
        shape: Shape::Gauge,
        labels,
        bounds: Vec::new(),
        decimals,
    });
    family.push(values, units, Vec::new());
}

/// Adds the gauges that describe the structure in `file`, which is not a registry.
fn add_gauges(export: &mut Merged, file: &str, facts: &Facts) {
    for (fact, decimals, name, help) in GAUGES {
        add_gauge(
            export,
            (name, help, decimals),
            &[("file", file)],
            facts.get(fact),
        );
    }
    let percentile = (
        "recorded_percentile",
        "A percentile of all the values in the histogram.",
        0,
    );
    for row in facts.get("percentiles").rows() {
        let labels = [("file", file), ("percent", &row.get("percent").exact())];
        add_gauge(export, percentile, &labels, row.get("value"));
    }
}

fn add_file(export: &mut Merged, target: &Target) -> Result<(), Failure> {
    let (view, file) = (target.view()?, target.file.to_string_lossy());
    let damaged = |error: StructureError| target.failure(error);
    if kind_of(view.cells()) == Some(Kind::Metrics) {
        let registry = Registry::open(view.cells()).map_err(damaged)?;
        return export.add_registry(registry, &file).map_err(|clash| {
            let name = clash.name;
            target.failure(format!(
                "an earlier file exports the name \"{name}\" too; rename one of them, or serve the files as separate targets"
            ))
        });
    }
    let summary = summary::summarize(&view).map_err(damaged)?;
    let summary = summary.ok_or_else(|| target.wrong_kind(view.cells(), "structure"))?;
    add_gauges(export, &file, &summary.facts);
    Ok(())
}

pub fn run(Arguments { files, json }: &Arguments, out: &mut impl Write) -> Result<(), Failure> {
    let mut export = Merged::default();
    for (position, file) in files.iter().enumerate() {
        if !files[..position].contains(file) {
            add_file(&mut export, &Target { file: file.clone() })?;
        }
    }
    let families = export.into_families();
    if json.is_chosen {
        let rows = Value::Rows(families.iter().map(family_facts).collect());
        return Ok(writeln!(
            out,
            "{}",
            Facts::default().with("families", rows).json()
        )?);
    }
    let mut text = String::new();
    for family in &families {
        // Writing to a string cannot fail.
        _ = write_family(&mut text, family);
    }
    // Prometheus's format has no escape for most control characters, so a parser must get them
    // unchanged. They are escaped only for a terminal.
    if io::stdout().is_terminal() {
        text = text
            .split_terminator('\n')
            .map(|line| escape::for_terminal(line) + "\n")
            .collect();
    }
    Ok(out.write_all(text.as_bytes())?)
}
