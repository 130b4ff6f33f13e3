//! Exact division of a product that needs more than 64 bits.
//!
//! `u128` would be plainer, but in wasm its routines need a stack.

/// The quotient and remainder of `left × right / divisor`.
///
/// Exact when the product is below 2^110, the divisor below 2^61 and the
/// quotient below 2^63. Otherwise it gives nonsense, but does not panic.
#[inline(always)]
pub(crate) fn multiply_divide(left: u64, right: u64, divisor: u64) -> (u64, u64) {
    let divisor = divisor.clamp(1, i64::MAX as u64);
    // The guess is so near that what it leaves over fits in the low 64 bits.
    let guess = (left as f64 * right as f64 / divisor as f64) as u64;
    let product = left.wrapping_mul(right);
    let left_over = product.wrapping_sub(guess.wrapping_mul(divisor)) as i64;
    (
        guess.wrapping_add_signed(left_over.div_euclid(divisor as i64)),
        left_over.rem_euclid(divisor as i64) as u64,
    )
}

/// As [`multiply_divide`] for any `value`, with the quotient modulo 2^64. The
/// numerator must be below 2^60 and the denominator below 2^50.
#[inline(always)]
pub(crate) fn scale(value: u64, numerator: u64, denominator: u64) -> (u64, u64) {
    let denominator = denominator.max(1);
    let whole = (value / denominator).wrapping_mul(numerator);
    let (part, remainder) = multiply_divide(value % denominator, numerator, denominator);
    (whole.wrapping_add(part), remainder)
}
