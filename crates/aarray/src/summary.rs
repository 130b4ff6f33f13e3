//! The figures that describe each kind of structure, for `show`, `watch` and `metrics`.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::atomic::AtomicU64;

use atomic_array::Rate;
use atomic_array::raw::core::Cells;
use atomic_array::raw::core::bloom::Bloom;
use atomic_array::raw::core::histogram::{Bucket, Histogram};
use atomic_array::raw::core::limiter::{Clock, Limiter};
use atomic_array::raw::core::metrics::Registry;
use atomic_array::raw::core::structure::{Kind, StructureError, identify};
use atomic_array::raw::{Family, Shape, View, families, wall_clock};

use crate::facts::{Facts, Value};
use crate::{duration, escape};

const PERCENTS: [f64; 6] = [50.0, 75.0, 90.0, 95.0, 99.0, 99.9];

/// The characters in the longest bar.
const BAR_WIDTH: u128 = 40;

/// A small step back of the wall clock puts a limiter's latest time ahead too, and does no harm.
const CLOCK_TOLERANCE_SECONDS: u64 = 10;

pub struct Summary {
    pub facts: Facts,
    /// The chart or table that text output prints after the facts.
    pub chart: String,
    /// The names and values that CSV output prints after the facts.
    pub csv_rows: Vec<(String, Value)>,
}

/// Describes the structure in `view`, or returns `None` for a plain array.
pub fn summarize(view: &View) -> Result<Option<Summary>, StructureError> {
    let summary = identify(view.cells()).and_then(|kind| match kind {
        Kind::Limiter => limiter(view),
        Kind::Histogram => histogram(view.cells()),
        Kind::Bloom => bloom(view),
        Kind::Metrics => registry(view.cells()),
        _ => Err(StructureError::NewerVersion),
    });
    match summary {
        Err(StructureError::NotLaidOut | StructureError::Occupied) => Ok(None),
        summary => summary.map(Some),
    }
}

pub fn rate_facts(facts: Facts, rate: Rate) -> Facts {
    facts
        .with("limit", rate.limit)
        .with("per_milliseconds", rate.per_milliseconds)
        .with("burst", rate.burst)
}

fn limiter(view: &View) -> Result<Summary, StructureError> {
    let limiter = Limiter::open(view.cells())?;
    let (rate, now) = (limiter.rate(), limiter.time(Clock::Wall(wall_clock)));
    let active = view.sum_by_parts(0, |part| limiter.active_keys_in(now, part));
    let mut facts = rate_facts(Facts::default().with("kind", "limiter"), rate);
    let mut chart = meter(active, limiter.keys());
    if let Some(ahead) = seconds_ahead(limiter) {
        facts = facts.with("seconds_ahead", ahead);
        chart += &format!(
            "\nwarning: the limiter's latest time is {} in the future, so it may deny keys that \
             are within their limit.\nCorrect the program that gave that time, and then run \
             `aarray clear` on this file.\n",
            duration::format(ahead * 1000)
        );
    }
    Ok(Summary {
        facts: facts
            .with("room_for_keys", limiter.keys())
            .with("active_keys", active),
        chart,
        csv_rows: Vec::new(),
    })
}

/// How far the limiter's latest time is ahead of the wall clock, if that is more than
/// [`CLOCK_TOLERANCE_SECONDS`].
fn seconds_ahead(limiter: Limiter<'_>) -> Option<u64> {
    let ahead = limiter.latest_time()?.checked_sub(wall_clock())? / 1_000_000;
    (ahead > CLOCK_TOLERANCE_SECONDS).then_some(ahead)
}

fn bloom(view: &View) -> Result<Summary, StructureError> {
    let bloom = Bloom::open(view.cells())?;
    let (cells, bitset) = (view.cells(), bloom.bitset().size());
    let ones = |part: Range<usize>| cells.window(part.start, part.len()).bits().count_ones();
    let bits = bitset as u64 * 64;
    let set = view.sum_by_parts(cells.size() - bitset, ones);
    // A filter that was imported from a bitset has no capacity and no error rate.
    let is_sized = bloom.capacity() > 0;
    let facts = Facts::default()
        .with("kind", "bloom")
        .with("capacity", is_sized.then(|| bloom.capacity()))
        .with(
            "error_rate",
            is_sized.then(|| Value::Share(bloom.error_rate())),
        )
        .with("estimated_keys", bloom.estimate_from_ones(set))
        .with("bits", bits)
        .with("bits_set", set)
        .with("full", Value::Share(set as f64 / bits as f64));
    Ok(Summary {
        facts,
        chart: meter(set, bits),
        csv_rows: Vec::new(),
    })
}

fn histogram(live: Cells<'_>) -> Result<Summary, StructureError> {
    // Work on a copy, so that the figures agree with each other while other processes record.
    // `open` checks the size first, so the copy is at most 432 KiB.
    let copy: Vec<_> = Histogram::open(live)?
        .cells()
        .values()
        .map(AtomicU64::new)
        .collect();
    let histogram = Histogram::open(Cells::new(&copy, live.signedness()))?;
    let percentile = |percent| Some((percent, histogram.percentile(percent)?));
    let percentiles: Vec<_> = PERCENTS.into_iter().filter_map(percentile).collect();
    let percentile_row = |&(percent, value): &(f64, u64)| {
        Facts::default()
            .with("percent", percent)
            .with("value", value)
    };
    let bucket_row = |Bucket {
                          lowest,
                          highest,
                          count,
                      }| {
        Facts::default()
            .with("lowest", lowest)
            .with("highest", highest)
            .with("count", count)
    };
    let facts = Facts::default()
        .with("kind", "histogram")
        .with("digits", histogram.digits())
        .with("count", histogram.count())
        .with("minimum", histogram.minimum())
        .with("mean", histogram.mean())
        .with("maximum", histogram.maximum())
        .with(
            "percentiles",
            Value::Rows(percentiles.iter().map(percentile_row).collect()),
        )
        .with(
            "buckets",
            Value::Rows(histogram.buckets().map(bucket_row).collect()),
        );
    let percentiles = percentiles
        .iter()
        .map(|(percent, value)| (format!("p{percent}"), *value));
    let csv_rows = percentiles
        .clone()
        .map(|(name, value)| (name, value.into()))
        .collect();
    let chart = bar_chart(["percentile", "value"], percentiles.collect())
        + &bar_chart(["from", "count"], by_power_of_two(histogram));
    Ok(Summary {
        facts,
        chart,
        csv_rows,
    })
}

