//! HdrHistogram's log-linear buckets.
//!
//! With a precision of `p` bits, each value below 2^(p+1) has a bucket of its own. Above
//! that, the range from one power of two to the next is split into 2^p equal buckets, so a
//! bucket is never wider than 1/2^p of its lowest value.
//!
//! For example, two significant digits need `p` = 7. Values up to 255 are then exact,
//! buckets from 256 to 511 are 2 wide, and buckets from 512 to 1,023 are 4 wide. The value
//! 1,001 is shifted right by 2 to give 250, so it belongs to bucket 2 × 128 + 250 = 506,
//! which covers 1,000 to 1,003.

/// A range of values, and how many were recorded in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Bucket {
    /// The smallest value that belongs to this bucket.
    pub lowest: u64,
    /// The largest value that belongs to this bucket.
    pub highest: u64,
    /// The number of values that were recorded in this bucket.
    pub count: u64,
}

/// The precision in bits: 4, 7 or 10, for 1, 2 or 3 significant decimal digits.
#[derive(Clone, Copy, Debug)]
pub(super) struct Precision(u32);

impl Precision {
    /// Converts digits to bits. Only the low two bits of `digits` are used, so that a
    /// damaged header cannot cause a shift to overflow.
    #[inline(always)]
    pub fn of(digits: u64) -> Self {
        Self(3 * (digits as u32 & 3) + 1)
    }

    /// Returns the number of buckets that cover the values below 2^63.
    #[inline(always)]
    pub fn buckets(self) -> usize {
        (64 - self.0 as usize) << self.0
    }

    /// Returns the index of a value's bucket. For a value of 2^63 or more, the index is
    /// past the last bucket.
    #[inline(always)]
    pub fn index(self, value: u64) -> usize {
        let shift = (value | 1 << self.0).ilog2() - self.0;
        ((shift as usize) << self.0) + (value >> shift) as usize
    }

    /// Returns the bucket at `index`, with its range of values and the given count.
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
