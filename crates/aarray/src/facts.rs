//! Named values, which print as text, as JSON or as CSV.

use std::fmt;

use atomic_array::raw::with_point;

use crate::escape;

pub enum Value {
    Integer(i128),
    Real(f64),
    /// From 0 to 1. Text gives it in percent.
    Share(f64),
    /// An integer, and how many of its digits are after the point.
    Decimal(i128, u32),
    Flag(bool),
    /// It is escaped when it is printed.
    Text(String),
    /// Names from a file, with their values. Only JSON has them.
    Labels(Vec<(String, String)>),
    Rows(Vec<Facts>),
    Nested(Facts),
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
    /// Its digits or its text, unrounded and unescaped.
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

    /// For a person to read.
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

    /// The values that are one number or word. Rows are left to a chart or a table.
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

fn percent(share: f64) -> String {
    match share * 100.0 {
        percent if percent == 0.0 || percent >= 0.1 => format!("{percent:.2}%"),
        percent if percent >= 1e-5 => {
            format!("{percent:.0$}%", (1.0 - percent.log10().floor()) as usize)
        }
        percent => format!("{percent:.1e}%"),
    }
}

/// An integer in JSON, where many parsers keep a number in a double.
pub struct JsonInteger(pub i128);

impl JsonInteger {
    pub fn fits_a_double(&self) -> bool {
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
