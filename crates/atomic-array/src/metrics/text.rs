//! Prometheus's text format, version 0.0.4.

use std::fmt::{self, Write};

use super::declaration::{Declaration, Shape};
use super::snapshot::{Family, Series};

/// `number` divided by 10 to the power of `decimals`, exactly and with no trailing zeros.
pub fn with_point(number: i128, decimals: u32) -> String {
    if decimals == 0 {
        return number.to_string();
    }
    let (scale, sign) = (10_u128.pow(decimals), if number < 0 { "-" } else { "" });
    let (whole, part) = (number.unsigned_abs() / scale, number.unsigned_abs() % scale);
    let part = format!(".{part:00$}", decimals as usize);
    format!(
        "{sign}{whole}{}",
        part.trim_end_matches('0').trim_end_matches('.')
    )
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
pub fn labels_text(labels: &[String], values: &[String]) -> String {
    let mut text = String::new();
    for (label, value) in labels.iter().zip(values) {
        text.extend([if text.is_empty() { "" } else { "," }, label, "=\""]);
        escape(&mut text, value, true);
        text.push('"');
    }
    text
}

/// Writes a family's comments and samples.
pub fn write_family(
    out: &mut impl Write,
    Family {
        declaration,
        series,
    }: &Family,
) -> fmt::Result {
    let Declaration {
        name,
        shape,
        decimals,
        ..
    } = declaration;
    let mut help = String::new();
    escape(&mut help, &declaration.help, false);
    writeln!(out, "# HELP {name} {help}\n# TYPE {name} {}", shape.name())?;
    let bounds = declaration
        .bounds
        .iter()
        .map(|&bound| with_point(bound.into(), *decimals));
    let bounds: Vec<_> = bounds.chain(["+Inf".into()]).collect();
    for Series {
        values,
        value,
        counts,
    } in series
    {
        let labels = labels_text(&declaration.labels, values);
        let (open, comma, close) = if labels.is_empty() {
            ("", "", "")
        } else {
            ("{", ",", "}")
        };
        if *shape == Shape::Distribution {
            for (bound, count) in bounds.iter().zip(counts) {
                writeln!(
                    out,
                    "{name}_bucket{{{labels}{comma}le=\"{bound}\"}} {count}"
                )?;
            }
            writeln!(
                out,
                "{name}_sum{open}{labels}{close} {}",
                with_point(*value, *decimals)
            )?;
            writeln!(
                out,
                "{name}_count{open}{labels}{close} {}",
                counts.last().unwrap_or(&0)
            )?;
        } else {
            writeln!(
                out,
                "{name}{open}{labels}{close} {}",
                with_point(*value, *decimals)
            )?;
        }
    }
    Ok(())
}
