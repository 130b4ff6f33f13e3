//! HdrHistogram's buckets. With a precision of `p` bits, values below 2^(p+1)
//! have a bucket each, and every later power of two is split into 2^p. So a
//! bucket is never wider than 1/2^p of its lowest value.

/// A range of values, and how many were recorded in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Bucket {
    /// The smallest value that lands here.
    pub lowest: u64,
    /// The largest value that lands here.
    pub highest: u64,
    /// How many did.
    pub count: u64,
}

/// 4, 7 or 10 bits, for 1, 2 or 3 decimal digits.
#[derive(Clone, Copy, Debug)]
pub(super) struct Precision(u32);

impl Precision {
    #[inline(always)]
    pub fn of(digits: u64) -> Self {
        Self(3 * (digits as u32 & 3) + 1)
    }

    /// The buckets for every value below 2^63.
    #[inline(always)]
    pub fn buckets(self) -> usize {
        (64 - self.0 as usize) << self.0
    }

    /// The bucket of a value. From 2^63 on, it is past the last.
    #[inline(always)]
    pub fn index(self, value: u64) -> usize {
        let shift = (value | 1 << self.0).ilog2() - self.0;
        ((shift as usize) << self.0) + (value >> shift) as usize
    }

    #[inline(always)]
    pub fn bucket(self, index: usize, count: u64) -> Bucket {
        let shift = (index >> self.0).saturating_sub(1);
        let lowest = ((index - (shift << self.0)) as u64).wrapping_shl(shift as u32);
        Bucket {
            lowest,
            highest: lowest | (1_u64.wrapping_shl(shift as u32) - 1),
            count,
        }
    }
}
