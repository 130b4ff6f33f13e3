//! `aarray show`.

use std::collections::BTreeMap;
use std::io::Write;
use std::ops::Range;

use atomic_array::Kind;
use atomic_array::raw::core::structure::identify;
use atomic_array::raw::{Reader, View};

use crate::escape;
use crate::facts::{Facts, JsonInteger, Value};
use crate::failure::Failure;
use crate::format::{self, Format};
use crate::source::{Source, unreadable};
use crate::summary::{self, Summary};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    source: Source,
    #[command(flatten)]
    format: format::FormatFlags,
}

fn write_csv(summary: &Summary, out: &mut impl Write) -> Result<(), Failure> {
    let csv_rows = summary.csv_rows.iter();
    let csv_rows = csv_rows.map(|(name, value)| (name.as_str(), value));
    writeln!(out, "name,value")?;
    for (name, value) in summary.facts.scalars().into_iter().chain(csv_rows) {
        writeln!(out, "{},{}", escape::for_csv(name), value.csv())?;
    }
    Ok(())
}

/// An open file, and the part of it that is to be shown.
struct Shown<'a> {
    source: &'a Source,
    reader: Reader,
    cells: Range<usize>,
    /// The number of waiters on each cell that has any.
    waiters: BTreeMap<usize, usize>,
    format: Format,
}

impl Shown<'_> {
    fn view(&self, count: usize) -> Result<View, Failure> {
        let view = self.reader.view(count);
        view.map_err(|error| unreadable(&self.source.file, error))
    }

    /// The facts that every file has, followed by those of its structure.
    fn facts(&self, structure: Option<Value>) -> Facts {
        let row = |(&cell, &count)| Facts::default().with("cell", cell).with("waiters", count);
        Facts::default()
            .with("size", self.reader.size())
            .with("signedness", &*self.reader.signedness().to_string())
            .with("format_version", u64::from(self.reader.version()))
            .with("waiters", self.waiters.values().sum::<usize>())
            .with(
                "waited_on",
                Value::Rows(self.waiters.iter().map(row).collect()),
            )
            .with("structure", structure)
    }

    fn write(
        &self,
        summary: Option<Summary>,
        is_registry: bool,
        out: &mut impl Write,
    ) -> Result<(), Failure> {
        let lists_cells = summary.is_none() || self.source.range.is_some();
        if let Some(summary) = summary.as_ref().filter(|_| self.format == Format::Csv) {
            return write_csv(summary, out);
        }
        let (structure, chart) = summary
            .map(|Summary { facts, chart, .. }| (Value::Nested(facts), chart))
            .unzip();
        let facts = self.facts(structure);
        match self.format {
            // JSON lists the cells of every kind but a registry, whose series say all that they hold.
            Format::Json if is_registry && !lists_cells => writeln!(out, "{}", facts.json())?,
            Format::Json => {
                let (members, start) = (facts.json_members(), self.cells.start);
                write!(out, "{{{members},\"start\":{start},\"cells\":[")?;
                self.write_cells(out)?;
                writeln!(out, "]}}")?;
            }
            Format::Csv => {
                writeln!(out, "cell,value")?;
                self.write_cells(out)?;
            }
            Format::Text => {
                write!(out, "{}{}", facts.lines(), chart.unwrap_or_default())?;
                if lists_cells {
                    writeln!(out, "\n{:>10}  {:>20}", "cell", "value")?;
                    self.write_cells(out)?;
                }
            }
        }
        Ok(())
    }

    fn write_cells(&self, out: &mut impl Write) -> Result<(), Failure> {
        for window in self.source.windows(&self.reader, self.cells.clone()) {
            let (start, window) = window?;
            for (index, bits) in (start..).zip(window.values()) {
                let value = self.reader.signedness().read(bits);
                match self.format {
                    Format::Json if index == self.cells.start => {
                        write!(out, "{}", JsonInteger(value))?
                    }
                    Format::Json => write!(out, ",{}", JsonInteger(value))?,
                    Format::Csv => writeln!(out, "{index},{value}")?,
                    Format::Text => match self.waiters.get(&index) {
                        Some(count) => writeln!(out, "{index:>10}  {value:>20}  {count} waiting")?,
                        None => writeln!(out, "{index:>10}  {value:>20}")?,
                    },
                }
            }
        }
        Ok(())
    }
}

pub fn run(Arguments { source, format }: &Arguments, out: &mut impl Write) -> Result<(), Failure> {
    let reader = source.open()?;
    let shown = Shown {
        source,
        cells: source.cells(&reader)?,
        waiters: reader
            .waiters()
            .map_err(|error| unreadable(&source.file, error))?,
        format: format.chosen(),
        reader,
    };
    // The first cell says whether the file holds a structure. Only a structure is mapped whole.
    let kind = identify(shown.view(1)?.cells());
    let summary = if shown.format == Format::Csv && source.range.is_some() {
        Ok(None)
    } else {
        summary::summarize(&shown.view(if kind.is_ok() { shown.reader.size() } else { 1 })?)
    };
    match summary {
        Ok(summary) => shown.write(summary, kind == Ok(Kind::Metrics), out),
        Err(damage) => {
            // The cells of a damaged structure are still worth seeing. The damage is the failure
            // to report, even if they cannot be written.
            _ = shown.write(None, false, out);
            Err(Failure::file(&source.file, damage))
        }
    }
}
