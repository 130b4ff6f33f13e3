//! Exact division of a product that needs more than 64 bits.
//!
//! `u128` would be simpler, but its routines need a stack, and the wasm build has none.

/// Returns the quotient and remainder of `left × right / divisor`.
///
/// The result is exact when the product is below 2^110, the divisor below 2^61 and the
/// quotient below 2^63. For larger numbers it is meaningless, but the function does not
/// panic.
#[inline(always)]
pub(crate) fn multiply_divide(left: u64, right: u64, divisor: u64) -> (u64, u64) {
    let divisor = divisor.clamp(1, i64::MAX as u64);
    // The floating-point quotient is so close that its remainder fits in an `i64`. Wrapping
    // arithmetic therefore finds that remainder exactly, and it is used to correct the
    // guess.
    let guess = (left as f64 * right as f64 / divisor as f64) as u64;
    let product = left.wrapping_mul(right);
    let left_over = product.wrapping_sub(guess.wrapping_mul(divisor)) as i64;
    (
        guess.wrapping_add_signed(left_over.div_euclid(divisor as i64)),
        left_over.rem_euclid(divisor as i64) as u64,
    )
}

/// Returns the quotient, modulo 2^64, and the remainder of
/// `value × numerator / denominator`. Unlike [`multiply_divide`], it accepts any `value`.
/// The numerator must be below 2^60 and the denominator below 2^50.
#[inline(always)]
pub(crate) fn scale(value: u64, numerator: u64, denominator: u64) -> (u64, u64) {
    let denominator = denominator.max(1);
    let whole = (value / denominator).wrapping_mul(numerator);
    let (part, remainder) = multiply_divide(value % denominator, numerator, denominator);
    (whole.wrapping_add(part), remainder)
}
