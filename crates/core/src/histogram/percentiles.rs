use super::bucket::Precision;
use crate::Cells;
use crate::wide::scale;

/// A percent is rounded to 13 decimal places, which undoes the error in its float.
const PARTS_PER_PERCENT: f64 = 1e13;
const PARTS: u64 = 10_u64.pow(15);
/// Below this, a hundred times any rank is exact as a float.
const EXACT_TOTALS: u64 = 1 << 46;

/// Whether `percent` is from 0 to 100.
#[inline(always)]
pub fn is_percent(percent: f64) -> bool {
    (0.0..=100.0).contains(&percent)
}

/// A walk up a histogram's buckets. Asked for rising percents, it reads each
/// bucket once, and its answers never fall, whatever others record or drain.
#[derive(Clone, Debug)]
pub struct Percentiles<'a> {
    counts: Cells<'a>,
    precision: Precision,
    total: u64,
    first: usize,
    last: usize,
    /// The next bucket to read, and the values in those before it.
    next: usize,
    passed: u64,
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

    /// The top of the bucket that holds the ⌈percent × count / 100⌉th smallest
    /// value, the first at least. The float nearest to 100k / count means the kth. `None`
    /// unless [`is_percent`]. A percent below the one before starts the walk again.
    #[inline(always)]
    pub fn at(&mut self, percent: f64) -> Option<u64> {
        if !is_percent(percent) {
            return None;
        }
        let parts = (percent * PARTS_PER_PERCENT + 0.5) as u64;
        let (whole, remainder) = scale(self.total, parts, PARTS);
        let mut rank = (whole + u64::from(remainder > 0)).max(1);
        // A float such as 300 / 7 lies just above the fraction that it stands for.
        let below = 100.0 * (rank - 1) as f64 / self.total as f64;
        if rank > 1 && self.total < EXACT_TOTALS && below >= percent {
            rank -= 1;
        }
        if rank < self.rank {
            (self.next, self.passed) = (self.first, 0);
        }
        self.rank = rank;
        // The top rank goes to the last bucket even if earlier ones have grown.
        while (self.passed < rank || rank == self.total) && self.next <= self.last {
            let count = self.counts.cell(self.next).ok()?.get();
            self.passed = self.passed.saturating_add(count);
            self.next += 1;
        }
        Some(self.precision.bucket(self.next - 1, 0).highest)
    }
}
