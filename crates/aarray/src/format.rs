//! The three forms of output.

use std::fmt;
use std::io::Write;

use crate::facts::Facts;
use crate::failure::Failure;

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
    /// Print a header, and rows with commas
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

/// For a verb whose result is one line.
#[derive(clap::Args)]
pub struct Json {
    /// Print JSON. Integers beyond 2^53 - 1 are strings, so that no parser rounds them
    #[arg(long = "json")]
    pub is_chosen: bool,
}

impl Json {
    pub fn print(&self, out: &mut impl Write, facts: &Facts, text: &str) -> Result<(), Failure> {
        let line = if self.is_chosen { &facts.json() } else { text };
        Ok(writeln!(out, "{line}")?)
    }
}

/// An integer in JSON, where many parsers keep a number in a double.
pub struct Exact(pub i128);

impl Exact {
    pub fn fits_a_double(&self) -> bool {
        self.0.unsigned_abs() < 1 << 53
    }
}

impl fmt::Display for Exact {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.fits_a_double() {
            write!(formatter, "{}", self.0)
        } else {
            write!(formatter, "\"{}\"", self.0)
        }
    }
}
