//! The three forms of output.

use std::fmt;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Text,
    Json,
    Csv,
}

#[derive(clap::Args)]
#[group(multiple = false)]
pub struct Flags {
    /// Print JSON. Integers beyond 2^53 - 1 are strings, so that no parser rounds them
    #[arg(long)]
    json: bool,
    /// Print a header and a row for each cell
    #[arg(long)]
    csv: bool,
}

impl Flags {
    pub fn chosen(&self) -> Format {
        match (self.json, self.csv) {
            (true, _) => Format::Json,
            (_, true) => Format::Csv,
            _ => Format::Text,
        }
    }
}

/// An integer in JSON, where many parsers keep a number in a double.
pub struct Exact(pub i128);

impl fmt::Display for Exact {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0.unsigned_abs() < 1 << 53 {
            write!(formatter, "{}", self.0)
        } else {
            write!(formatter, "\"{}\"", self.0)
        }
    }
}
