//! The flags that choose between text, JSON and CSV output.

use std::io::Write;

use crate::facts::Facts;
use crate::failure::Failure;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Text,
    Json,
    Csv,
}

// The flags of a verb that prints a table.
#[derive(clap::Args)]
#[group(multiple = false)]
pub struct FormatFlags {
    /// Print JSON. Integers beyond 2^53 - 1 are strings, so that no parser rounds them
    #[arg(long)]
    json: bool,
    /// Print comma-separated values, with a header line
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

// The flag of a verb that has no CSV form.
#[derive(clap::Args)]
pub struct JsonFlag {
    /// Print JSON. Integers beyond 2^53 - 1 are strings, so that no parser rounds them
    #[arg(long = "json")]
    pub is_chosen: bool,
}

impl JsonFlag {
    /// Prints one line: `facts` if JSON was chosen, and otherwise `text`.
    pub fn print(&self, out: &mut impl Write, facts: &Facts, text: &str) -> Result<(), Failure> {
        let line = if self.is_chosen { &facts.json() } else { text };
        Ok(writeln!(out, "{line}")?)
    }
}
