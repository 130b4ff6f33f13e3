//! Watching a structure: a registry's series, a histogram's percentiles, or a count of keys.

use std::collections::HashMap;
use std::io::Write;
use std::path::Path;
use std::sync::atomic::AtomicU64;

use atomic_array::raw::core::Cells;
use atomic_array::raw::core::histogram::Histogram;
use atomic_array::raw::core::metrics::Registry;
use atomic_array::raw::{Reader, View, dropped_updates, families};
use atomic_array::{Kind, StructureError};

use super::watcher::{Poll, Watcher};
use crate::facts::{Facts, Value};
use crate::failure::Failure;
use crate::format::Format;
use crate::source::unreadable;
use crate::summary::{self, samples};

const PERCENTILES: [(&str, f64); 4] =
    [("p50", 50.0), ("p90", 90.0), ("p99", 99.0), ("p99.9", 99.9)];

/// Watches a structure, and keeps what the previous poll found.
pub struct StructureWatcher<'a> {
    file: &'a Path,
    kind: Kind,
    /// A registry's samples.
    samples: HashMap<String, i128>,
    /// A histogram's bucket counts.
    counts: Vec<u64>,
    /// The number of keys in a limiter or a Bloom filter.
    keys: i128,
    /// Whether the previous poll could not read the registry.
    missed_a_poll: bool,
}

impl<'a> StructureWatcher<'a> {
    pub fn new(file: &'a Path, kind: Kind) -> Self {
        Self {
            file,
            kind,
            samples: HashMap::new(),
            counts: Vec::new(),
            keys: 0,
            missed_a_poll: false,
        }
    }

    fn columns(&self) -> &'static [&'static str] {
        match self.kind {
            Kind::Limiter => &[
                "seconds",
                "active_keys",
                "change",
                "room_for_keys",
                "limit",
                "per_milliseconds",
                "burst",
            ],
            Kind::Histogram => &[
                "seconds",
                "count",
                "per_second",
                "p50",
                "p90",
                "p99",
                "p99.9",
                "maximum",
            ],
            Kind::Bloom => &["seconds", "estimated_keys", "change", "per_second", "full"],
            _ => &["seconds", "value", "change", "per_second", "series"],
        }
    }

    /// A row for each series that has changed. A new series counts as having been zero.
    fn registry_rows(&mut self, view: &View, poll: Poll) -> Result<Vec<Facts>, StructureError> {
        // A fresh start that cannot replace the file rewrites the header in place. A poll may fall
        // into that moment, so only the second failure in a row is an error.
        let opened = Registry::open(view.cells());
        let missed_before = std::mem::replace(&mut self.missed_a_poll, opened.is_err());
        if opened.is_err() && !missed_before {
            return Ok(Vec::new());
        }
        let (registry, mut rows) = (opened?, Vec::new());
        // Series that have been removed are forgotten, so they rise from zero if they return.
        let previous = std::mem::take(&mut self.samples);
        for family in families(registry)
            .into_iter()
            .chain(dropped_updates(registry.dropped()))
        {
            for (name, value, decimals) in samples(&family) {
                // The change is taken modulo 2^64, so a counter that wraps is still seen to rise.
                let change = (value - previous.get(&name).unwrap_or(&0)) as i64;
                self.samples.insert(name.clone(), value);
                rows.extend((change != 0).then(|| {
                    Facts::default()
                        .with("series", &*name)
                        .with("value", Value::Decimal(value, decimals))
                        .with("change", Value::Decimal(change.into(), decimals))
                        .with(
                            "per_second",
                            change as f64 / 10_f64.powi(decimals as i32) / poll.elapsed,
                        )
                }));
            }
        }
        Ok(rows)
    }

    /// Describes the values that were recorded since the previous poll.
    ///
    /// If any count has fallen, the histogram was drained or cleared, so all of its values are new.
    fn histogram_row(&mut self, view: &View, poll: Poll) -> Result<Facts, StructureError> {
        let counts: Vec<_> = Histogram::open(view.cells())?.counts().values().collect();
        let before = std::mem::replace(&mut self.counts, counts);
        let risen = self
            .counts
            .iter()
            .zip(&before)
            .map(|(now, before)| now.checked_sub(*before));
        let risen = risen
            .collect::<Option<Vec<_>>>()
            .unwrap_or_else(|| self.counts.clone());
        let header = view
            .cells()
            .values()
            .take(view.cells().size() - self.counts.len());
        let copy: Vec<_> = header.chain(risen).map(AtomicU64::new).collect();
        let histogram = Histogram::reopen(Cells::new(&copy, view.cells().signedness()));
        let mut facts = Facts::default()
            .with("count", histogram.count())
            .with("per_second", histogram.count() as f64 / poll.elapsed);
        for (name, percent) in PERCENTILES {
            facts = facts.with(name, histogram.percentile(percent));
        }
        Ok(facts.with("maximum", histogram.maximum()))
    }

    /// The facts that `show` prints, and the change in the number of keys.
    fn key_count_row(&mut self, view: &View, poll: Poll) -> Result<Facts, StructureError> {
        let facts = summary::summarize(view)?
            .ok_or(StructureError::Occupied)?
            .facts;
        let &Value::Integer(keys) = facts.get(self.columns()[1]) else {
            return Err(StructureError::Occupied);
        };
        let change = keys - std::mem::replace(&mut self.keys, keys);
        Ok(facts
            .with("change", Value::Integer(change))
            .with("per_second", change as f64 / poll.elapsed))
    }

    /// Joins one field for each column into a line. A series' name comes last, and is not padded.
    fn line(&self, format: Format, field: impl Fn(&'static str) -> String) -> String {
        let padded = |&name: &&'static str| match (format, name) {
            (Format::Csv, _) | (_, "series") => field(name),
            _ => format!("{:>1$}", field(name), name.len().max(10)),
        };
        let fields: Vec<_> = self.columns().iter().map(padded).collect();
        fields
            .join(if format == Format::Csv { "," } else { "  " })
            .trim_end()
            .to_owned()
            + "\n"
    }
}

impl Watcher for StructureWatcher<'_> {
    fn header(&self, format: Format) -> String {
        match format {
            Format::Text => self.line(format, |name| name.replace('_', " ")),
            Format::Csv => self.line(format, String::from),
            Format::Json => String::new(),
        }
    }

    fn poll(&mut self, reader: &Reader, poll: Poll, out: &mut dyn Write) -> Result<(), Failure> {
        let view = reader
            .view(reader.size())
            .map_err(|error| unreadable(self.file, error))?;
        let rows = match self.kind {
            Kind::Metrics => self.registry_rows(&view, poll),
            Kind::Histogram => self.histogram_row(&view, poll).map(|row| vec![row]),
            _ => self.key_count_row(&view, poll).map(|row| vec![row]),
        };
        for row in rows.map_err(|error| Failure::file(self.file, error))? {
            let row = row.with(
                "seconds",
                Value::Decimal((poll.seconds * 1000.0) as i128, 3),
            );
            match poll.format {
                Format::Text => write!(
                    out,
                    "{}",
                    self.line(poll.format, |name| row.get(name).text())
                )?,
                Format::Csv => write!(
                    out,
                    "{}",
                    self.line(poll.format, |name| row.get(name).csv())
                )?,
                Format::Json => writeln!(out, "{}", row.json())?,
            }
        }
        Ok(())
    }
}
