//! A line of the protocol.

use std::fmt;

use num_bigint::BigInt;

use crate::key::Key;
use crate::number;

/// An operation's name and its arguments, which are all integers.
#[derive(Clone, Debug, PartialEq)]
pub struct Step {
    /// For example `fetch_add`. With `word_` in front it is the exact form.
    pub name: String,
    /// Unbounded, as a Gleam program on Erlang would write them.
    pub arguments: Vec<BigInt>,
}

impl Step {
    pub fn new(name: &str, arguments: Vec<BigInt>) -> Self {
        let name = name.to_owned();
        Self { name, arguments }
    }

    /// Reads a step from the suite's own text, where `'alice'` is a key. Panics
    /// if it is not one.
    pub fn parse(text: &str) -> Self {
        let text = text.trim();
        let (name, arguments) = text.split_once(' ').unwrap_or((text, ""));
        let mut parts = arguments.split('\'');
        let step = Self::new(name, number::list(parts.next().unwrap_or("")));
        step.and_keys(parts.step_by(2).map(Key::text))
    }

    /// The same step with keys after its arguments.
    pub fn and_keys(self, keys: impl IntoIterator<Item = Key>) -> Self {
        self.and(keys.into_iter().flat_map(|key| key.numbers()))
    }

    /// The same step with further arguments.
    pub fn and<T: Into<BigInt>>(mut self, more: impl IntoIterator<Item = T>) -> Self {
        self.arguments.extend(more.into_iter().map(Into::into));
        self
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
        let mut line = self.name.clone();
        number::append(&mut line, &self.arguments);
        formatter.pad(&line)
    }
}

/// Reads steps with a semicolon between them.
pub fn steps(text: &str) -> Vec<Step> {
    text.split(';').map(Step::parse).collect()
}

/// Builds a [`Step`] as `format!` builds a string.
macro_rules! step {
    ($($format:tt)+) => { $crate::step::Step::parse(&format!($($format)+)) };
}
pub(crate) use step;
