//! The lines of Prometheus's text format, version 0.0.4.

use std::fmt::{self, Write};

use super::declaration::{Declaration, Shape};
use super::labels::escape_help;
use super::snapshot::Family;

/// `number` divided by 10 to the power of `decimals`, exactly and with no trailing zeros.
pub fn with_point(number: i128, decimals: u32) -> impl fmt::Display {
    let mut text = String::new();
    push_number(&mut text, number, decimals);
    text
}

/// Appends `number` as [`with_point`] shows it.
fn push_number(out: &mut String, number: i128, decimals: u32) {
    if number < 0 {
        out.push('-');
    }
    let mut buffer = itoa::Buffer::new();
    // Every number in a registry fits 64 bits, which are quicker to format than 128.
    let digits = match u64::try_from(number.unsigned_abs()) {
        Ok(magnitude) => buffer.format(magnitude),
        Err(_) => buffer.format(number.unsigned_abs()),
    };
    if decimals == 0 {
        return out.push_str(digits);
    }
    let decimals = decimals as usize;
    let (whole, fraction) = digits.split_at(digits.len().saturating_sub(decimals));
    out.push_str(if whole.is_empty() { "0" } else { whole });
    let significant = fraction.trim_end_matches('0');
    if !significant.is_empty() {
        out.push('.');
        out.extend(std::iter::repeat_n('0', decimals - fraction.len()));
        out.push_str(significant);
    }
}

/// What the lines of one series show.
#[derive(Clone, Copy)]
pub(super) struct Sample<'a> {
    /// The text between the braces.
    pub labels: &'a str,
    /// The value, or a distribution's sum.
    pub value: i128,
    /// A distribution's cumulative bucket counts.
    pub counts: &'a [u64],
}

/// Writes the lines of one family.
pub(super) struct LineWriter {
    /// The family's `HELP` and `TYPE` lines.
    pub comments: String,
    name: String,
    decimals: u32,
    /// For each bucket of a distribution, what follows the other labels: `le="0.1"} `.
    bucket_labels: Vec<String>,
}

impl LineWriter {
    pub(super) fn new(declaration: &Declaration) -> Self {
        let (name, decimals) = (declaration.name.clone(), declaration.decimals);
        let (help, shape) = (escape_help(&declaration.help), declaration.shape.name());
        let mut bucket_labels = Vec::new();
        if declaration.shape == Shape::Distribution {
            let label = |&bound: &i64| format!("le=\"{}\"}} ", with_point(bound.into(), decimals));
            bucket_labels.extend(declaration.bounds.iter().map(label));
            bucket_labels.push("le=\"+Inf\"} ".into());
        }
        Self {
            comments: format!("# HELP {name} {help}\n# TYPE {name} {shape}\n"),
            name,
            decimals,
            bucket_labels,
        }
    }

    /// The number of lines that one series takes. A counter or a gauge has one line. A
    /// distribution has one for each bucket, and then one each for its sum and its count.
    pub(super) fn lines_per_series(&self) -> usize {
        match self.bucket_labels.len() {
            0 => 1,
            buckets => buckets + 2,
        }
    }

    /// The most bytes in one line of `sample`.
    pub(super) fn room_for(&self, sample: Sample<'_>) -> usize {
        // A suffix, a bound and a value of 22 characters each at most, and punctuation.
        const MOST_OTHER_BYTES: usize = 80;
        self.name.len() + sample.labels.len() + MOST_OTHER_BYTES
    }

    /// Appends the line of `sample` that has this `index`.
    #[inline]
    pub(super) fn push_line(&self, out: &mut String, sample: Sample<'_>, index: usize) {
        let buckets = self.bucket_labels.len();
        let count = |bucket: usize| sample.counts.get(bucket).copied().unwrap_or(0).into();
        out.push_str(&self.name);
        if buckets == 0 {
            push_labels(out, sample.labels);
            push_number(out, sample.value, self.decimals);
        } else if index < buckets {
            out.push_str("_bucket{");
            if !sample.labels.is_empty() {
                out.push_str(sample.labels);
                out.push(',');
            }
            out.push_str(&self.bucket_labels[index]);
            push_number(out, count(index), 0);
        } else if index == buckets {
            out.push_str("_sum");
            push_labels(out, sample.labels);
            push_number(out, sample.value, self.decimals);
        } else {
            out.push_str("_count");
            push_labels(out, sample.labels);
            push_number(out, count(buckets - 1), 0);
        }
        out.push('\n');
    }
}

/// Appends the labels in braces, if there are any, and the space before the value.
#[inline]
fn push_labels(out: &mut String, labels: &str) {
    if labels.is_empty() {
        out.push(' ');
    } else {
        out.push('{');
        out.push_str(labels);
        out.push_str("} ");
    }
}

/// Writes a family's comments and samples.
pub fn write_family(out: &mut impl Write, family: &Family) -> fmt::Result {
    let writer = LineWriter::new(&family.declaration);
    out.write_str(&writer.comments)?;
    let mut lines = String::new();
    for series in &family.series {
        let sample = Sample {
            labels: &series.labels,
            value: series.value,
            counts: &series.counts,
        };
        lines.clear();
        for index in 0..writer.lines_per_series() {
            writer.push_line(&mut lines, sample, index);
        }
        out.write_str(&lines)?;
    }
    Ok(())
}
