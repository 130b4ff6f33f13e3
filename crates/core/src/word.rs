//! Arithmetic on exact 64-bit values, for languages that have no such type.
//! [`Operation::apply`](crate::Operation::apply) covers addition, subtraction, the bitwise
//! operations, minimum and maximum.

use crate::Signedness;

/// The product, modulo 2^64.
///
/// ```
/// assert_eq!(atomic_array_core::word::multiply(1 << 63, 2), 0);
/// ```
#[inline]
pub const fn multiply(left: u64, right: u64) -> u64 {
    left.wrapping_mul(right)
}

/// Shifts `value` left by `places`, or right if `places` is negative. A right shift of a
/// signed value keeps its sign. The result is `value × 2^places`, rounded down, modulo
/// 2^64.
///
/// ```
/// # use atomic_array_core::{Signedness, word};
/// assert_eq!(word::shift(1, 64, Signedness::Unsigned), 0);
/// assert_eq!(word::shift(u64::MAX, -70, Signedness::Signed), u64::MAX);
/// ```
#[inline]
pub fn shift(value: u64, places: i128, signedness: Signedness) -> u64 {
    let distance = places.unsigned_abs().min(64) as u32;
    match signedness {
        _ if places >= 0 => value.unbounded_shl(distance),
        Signedness::Signed => (value as i64).unbounded_shr(distance) as u64,
        Signedness::Unsigned => value.unbounded_shr(distance),
    }
}
