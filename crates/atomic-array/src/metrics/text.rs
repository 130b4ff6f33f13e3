//! Prometheus's text format, version 0.0.4.

use std::fmt::{self, Write};

use super::declaration::Shape;
use super::snapshot::Family;

/// `number` divided by 10 to the power of `decimals`, exactly and with no trailing zeros.
pub fn with_point(mut number: i128, mut decimals: u32) -> impl fmt::Display {
    while decimals > 0 && number % 10 == 0 {
        (number, decimals) = (number / 10, decimals - 1);
    }
    fmt::from_fn(move |out| {
        if decimals == 0 {
            return write!(out, "{number}");
        }
        let sign = if number < 0 { "-" } else { "" };
        let (size, scale) = (number.unsigned_abs(), 10_u128.pow(decimals));
        let width = decimals as usize;
        write!(out, "{sign}{}.{:0width$}", size / scale, size % scale)
    })
}

fn escape(text: &mut String, raw: &str, is_quoted: bool) {
    for letter in raw.chars() {
        match letter {
            '\\' => text.push_str(r"\\"),
            '\n' => text.push_str(r"\n"),
            '"' if is_quoted => text.push_str("\\\""),
            _ => text.push(letter),
        }
    }
}

/// What stands between a series' braces.
pub(super) fn labels_text(labels: &[String], values: &[String]) -> String {
    let unescaped = labels.iter().chain(values).map(|text| text.len() + 2);
    let mut text = String::with_capacity(unescaped.sum());
    for (label, value) in labels.iter().zip(values) {
        text.extend([if text.is_empty() { "" } else { "," }, label, "=\""]);
        escape(&mut text, value, true);
        text.push('"');
    }
    text
}

/// Writes a family's comments and samples.
pub fn write_family(out: &mut impl Write, family: &Family) -> fmt::Result {
    let declaration = &family.declaration;
    let (name, shape) = (&declaration.name, declaration.shape);
    let scaled = |number| with_point(number, declaration.decimals);
    let mut help = String::new();
    escape(&mut help, &declaration.help, false);
    writeln!(out, "# HELP {name} {help}\n# TYPE {name} {}", shape.name())?;

    let bounds = declaration.bounds.iter();
    let bounds = bounds.map(|&bound| scaled(bound.into()).to_string());
    let bounds: Vec<_> = bounds.chain(["+Inf".into()]).collect();
    for series in &family.series {
        let (labels, value) = (&series.labels, scaled(series.value));
        let (open, comma, close) = match labels.is_empty() {
            true => ("", "", ""),
            false => ("{", ",", "}"),
        };
        if shape != Shape::Distribution {
            writeln!(out, "{name}{open}{labels}{close} {value}")?;
            continue;
        }
        for (le, count) in bounds.iter().zip(&series.counts) {
            writeln!(out, "{name}_bucket{{{labels}{comma}le=\"{le}\"}} {count}")?;
        }
        let count = series.counts.last().unwrap_or(&0);
        writeln!(out, "{name}_sum{open}{labels}{close} {value}")?;
        writeln!(out, "{name}_count{open}{labels}{close} {count}")?;
    }
    Ok(())
}
