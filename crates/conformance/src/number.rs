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

/// Reads numbers from the suite's own text. A double, such as `99.9` or `NaN`,
/// gives its two halves. Panics if a word is neither.
pub fn list(text: &str) -> Vec<BigInt> {
    let mut numbers = Vec::new();
    for word in text.split_ascii_whitespace() {
        match parse(word) {
            Some(number) => numbers.push(number),
            None => numbers.extend(halves(word.parse().expect(word))),
        }
    }
    numbers
}

/// The upper and lower 32 bits of a double.
pub fn halves(double: f64) -> Vec<BigInt> {
    let bits = double.to_bits();
    vec![(bits >> 32).into(), (bits as u32).into()]
}

/// The double that the first two numbers are the halves of.
pub fn from_halves(halves: &[BigInt]) -> f64 {
    f64::from_bits((small(&halves[0]) as u64) << 32 | small(&halves[1]) as u64)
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
pub fn float(value: &BigInt) -> f64 {
    value.to_string().parse().expect("digits are a float")
}

/// The same, as an integer.
pub fn round(value: &BigInt) -> BigInt {
    if value.bits() <= 53 {
        return value.clone();
    }
    BigInt::from_f64(float(value)).expect("the suite's numbers are finite as doubles")
}

/// An argument that the suite only ever makes small.
pub fn small(value: &BigInt) -> usize {
    value.to_usize().expect("this argument is a small number")
}
