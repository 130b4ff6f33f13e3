//! The verbs on a Bloom filter.

use std::ffi::OsString;
use std::io::{self, IsTerminal, Write};

use atomic_array::raw::core::bloom::{Bloom as View, hash};
use atomic_array::{Bloom, Kind};

use crate::escape;
use crate::facts::Facts;
use crate::failure::{Answer, Failure};
use crate::format::Json;
use crate::lines::{self, Item};
use crate::target::Target;

#[derive(clap::Args)]
pub struct Keys {
    #[command(flatten)]
    target: Target,
    /// With none, each line of standard input is one
    keys: Vec<OsString>,
    #[command(flatten)]
    json: Json,
}

#[derive(clap::Args)]
pub struct Insert {
    #[command(flatten)]
    keys: Keys,
    /// Print the keys that were new, which drops repeated lines in a pipe
    #[arg(long)]
    new: bool,
}

impl Keys {
    /// Text has the keys for which `test` holds, if it `lists` any. JSON has all, with the answer under `name`.
    fn each(
        &self,
        out: &mut impl Write,
        name: &'static str,
        lists: bool,
        mut test: impl FnMut(&[u8]) -> bool,
    ) -> Result<(), Failure> {
        let is_terminal = io::stdout().is_terminal();
        let mut warns_of_spaces = self.keys.is_empty();
        lines::for_each(&self.keys, out, |Item { bytes: key, number }, out| {
            if warns_of_spaces && key.last().is_some_and(u8::is_ascii_whitespace) {
                warns_of_spaces = false;
                _ = writeln!(
                    io::stderr(),
                    "aarray: warning: line {number} ends with white space, which is part of its key"
                );
            }
            let (holds, text) = (test(key), || String::from_utf8_lossy(key));
            if self.json.is_chosen {
                writeln!(
                    out,
                    "{}",
                    Facts::default()
                        .with("key", &*text())
                        .with(name, holds)
                        .json()
                )?;
            } else if holds && lists && is_terminal {
                writeln!(out, "{}", escape::for_terminal(&text()))?;
            } else if holds && lists {
                out.write_all(key).and_then(|()| out.write_all(b"\n"))?;
            }
            Ok(())
        })
    }
}

pub fn insert(Insert { keys, new }: &Insert, out: &mut impl Write) -> Result<(), Failure> {
    let bloom = keys.target.open(Kind::Bloom, Bloom::open)?;
    keys.each(out, "new", *new, |key| bloom.insert_new(key))
}

/// It is "no" unless the filter has every key.
pub fn contains(keys: &Keys, out: &mut impl Write) -> Result<Answer, Failure> {
    let view = keys.target.view_of(Some(Kind::Bloom))?;
    let bloom = View::open(view.cells()).map_err(|error| keys.target.fails(error))?;
    let mut has_all = true;
    keys.each(out, "found", true, |key| {
        let is_found = bloom.contains(hash(key));
        has_all &= is_found;
        is_found
    })?;
    Ok(has_all.into())
}
