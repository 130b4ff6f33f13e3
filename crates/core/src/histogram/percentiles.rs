use super::bucket::Precision;
use crate::Cells;
use crate::wide::scale;

/// A percent is rounded to 13 decimal places. That removes the error in a float such as
/// 99.9, so that the rank can be computed exactly, in integers.
const PARTS_PER_PERCENT: f64 = 1e13;
/// The number of parts in 100 percent.
const PARTS: u64 = 10_u64.pow(15);
/// While the total count is below this limit, 100 times any rank is exact as a float.
const EXACT_TOTALS: u64 = 1 << 46;

/// Whether `percent` is from 0 to 100.
#[inline(always)]
pub fn is_percent(percent: f64) -> bool {
    (0.0..=100.0).contains(&percent)
}

/// A cursor that finds percentiles by moving up through a histogram's buckets.
///
/// If the percents are asked for in ascending order, it reads each bucket once. Its results
/// then never decrease, even while other threads record or drain.
#[derive(Clone, Debug)]
pub struct Percentiles<'a> {
    counts: Cells<'a>,
    precision: Precision,
    /// The number of values when the cursor was made.
    total: u64,
    /// The lowest bucket that was not empty when the cursor was made.
    first: usize,
    /// The highest bucket that was not empty when the cursor was made.
    last: usize,
    /// The next bucket to read.
    next: usize,
    /// The number of values in the buckets before `next`.
    passed: u64,
    /// The rank of the percentile that was last asked for.
    rank: u64,
}

impl<'a> Percentiles<'a> {
    #[inline(always)]
    pub(super) fn new(counts: Cells<'a>, precision: Precision) -> Option<Self> {
        let (mut total, mut first, mut last) = (0_u64, 0, 0);
        for (index, count) in counts.values().enumerate() {
            if count != 0 {
                if total == 0 {
                    first = index;
                }
                (total, last) = (total.saturating_add(count), index);
            }
        }
        (total > 0).then_some(Self {
            counts,
            precision,
            total,
            first,
            last,
            next: first,
            passed: 0,
            rank: 0,
        })
    }

    /// Returns a percentile by the nearest-rank method, or `None` if `percent` is not from
    /// 0 to 100.
    ///
    /// The rank is ⌈percent × count / 100⌉, and at least 1. The result is the upper bound
    /// of the bucket that holds the value of that rank, counting from the smallest. If
    /// `percent` is the float nearest to 100k / count, the rank is exactly k.
    ///
    /// Asking for a lower rank than in the previous call restarts the scan from the first
    /// bucket.
    #[inline(always)]
    pub fn at(&mut self, percent: f64) -> Option<u64> {
        if !is_percent(percent) {
            return None;
        }
        let parts = (percent * PARTS_PER_PERCENT + 0.5) as u64;
        let (whole, remainder) = scale(self.total, parts, PARTS);
        let mut rank = (whole + u64::from(remainder > 0)).max(1);
        // A float such as 300 / 7 lies just above the fraction that it stands for. With 7
        // values it would round up to rank 4, although rank 3 was meant.
        let below = 100.0 * (rank - 1) as f64 / self.total as f64;
        if rank > 1 && self.total < EXACT_TOTALS && below >= percent {
            rank -= 1;
        }
        if rank < self.rank {
            (self.next, self.passed) = (self.first, 0);
        }
        self.rank = rank;
        // The highest rank always maps to the last bucket, even if earlier buckets have
        // grown since the total was taken.
        while (self.passed < rank || rank == self.total) && self.next <= self.last {
            let count = self.counts.cell(self.next).ok()?.get();
            self.passed = self.passed.saturating_add(count);
            self.next += 1;
        }
        Some(self.precision.bucket(self.next - 1, 0).highest)
    }
}
