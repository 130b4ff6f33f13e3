//! Hashing a key that JavaScript passes to an export.
//!
//! JavaScript writes the whole key to the key page. It also passes the key's length, and its
//! first 16 bytes as the four 32-bit arguments `a` to `d`. Most keys are no longer than that,
//! so they are hashed without a call to the instance that has the key page.
//!
//! The Node-API adapter has a module of its own in place of this one.

use atomic_array_core::hash::xxh64;

use crate::host;

/// An argument with four bytes of a key.
pub type Part = u32;

/// Hashes a key of `length` bytes, whose first 16 are `a` to `d` in little-endian order.
#[inline(always)]
pub fn hash(length: usize, [a, b, c, d]: [Part; 4], seed: u64) -> u64 {
    let half = |low: u32, high: u32| u128::from(u64::from(high) << 32 | u64::from(low));
    let bytes = (half(c, d) << 64 | half(a, b)).to_le_bytes();
    // The wasm module has no stack. With a separate arm for each length, the compiler keeps the
    // bytes in local variables.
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
