//! A line of the protocol.

use std::fmt;

use num_bigint::BigInt;

/// An operation's name and its arguments, which are all integers.
#[derive(Clone, Debug, PartialEq)]
pub struct Step {
    /// For example `fetch_add`. With `word_` in front it is the exact form.
    pub name: String,
    /// Unbounded, as a Gleam program on Erlang would write them.
    pub arguments: Vec<BigInt>,
}

/// 2 to the power of `exponent`.
pub fn power(exponent: u32) -> BigInt {
    BigInt::from(1) << exponent
}

/// Reads `12`, `-2^63` or `2^64+4096`.
pub fn number(text: &str) -> Option<BigInt> {
    let Some((base, rest)) = text.split_once('^') else {
        return text.parse().ok();
    };
    let (exponent, offset) = rest.split_at(rest.find(['+', '-']).unwrap_or(rest.len()));
    let sign = if base == "-2" { -1 } else { 1 };
    Some(power(exponent.parse().ok()?) * sign + offset.parse::<BigInt>().unwrap_or_default())
}

impl Step {
    /// Reads a step from the suite's own text. Panics if it is not one.
    pub fn parse(text: &str) -> Self {
        let mut words = text.split_whitespace();
        let name = words.next().expect("a step has a name").to_owned();
        let arguments =
            words.map(|word| number(word).unwrap_or_else(|| panic!("bad step: {text}")));
        Self {
            name,
            arguments: arguments.collect(),
        }
    }

    /// The name without `word_`.
    pub fn operation(&self) -> &str {
        self.name.strip_prefix("word_").unwrap_or(&self.name)
    }

    /// Whether Gleam runs it on words, which are exact on every target.
    pub fn is_exact(&self) -> bool {
        self.name.starts_with("word_") || self.name.starts_with("math_")
    }
}

impl fmt::Display for Step {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.name)?;
        self.arguments
            .iter()
            .try_for_each(|argument| write!(formatter, " {argument}"))
    }
}

/// Builds a [`Step`] as `format!` builds a string.
#[macro_export]
macro_rules! step {
    ($($format:tt)+) => { $crate::step::Step::parse(&format!($($format)+)) };
}
