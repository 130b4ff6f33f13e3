//! Named values, which print as text, as JSON or as CSV.

use std::fmt;

use atomic_array::raw::with_point;

use crate::escape;

/// One value in a report.
pub enum Value {
    Integer(i128),
    Real(f64),
    /// A share from 0 to 1, which text output gives as a percentage.
    Share(f64),
    /// A fixed-point number: `Decimal(75, 2)` is 0.75.
    Decimal(i128, u32),
    Flag(bool),
    /// Any text, which is escaped when it is printed.
    Text(String),
    /// A series' label names and values. Only JSON prints them.
    Labels(Vec<(String, String)>),
    /// A list of objects. Only JSON prints them.
    Rows(Vec<Facts>),
    /// An object. Text and CSV list its members among those of its parent.
    Nested(Facts),
    /// No value: `null` in JSON, and left out of text and CSV.
    Unknown,
}

impl From<u64> for Value {
    fn from(number: u64) -> Self {
        Self::Integer(number.into())
    }
}

impl From<usize> for Value {
    fn from(number: usize) -> Self {
        Self::from(number as u64)
    }
}

impl From<f64> for Value {
    fn from(number: f64) -> Self {
        if number.is_finite() {
            Self::Real(number)
        } else {
            Self::Unknown
        }
    }
}

impl From<bool> for Value {
    fn from(flag: bool) -> Self {
        Self::Flag(flag)
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

impl<T: Into<Self>> From<Option<T>> for Value {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Unknown, Into::into)
    }
}

impl Value {
    /// The value unrounded and unescaped, or an empty string if it is not a scalar.
    pub fn exact(&self) -> String {
        match self {
            Self::Integer(number) => number.to_string(),
            Self::Real(number) | Self::Share(number) => number.to_string(),
            Self::Decimal(number, decimals) => with_point(*number, *decimals).to_string(),
            Self::Flag(flag) => flag.to_string(),
            Self::Text(text) => text.clone(),
            Self::Labels(_) | Self::Rows(_) | Self::Nested(_) | Self::Unknown => String::new(),
        }
    }

    /// The value rounded and escaped, for a person to read.
    pub fn text(&self) -> String {
        match self {
            Self::Real(number) => format!("{number:.1}"),
            Self::Share(share) => percent(*share),
            _ => escape::for_terminal(&self.exact()),
        }
    }

    pub fn csv(&self) -> String {
        escape::for_csv(&self.exact())
    }

    fn json(&self) -> String {
        let member = |(name, value): &(String, String)| {
            format!("{}:{}", escape::for_json(name), escape::for_json(value))
        };
        match self {
            Self::Integer(number) => JsonInteger(*number).to_string(),
            Self::Decimal(number, _) if !JsonInteger(*number).fits_a_double() => {
                escape::for_json(&self.exact())
            }
            Self::Text(text) => escape::for_json(text),
            Self::Labels(labels) => format!(
                "{{{}}}",
                Vec::from_iter(labels.iter().map(member)).join(",")
            ),
            Self::Nested(facts) => facts.json(),
            Self::Rows(rows) => format!(
                "[{}]",
                Vec::from_iter(rows.iter().map(Facts::json)).join(",")
            ),
            Self::Unknown => "null".to_owned(),
            _ => self.exact(),
        }
    }

    pub fn rows(&self) -> &[Facts] {
        match self {
            Self::Rows(rows) => rows,
            _ => &[],
        }
    }
}

/// Named values, in the order in which they are printed.
#[derive(Default)]
pub struct Facts(Vec<(&'static str, Value)>);

impl Facts {
    pub fn with(mut self, name: &'static str, value: impl Into<Value>) -> Self {
        self.0.push((name, value.into()));
        self
    }

    pub fn get(&self, name: &str) -> &Value {
        let found = self.0.iter().find(|fact| fact.0 == name);
        found.map_or(&Value::Unknown, |fact| &fact.1)
    }

    /// The values that are a single number, flag or text, including those of nested objects.
    pub fn scalars(&self) -> Vec<(&'static str, &Value)> {
        let mut scalars = Vec::new();
        for (name, value) in &self.0 {
            match value {
                Value::Nested(facts) => scalars.extend(facts.scalars()),
                Value::Labels(_) | Value::Rows(_) | Value::Unknown => {}
                _ => scalars.push((*name, value)),
            }
        }
        scalars
    }

    /// The scalars as text, one to a line.
    pub fn lines(&self) -> String {
        let line = |(name, value): (&str, &Value)| {
            format!("{:<18}{}\n", name.replace('_', " "), value.text())
        };
        self.scalars().into_iter().map(line).collect()
    }

    /// The members of a JSON object, without its braces.
    pub fn json_members(&self) -> String {
        let member = |(name, value): &(&str, Value)| format!("\"{name}\":{}", value.json());
        Vec::from_iter(self.0.iter().map(member)).join(",")
    }

    pub fn json(&self) -> String {
        format!("{{{}}}", self.json_members())
    }
}

/// Writes a share as a percentage, with at least two significant digits however small it is.
fn percent(share: f64) -> String {
    match share * 100.0 {
        percent if percent == 0.0 || percent >= 0.1 => format!("{percent:.2}%"),
        percent if percent >= 1e-5 => {
            format!("{percent:.0$}%", (1.0 - percent.log10().floor()) as usize)
        }
        percent => format!("{percent:.1e}%"),
    }
}

/// An integer as JSON. Beyond 2^53 - 1 it is written as a string, because many parsers keep a
/// number in a double and would round it.
pub struct JsonInteger(pub i128);

impl JsonInteger {
    fn fits_a_double(&self) -> bool {
        self.0.unsigned_abs() < 1 << 53
    }
}

impl fmt::Display for JsonInteger {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.fits_a_double() {
            write!(formatter, "{}", self.0)
        } else {
            write!(formatter, "\"{}\"", self.0)
        }
    }
}
