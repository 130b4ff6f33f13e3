//! The three forms of output.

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
pub struct FormatFlags {
    /// Print JSON. Integers beyond 2^53 - 1 are strings, so that no parser rounds them
    #[arg(long)]
    json: bool,
    /// Print a header, and rows with commas
    #[arg(long)]
    csv: bool,
}

impl FormatFlags {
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
pub struct JsonFlag {
    /// Print JSON. Integers beyond 2^53 - 1 are strings, so that no parser rounds them
    #[arg(long = "json")]
    pub is_chosen: bool,
}

impl JsonFlag {
    pub fn print(&self, out: &mut impl Write, facts: &Facts, text: &str) -> Result<(), Failure> {
        let line = if self.is_chosen { &facts.json() } else { text };
        Ok(writeln!(out, "{line}")?)
    }
}
