//! Unbounded integers, and the two ways in which they are cut to size.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{FromPrimitive, ToPrimitive, Zero};

/// 2 to the power of `exponent`.
pub fn power(exponent: u32) -> BigInt {
    BigInt::from(1) << exponent
}

/// Reads `12`, `-2^63` or `2^64+4096`.
pub fn parse(text: &str) -> Option<BigInt> {
    let Some((base, rest)) = text.split_once('^') else {
        let quick = text.parse::<i64>().map(BigInt::from);
        return quick.or_else(|_| text.parse()).ok();
    };
    let (exponent, offset) = rest.split_at(rest.find(['+', '-']).unwrap_or(rest.len()));
    let sign = if base == "-2" { -1 } else { 1 };
    Some(power(exponent.parse().ok()?) * sign + offset.parse::<BigInt>().unwrap_or_default())
}

/// Reads numbers from the suite's own text. Panics if one is not a number.
pub fn list(text: &str) -> Vec<BigInt> {
    text.split_ascii_whitespace()
        .map(|word| parse(word).unwrap_or_else(|| panic!("`{word}` is not a number")))
        .collect()
}

/// Adds each number to `line`, after a space.
pub fn append(line: &mut String, numbers: &[BigInt]) {
    for number in numbers {
        line.push(' ');
        line.push_str(&number.to_str_radix(10));
    }
}

/// The number in the range of a cell that is congruent to `value`.
pub fn wrap(value: &BigInt, signed: bool) -> BigInt {
    if (signed && value.to_i64().is_some()) || (!signed && value.to_u64().is_some()) {
        return value.clone();
    }
    let lowest = if signed { -power(63) } else { BigInt::zero() };
    (value - &lowest).mod_floor(&power(64)) + lowest
}

/// The nearest double, ties to even.
pub fn round(value: &BigInt) -> BigInt {
    if value.bits() <= 53 {
        return value.clone();
    }
    let double: f64 = value.to_string().parse().expect("digits are a float");
    BigInt::from_f64(double).expect("the suite's numbers are finite as doubles")
}

/// An argument that the suite only ever makes small.
pub fn small(value: &BigInt) -> usize {
    value.to_usize().expect("this argument is a small number")
}
