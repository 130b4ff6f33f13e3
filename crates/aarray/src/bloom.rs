//! The verbs on a Bloom filter.

use std::ffi::OsString;
use std::io::{self, IsTerminal, Write};

use atomic_array::raw::core::bloom::{Bloom as CoreBloom, hash};
use atomic_array::{Bloom, Kind};

use crate::escape;
use crate::facts::Facts;
use crate::failure::{Answer, Failure};
use crate::format::JsonFlag;
use crate::lines::{self, Item};
use crate::pipe::Closable;
use crate::target::Target;

#[derive(clap::Args)]
pub struct Keys {
    #[command(flatten)]
    target: Target,
    /// The keys. If there are none, each line of standard input that is not blank is a key
    keys: Vec<OsString>,
    #[command(flatten)]
    json: JsonFlag,
}

#[derive(clap::Args)]
pub struct Insert {
    #[command(flatten)]
    keys: Keys,
    /// Print each key that the filter did not have yet. In a pipeline, this drops repeated lines
    #[arg(long)]
    new: bool,
}

impl Keys {
    /// Applies `test` to each key in turn, and prints the results.
    ///
    /// JSON has every key, with its result in the member `json_name`. Text has the keys that
    /// passed if `prints_matches` is set, and otherwise nothing.
    ///
    /// If the output is closed, finite input is still processed to its end. Input from a pipe may
    /// never end, so the next key from it gives [`Failure::Unfinished`].
    fn test_each(
        &self,
        out: &mut impl Write,
        json_name: &'static str,
        prints_matches: bool,
        mut test: impl FnMut(&[u8]) -> bool,
    ) -> Result<(), Failure> {
        let (is_terminal, is_finite) = (io::stdout().is_terminal(), lines::is_finite(&self.keys));
        let mut warns_of_spaces = self.keys.is_empty();
        let mut out = Closable::new(out);
        lines::for_each(&self.keys, &mut out, |Item { bytes: key, number }, out| {
            if out.is_closed() && !is_finite {
                return Err(Failure::Unfinished(number));
            }
            if warns_of_spaces && key.last().is_some_and(u8::is_ascii_whitespace) {
                warns_of_spaces = false;
                _ = writeln!(
                    io::stderr(),
                    "aarray: warning: line {number} ends with white space, which is part of its key"
                );
            }
            let (passed, text) = (test(key), || String::from_utf8_lossy(key));
            if self.json.is_chosen {
                let facts = Facts::default().with("key", &*text());
                writeln!(out, "{}", facts.with(json_name, passed).json())?;
            } else if passed && prints_matches && is_terminal {
                writeln!(out, "{}", escape::for_terminal(&text()))?;
            } else if passed && prints_matches {
                out.write_all(key).and_then(|()| out.write_all(b"\n"))?;
            }
            Ok(())
        })
    }
}

pub fn insert(Insert { keys, new }: &Insert, out: &mut impl Write) -> Result<(), Failure> {
    let bloom = keys.target.open(Kind::Bloom, Bloom::open)?;
    keys.test_each(out, "new", *new, |key| bloom.insert_new(key))
}

/// Answers "yes" only if every key was tested and the filter has them all.
pub fn contains(keys: &Keys, out: &mut impl Write) -> Result<Answer, Failure> {
    let view = keys.target.view_of(Some(Kind::Bloom))?;
    let bloom = CoreBloom::open(view.cells()).map_err(|error| keys.target.failure(error))?;
    let mut has_all = true;
    let tested = keys.test_each(out, "found", true, |key| {
        let is_found = bloom.contains(hash(key));
        has_all &= is_found;
        is_found
    });
    match tested {
        // One missing key settles the answer, whatever the remaining keys are.
        Err(Failure::Unfinished(_)) if !has_all => Ok(Answer::No),
        tested => tested.map(|()| has_all.into()),
    }
}
