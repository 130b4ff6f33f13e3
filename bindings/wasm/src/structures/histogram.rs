//! The histogram.

use atomic_array_core::histogram::{Histogram, MAX_VALUE};

use super::numbers::{amount, optional, outcome, parameter, size_or_error, view_exports};
use super::{host, page};
use crate::runtime::export;

export! {
    /// Returns how many cells a histogram with these significant digits needs, or an error.
    pub fn histogram_size_for(digits: f64) -> f64 {
        size_or_error(Histogram::size_for(parameter(digits)))
    }

    /// Returns whether `value` is in the range that a histogram can record.
    pub fn histogram_accepts(value: f64) -> bool {
        amount(value) <= MAX_VALUE
    }
}

view_exports! {
    /// Lays a histogram over zeroed cells, or checks the histogram that they already hold.
    fn histogram_lay_over(cells, digits: f64) -> f64 {
        outcome(Histogram::lay_over(cells, parameter(digits)))
    }

    /// Checks that the cells hold a histogram.
    fn histogram_open(cells) -> f64 {
        outcome(Histogram::open(cells))
    }

    /// Returns the number of significant digits.
    fn histogram_digits(cells) -> f64 {
        Histogram::reopen(cells).digits() as f64
    }

    /// Records a value. Returns false if the value is out of range.
    fn histogram_record(cells, value: f64) -> bool {
        Histogram::reopen(cells).record(amount(value)).is_ok()
    }

    /// Records a value `times` times. Returns false if either number is out of range.
    fn histogram_record_times(cells, value: f64, times: f64) -> bool {
        let times = amount(times);
        times != u64::MAX && Histogram::reopen(cells).record_times(amount(value), times).is_ok()
    }

    /// Forgets every value.
    fn histogram_clear(cells) {
        Histogram::reopen(cells).clear();
    }

    /// Returns how many values were recorded.
    fn histogram_count(cells) -> f64 {
        Histogram::reopen(cells).count() as f64
    }

    /// Returns the lowest value of the first bucket in use, or NaN if the histogram is empty.
    fn histogram_minimum(cells) -> f64 {
        optional(Histogram::reopen(cells).minimum())
    }

    /// Returns the highest value of the last bucket in use, or NaN if the histogram is empty.
    fn histogram_maximum(cells) -> f64 {
        optional(Histogram::reopen(cells).maximum())
    }

    /// Returns the mean, or NaN if the histogram is empty.
    fn histogram_mean(cells) -> f64 {
        Histogram::reopen(cells).mean().unwrap_or(f64::NAN)
    }

    /// Returns one percentile, or NaN if the histogram is empty or `percent` is out of range.
    fn histogram_percentile(cells, percent: f64) -> f64 {
        optional(Histogram::reopen(cells).percentile(percent))
    }

    /// Reads `count` percents in rising order from `next`, and passes each percentile to `answer`.
    /// Returns false if the histogram is empty.
    fn histogram_percentiles(cells, count: usize) -> bool {
        let Some(mut walk) = Histogram::reopen(cells).percentiles() else {
            return false;
        };
        for _ in 0..count {
            host::answer(optional(walk.at(host::next())));
        }
        true
    }

    /// Passes the lowest value, the highest value and the count of each bucket in use to `answer`.
    fn histogram_buckets(cells) {
        for bucket in Histogram::reopen(cells).buckets() {
            host::answer(bucket.lowest as f64);
            host::answer(bucket.highest as f64);
            host::answer(bucket.count as f64);
        }
    }

    /// Adds the counts of another histogram in this memory. With `drain`, it also empties the source.
    fn histogram_absorb(cells, source: usize, source_size: usize, drain: bool) -> f64 {
        // SAFETY: the caller guarantees that `source` is an array in this memory.
        let source = Histogram::reopen(unsafe { crate::arguments::cells(source, source_size, false) });
        let target = Histogram::reopen(cells);
        outcome(if drain { source.drain_into(target) } else { target.merge(source) })
    }

    /// Checks that a histogram with these significant digits can be merged into this histogram.
    fn histogram_check_merge(cells, digits: f64) -> f64 {
        outcome(Histogram::reopen(cells).check_merge(digits as u64))
    }

    /// Copies the counts of the buckets from `start` on to the key page, and returns how many
    /// fitted. With `drain`, it also zeroes those buckets.
    fn histogram_send(cells, start: usize, drain: bool) -> usize {
        let histogram = Histogram::reopen(cells);
        if drain {
            host::send(histogram.drain_counts(start), page::CELLS)
        } else {
            host::send(histogram.counts().window(start, usize::MAX).values(), page::CELLS)
        }
    }

    /// Adds the key page's first `count` counts to the buckets from `start` on.
    fn histogram_receive(cells, start: usize, count: usize) {
        Histogram::reopen(cells).add_counts(start, host::receive(count));
    }
}
