//! The two integer types that a cell can be read as.

use std::fmt::{Debug, Display};
use std::hash::Hash;

use atomic_array_core::Signedness;

/// What a cell is read as: `i64` or `u64`.
pub trait Integer:
    sealed::Bits + Copy + Default + Ord + Hash + Debug + Display + Into<i128> + Send + Sync + 'static
{
}

impl Integer for i64 {}
impl Integer for u64 {}

mod sealed {
    use super::Signedness;

    pub trait Bits {
        const SIGNEDNESS: Signedness;
        fn from_bits(bits: u64) -> Self;
        fn to_bits(self) -> u64;
    }

    impl Bits for i64 {
        const SIGNEDNESS: Signedness = Signedness::Signed;
        #[inline]
        fn from_bits(bits: u64) -> Self {
            bits.cast_signed()
        }
        #[inline]
        fn to_bits(self) -> u64 {
            self.cast_unsigned()
        }
    }

    impl Bits for u64 {
        const SIGNEDNESS: Signedness = Signedness::Unsigned;
        #[inline]
        fn from_bits(bits: u64) -> Self {
            bits
        }
        #[inline]
        fn to_bits(self) -> u64 {
            self
        }
    }
}
