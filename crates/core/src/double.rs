//! Conversions for JavaScript, whose integers are doubles.
//!
//! Rust's `as` saturates where this library must wrap or refuse, so each use of it here is
//! either checked afterwards or meant to saturate.

use crate::Signedness;

const FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1;
/// The biased exponent of a double whose last fraction bit is worth 1.
const UNIT_EXPONENT: u32 = 1023 + FRACTION_BITS;
const TWO_TO_THE_63: f64 = (1_u64 << 63) as f64;

/// Reduces a whole number modulo 2^64. Returns `None` for a fraction, an infinity or NaN.
///
/// ```
/// # use atomic_array_core::double;
/// assert_eq!(double::to_bits(2_f64.powi(64) + 4096.0), Some(4096));
/// assert_eq!(double::to_bits(0.5), None);
/// ```
#[inline]
pub fn to_bits(number: f64) -> Option<u64> {
    if number.abs() < TWO_TO_THE_63 {
        let whole = number as i64;
        return (whole as f64 == number).then_some(whole as u64);
    }
    if !number.is_finite() {
        return None;
    }
    // A double this large is its 53-bit significand times a power of two.
    let raw = number.abs().to_bits();
    let significand = (raw & ((1 << FRACTION_BITS) - 1)) | (1 << FRACTION_BITS);
    let magnitude = significand.unbounded_shl((raw >> FRACTION_BITS) as u32 - UNIT_EXPONENT);
    Some(if number < 0.0 {
        magnitude.wrapping_neg()
    } else {
        magnitude
    })
}

/// Converts a whole number without reducing it, for
/// [`Cell::add_within`](crate::Cell::add_within). A number beyond ±2^127 becomes an `i128`
/// near that limit, which is still far outside the range of any cell.
///
/// ```
/// # use atomic_array_core::double;
/// assert_eq!(double::to_wide(-2_f64.powi(64)), Some(-1 << 64));
/// assert_eq!(double::to_wide(f64::NAN), None);
/// ```
#[inline]
pub fn to_wide(number: f64) -> Option<i128> {
    // The two halves are converted separately, because `as i128` calls a routine that needs
    // a stack, and the wasm build has none.
    let high = (number.abs() / (2.0 * TWO_TO_THE_63)) as i64;
    let magnitude = i128::from(high) << 64 | i128::from(to_bits(number.abs())?);
    Some(if number < 0.0 { -magnitude } else { magnitude })
}

/// Converts an index or a size. A negative number, a fraction or NaN becomes `u64::MAX`,
/// which is out of bounds in every array.
///
/// ```
/// # use atomic_array_core::double;
/// assert_eq!(double::to_index(3.0), 3);
/// assert_eq!(double::to_index(2.5), u64::MAX);
/// ```
#[inline]
pub fn to_index(number: f64) -> u64 {
    let whole = number as i64;
    if whole >= 0 && whole as f64 == number {
        whole as u64
    } else {
        u64::MAX
    }
}

/// Returns the double that is nearest to a cell's value.
///
/// ```
/// # use atomic_array_core::{Signedness, double};
/// assert_eq!(double::from_bits(u64::MAX, Signedness::Signed), -1.0);
/// ```
#[inline]
pub fn from_bits(bits: u64, signedness: Signedness) -> f64 {
    match signedness {
        Signedness::Signed => bits as i64 as f64,
        Signedness::Unsigned => bits as f64,
    }
}
