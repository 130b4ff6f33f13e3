//! `aarray show`.

use std::io::Write;

use atomic_array::Kind;
use atomic_array::raw::core::structure::identify;

use crate::escape;
use crate::facts::{Facts, Value};
use crate::failure::Failure;
use crate::format::{self, Exact, Format};
use crate::source::{Source, unreadable};
use crate::summary::{self, Summary};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    source: Source,
    #[command(flatten)]
    format: format::Flags,
}

fn write_csv(summary: &Summary, out: &mut impl Write) -> Result<(), Failure> {
    let readings = summary.readings.iter();
    let readings = readings.map(|(name, value)| (name.as_str(), value));
    writeln!(out, "name,value")?;
    for (name, value) in summary.facts.singles().into_iter().chain(readings) {
        writeln!(out, "{},{}", escape::for_csv(name), value.csv())?;
    }
    Ok(())
}

pub fn run(Arguments { source, format }: &Arguments, out: &mut impl Write) -> Result<(), Failure> {
    let (reader, format) = (source.open()?, format.chosen());
    let (cells, signedness) = (source.cells(&reader)?, reader.signedness());
    let unreadable = |error| unreadable(&source.file, error);
    let waiters = reader.waiters().map_err(unreadable)?;
    // Only a structure is mapped whole.
    let kind = identify(reader.view(1).map_err(unreadable)?.cells());
    let summary = match format {
        Format::Csv if source.range.is_some() => Ok(None),
        _ => summary::of(
            &reader
                .view(if kind.is_ok() { reader.size() } else { 1 })
                .map_err(unreadable)?,
        ),
    };
    // The cells of a structure that cannot be understood are still worth seeing.
    let (summary, problem) = match summary {
        Ok(summary) => (summary, Ok(())),
        Err(error) => (None, Err(Failure::of(&source.file, error))),
    };
    let lists_cells = summary.is_none() || source.range.is_some();
    if let Some(summary) = summary.as_ref().filter(|_| format == Format::Csv) {
        return write_csv(summary, out);
    }
    let (structure, chart) = summary
        .map(|Summary { facts, chart, .. }| (Value::Nested(facts), chart))
        .unzip();
    let waited_on = |(&cell, &count)| Facts::default().with("cell", cell).with("waiters", count);
    let facts = Facts::default()
        .with("size", reader.size())
        .with("signedness", &*signedness.to_string())
        .with("format_version", u64::from(reader.version()))
        .with("waiters", waiters.values().sum::<usize>())
        .with(
            "waited_on",
            Value::Rows(waiters.iter().map(waited_on).collect()),
        )
        .with("structure", structure);

    match format {
        // The other kinds keep their cells, which programs have come to rely on.
        Format::Json if kind == Ok(Kind::Metrics) && !lists_cells => {
            return Ok(writeln!(out, "{}", facts.json())?);
        }
        Format::Json => write!(
            out,
            "{{{},\"start\":{},\"cells\":[",
            facts.members(),
            cells.start
        )?,
        Format::Csv => writeln!(out, "cell,value")?,
        Format::Text => {
            write!(out, "{}{}", facts.lines(), chart.unwrap_or_default())?;
            if !lists_cells {
                return Ok(());
            }
            writeln!(out, "\n{:>10}  {:>20}", "cell", "value")?;
        }
    }
    for window in source.windows(&reader, cells.clone()) {
        let (start, window) = window?;
        for (index, bits) in (start..).zip(window.values()) {
            let value = signedness.read(bits);
            match format {
                Format::Json if index == cells.start => write!(out, "{}", Exact(value))?,
                Format::Json => write!(out, ",{}", Exact(value))?,
                Format::Csv => writeln!(out, "{index},{value}")?,
                Format::Text => match waiters.get(&index) {
                    Some(count) => writeln!(out, "{index:>10}  {value:>20}  {count} waiting")?,
                    None => writeln!(out, "{index:>10}  {value:>20}")?,
                },
            }
        }
    }
    if format == Format::Json {
        writeln!(out, "]}}")?;
    }
    problem
}
