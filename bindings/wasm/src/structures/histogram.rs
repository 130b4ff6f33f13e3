//! The histogram.

use atomic_array_core::histogram::{Histogram, MAX_VALUE};

use super::numbers::{amount, optional, outcome, parameter, size_or_error, view_exports};
use super::{host, page};
use crate::runtime::export;

export! {
    /// The cells that these digits need.
    pub fn histogram_size_for(digits: f64) -> f64 {
        size_or_error(Histogram::size_for(parameter(digits)))
    }

    /// Whether a histogram would record `value`.
    pub fn histogram_accepts(value: f64) -> bool {
        amount(value) <= MAX_VALUE
    }
}

view_exports! {
    /// Lays a histogram over zeroed cells, or checks the one that is there.
    fn histogram_lay_over(cells, digits: f64) -> f64 {
        outcome(Histogram::lay_over(cells, parameter(digits)))
    }

    /// Checks that the cells hold a histogram.
    fn histogram_open(cells) -> f64 {
        outcome(Histogram::open(cells))
    }

    /// The significant digits.
    fn histogram_digits(cells) -> f64 {
        Histogram::reopen(cells).digits() as f64
    }

    /// Counts a value.
    fn histogram_record(cells, value: f64) -> bool {
        Histogram::reopen(cells).record(amount(value)).is_ok()
    }

    /// Counts a value many times.
    fn histogram_record_times(cells, value: f64, times: f64) -> bool {
        let times = amount(times);
        times != u64::MAX && Histogram::reopen(cells).record_times(amount(value), times).is_ok()
    }

    /// Forgets every value.
    fn histogram_clear(cells) {
        Histogram::reopen(cells).clear();
    }

    /// The sum of the buckets.
    fn histogram_count(cells) -> f64 {
        Histogram::reopen(cells).count() as f64
    }

    /// The bottom of the first bucket in use.
    fn histogram_minimum(cells) -> f64 {
        optional(Histogram::reopen(cells).minimum())
    }

    /// The top of the last bucket in use.
    fn histogram_maximum(cells) -> f64 {
        optional(Histogram::reopen(cells).maximum())
    }

    /// The mean, or NaN.
    fn histogram_mean(cells) -> f64 {
        Histogram::reopen(cells).mean().unwrap_or(f64::NAN)
    }

    /// One percentile.
    fn histogram_percentile(cells, percent: f64) -> f64 {
        optional(Histogram::reopen(cells).percentile(percent))
    }

    /// Answers each of `count` rising percents. False if the histogram is empty.
    fn histogram_percentiles(cells, count: usize) -> bool {
        let Some(mut walk) = Histogram::reopen(cells).percentiles() else {
            return false;
        };
        for _ in 0..count {
            host::answer(optional(walk.at(host::next())));
        }
        true
    }

    /// Answers the lowest value, the highest and the count of each bucket in use.
    fn histogram_buckets(cells) {
        for bucket in Histogram::reopen(cells).buckets() {
            host::answer(bucket.lowest as f64);
            host::answer(bucket.highest as f64);
            host::answer(bucket.count as f64);
        }
    }

    /// Adds the counts of another histogram in this memory or, with `drain`, moves them.
    fn histogram_absorb(cells, source: usize, source_size: usize, drain: bool) -> f64 {
        // SAFETY: `source` is an array too.
        let source = Histogram::reopen(unsafe { crate::arguments::cells(source, source_size, false) });
        let target = Histogram::reopen(cells);
        outcome(if drain { source.drain_into(target) } else { target.merge(source) })
    }

    /// Checks the digits of a histogram in another memory.
    fn histogram_check_merge(cells, digits: f64) -> f64 {
        outcome(Histogram::reopen(cells).check_merge(digits as u64))
    }

    /// Copies or moves the counts from `start` on to the page, and gives how many fitted.
    fn histogram_send(cells, start: usize, drain: bool) -> usize {
        let histogram = Histogram::reopen(cells);
        if drain {
            host::send(histogram.drain_counts(start), page::CELLS)
        } else {
            host::send(histogram.counts().window(start, usize::MAX).values(), page::CELLS)
        }
    }

    /// Adds the page's counts to the buckets from `start` on.
    fn histogram_receive(cells, start: usize, count: usize) {
        Histogram::reopen(cells).add_counts(start, host::receive(count));
    }
}