/// A series' name and labels as Prometheus writes them, its value, and that value's decimals.
pub type Sample = (String, i128, u32);

/// One sample for each series of a counter or gauge, and two for a distribution's: count and sum.
pub fn samples(family: &Family) -> impl Iterator<Item = Sample> {
    let declaration = &family.declaration;
    family.series.iter().flat_map(|series| {
        let labels = match series.labels.as_str() {
            "" => String::new(),
            labels => format!("{{{labels}}}"),
        };
        let named = |suffix| format!("{}{suffix}{labels}", declaration.name);
        match series.counts.last() {
            Some(&count) => vec![
                (named("_count"), count.into(), 0),
                (named("_sum"), series.value, declaration.decimals),
            ],
            None => vec![(named(""), series.value, declaration.decimals)],
        }
    })
}

pub fn family_facts(family: &Family) -> Facts {
    let declaration = &family.declaration;
    let decimal = |number| Value::Decimal(number, declaration.decimals);
    let rows = family.series.iter().map(|series| {
        let labels = declaration
            .labels
            .iter()
            .cloned()
            .zip(series.values.iter().cloned());
        let facts = Facts::default().with("labels", Value::Labels(labels.collect()));
        if declaration.shape != Shape::Distribution {
            return facts.with("value", decimal(series.value));
        }
        let bucket = |(&bound, &count): (&i64, &u64)| {
            Facts::default()
                .with("le", decimal(bound.into()))
                .with("count", count)
        };
        facts
            .with("count", series.counts.last().copied())
            .with("sum", decimal(series.value))
            .with(
                "buckets",
                Value::Rows(
                    declaration
                        .bounds
                        .iter()
                        .zip(&series.counts)
                        .map(bucket)
                        .collect(),
                ),
            )
    });
    Facts::default()
        .with("name", &*declaration.name)
        .with("type", declaration.shape.name())
        .with("help", &*declaration.help)
        .with("series", Value::Rows(rows.collect()))
}

fn registry(cells: Cells<'_>) -> Result<Summary, StructureError> {
    let registry = Registry::open(cells)?;
    let all = families(registry);
    let facts = Facts::default()
        .with("kind", "metrics")
        .with("room_for_series", registry.capacity())
        .with(
            "series",
            all.iter().map(|family| family.series.len()).sum::<usize>(),
        )
        .with("full", Value::Share(registry.used()))
        .with("dropped_updates", registry.dropped())
        .with(
            "families",
            Value::Rows(all.iter().map(family_facts).collect()),
        );
    let reading = |(name, value, decimals)| (name, Value::Decimal(value, decimals));
    let csv_rows: Vec<(String, _)> = all.iter().flat_map(samples).map(reading).collect();
    let mut chart = format!("\n{:>20}  series\n", "value");
    for (name, value) in &csv_rows {
        chart += &format!("{:>20}  {}\n", value.text(), escape::for_terminal(name));
    }
    Ok(Summary {
        facts,
        chart,
        csv_rows,
    })
}

/// Regroups the buckets into rows that each run from one power of two to the next. The rows span
/// the recorded values, and each is labelled with its lowest value.
fn by_power_of_two(histogram: Histogram<'_>) -> Vec<(String, u64)> {
    let mut counts = BTreeMap::<u32, u64>::new();
    for bucket in histogram.buckets() {
        let count = counts
            .entry(u64::BITS - bucket.lowest.leading_zeros())
            .or_default();
        *count = count.saturating_add(bucket.count);
    }
    let Some((&first, &last)) = counts.keys().next().zip(counts.keys().last()) else {
        return Vec::new();
    };
    let row = |length: u32| {
        (
            (1_u64 << length >> 1).to_string(),
            counts.get(&length).copied().unwrap_or(0),
        )
    };
    (first..=last).map(row).collect()
}

/// A bar whose length shows `part` as a share of `whole`. It rounds up, so only zero is invisible.
fn bar(part: u64, whole: u64) -> String {
    "#".repeat((u128::from(part.min(whole)) * BAR_WIDTH).div_ceil(whole.max(1).into()) as usize)
}

/// A line such as `[####......]` that shows how full something is.
fn meter(part: u64, whole: u64) -> String {
    format!("{:18}[{:.<2$}]\n", "", bar(part, whole), BAR_WIDTH as usize)
}

/// A table of labels and values with a bar for each row, or nothing if there are no rows.
fn bar_chart([name, unit]: [&str; 2], rows: Vec<(String, u64)>) -> String {
    let Some(largest) = rows.iter().map(|row| row.1).max() else {
        return String::new();
    };
    let left = rows.iter().map(|row| row.0.len()).fold(10, usize::max);
    let right = largest.to_string().len().max(10);
    let mut chart = format!("\n{name:>left$}  {unit:>right$}\n");
    for (label, value) in rows {
        chart += format!("{label:>left$}  {value:>right$}  {}", bar(value, largest)).trim_end();
        chart.push('\n');
    }
    chart
}
