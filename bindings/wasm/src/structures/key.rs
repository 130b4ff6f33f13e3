//! A key as an export's arguments: its length and its first sixteen bytes. Most
//! keys end there, and are hashed without a call to the page's instance.

use atomic_array_core::hash::xxh64;

use super::host;

/// The hash of a key whose first bytes are those of `a` to `d`, lowest first.
#[inline(always)]
pub fn hash(length: usize, [a, b, c, d]: [u32; 4], seed: u64) -> u64 {
    let half = |low: u32, high: u32| u128::from(u64::from(high) << 32 | u64::from(low));
    let bytes = (half(c, d) << 64 | half(a, b)).to_le_bytes();
    // With an arm for each length the bytes stay in locals, as they must without a stack.
    macro_rules! by_length {
        ($($length:literal)+) => {
            match length {
                $($length => xxh64(&bytes[..$length], seed),)+
                _ => host::hash_key(length, seed),
            }
        };
    }
    by_length!(0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16)
}
