//! Named values, which print as lines of text or as members of a JSON object.

use crate::format::Exact;

pub enum Value {
    Integer(i128),
    Real(f64),
    /// From 0 to 1. Text gives it in percent.
    Share(f64),
    /// Never from a file or the user, so it needs no escaping.
    Words(String),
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

impl From<&str> for Value {
    fn from(words: &str) -> Self {
        Self::Words(words.to_owned())
    }
}

impl<T: Into<Self>> From<Option<T>> for Value {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Unknown, Into::into)
    }
}

#[derive(Default)]
pub struct Facts(Vec<(&'static str, Value)>);

impl Facts {
    pub fn with(mut self, name: &'static str, value: impl Into<Value>) -> Self {
        self.0.push((name, value.into()));
        self
    }

    /// A line for each single value. Rows are left to a chart or a table.
    pub fn lines(&self) -> String {
        let line = |(name, value): &(&str, Value)| {
            let text = match value {
                Value::Integer(number) => number.to_string(),
                Value::Real(number) => format!("{number:.1}"),
                Value::Share(share) => percent(*share),
                Value::Words(words) => words.clone(),
                Value::Nested(facts) => return facts.lines(),
                Value::Rows(_) | Value::Unknown => return String::new(),
            };
            format!("{:<18}{text}\n", name.replace('_', " "))
        };
        self.0.iter().map(line).collect()
    }

    /// The members of a JSON object, without its braces.
    pub fn members(&self) -> String {
        let object = |facts: &Self| format!("{{{}}}", facts.members());
        let member = |(name, value): &(&str, Value)| {
            let json = match value {
                Value::Integer(number) => Exact(*number).to_string(),
                Value::Real(number) | Value::Share(number) => number.to_string(),
                Value::Words(words) => format!("\"{words}\""),
                Value::Nested(facts) => object(facts),
                Value::Rows(rows) => {
                    format!("[{}]", Vec::from_iter(rows.iter().map(object)).join(","))
                }
                Value::Unknown => "null".to_owned(),
            };
            format!("\"{name}\":{json}")
        };
        Vec::from_iter(self.0.iter().map(member)).join(",")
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
