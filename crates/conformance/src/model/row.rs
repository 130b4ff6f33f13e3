//! What a row of the table of operations says.

use num_bigint::BigInt;

use super::reply::Outcome;
use super::state::{Cell, State};
use crate::number::wrap;

/// What an argument is. That decides the cases that try it, and how Rust and C get it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// Of a cell. Never reduced.
    Index,
    /// The index of a bit. Never reduced.
    Bit,
    /// A size, a number of waiters or a parameter. Never reduced.
    Count,
    /// Reduced modulo 2^64.
    Value,
    /// A value that is compared with the cell.
    Expected,
    /// A value that replaces an expected one.
    Replacement,
    /// What is given back in place of an error.
    Fallback,
    /// A true number that is added, with no reduction.
    Amount,
    /// A true number, the least that a result may be.
    Minimum,
    /// A true number, the most that a result may be.
    Maximum,
    Milliseconds,
    /// How many cells are visited, from 1.
    Visits,
    /// 1 for signed, or for big-endian.
    Flag,
    Byte,
    /// The code of an operation that `merge` takes.
    Merge,
    /// How far a word is shifted.
    Places,
    /// 32 bits of a word or a double.
    Half,
    /// The upper half of a double. The lower follows.
    Float,
    /// A cost or a recorded value. Never reduced.
    Natural,
    /// How often a value is recorded. Only Gleam can give a bad one.
    Times,
    /// Microseconds since 1970, as a true number.
    Time,
    /// One of the numbers that make up a key.
    Key,
}

type OnState = fn(&mut State, &[BigInt]) -> Outcome;
/// Gets the arguments after the index.
type OnCell = fn(&mut Cell, &[BigInt]) -> Outcome;
/// Gets the signedness and the arguments after it.
type OnWords = fn(bool, &[BigInt]) -> Outcome;

#[derive(Clone, Copy)]
pub enum Meaning {
    /// Replaces the current array.
    Making(OnState),
    /// Atomic, on one cell.
    Cell(OnCell),
    /// Waits on one cell.
    Waiting(OnCell),
    /// Atomic, on one bit: the new bit from the old, which is the reply.
    Bit(fn(bool) -> bool),
    /// Anything else on the current array.
    Whole(OnState),
    /// Arithmetic on Gleam's words, with no array.
    Math(OnWords),
}

#[derive(Clone, Copy)]
pub struct Row {
    pub name: &'static str,
    pub meaning: Meaning,
    kinds: &'static [Kind],
    /// Any number of these follow the other arguments.
    pub repeated: &'static [Kind],
    /// Whether Gleam has it for `Word` too, as the step `word_NAME`.
    pub has_word_form: bool,
    pub is_gleam_only: bool,
}

const fn row(name: &'static str, kinds: &'static [Kind], meaning: Meaning) -> Row {
    Row {
        name,
        meaning,
        kinds,
        repeated: &[],
        has_word_form: false,
        is_gleam_only: false,
    }
}

pub const fn making(name: &'static str, kinds: &'static [Kind], meaning: OnState) -> Row {
    row(name, kinds, Meaning::Making(meaning))
}

pub const fn cell(name: &'static str, kinds: &'static [Kind], meaning: OnCell) -> Row {
    row(name, kinds, Meaning::Cell(meaning)).with_word_form()
}

pub const fn waiting(name: &'static str, kinds: &'static [Kind], meaning: OnCell) -> Row {
    row(name, kinds, Meaning::Waiting(meaning)).with_word_form()
}

pub const fn bit(name: &'static str, meaning: fn(bool) -> bool) -> Row {
    row(name, &[Kind::Bit], Meaning::Bit(meaning))
}

pub const fn whole(name: &'static str, kinds: &'static [Kind], meaning: OnState) -> Row {
    row(name, kinds, Meaning::Whole(meaning))
}

pub const fn math(name: &'static str, kinds: &'static [Kind], meaning: OnWords) -> Row {
    row(name, kinds, Meaning::Math(meaning)).gleam_only()
}

impl Row {
    pub const fn then_many(self, repeated: &'static [Kind]) -> Self {
        Self { repeated, ..self }
    }

    pub const fn then_keys(self) -> Self {
        self.then_many(&[Kind::Key])
    }

    pub const fn with_word_form(mut self) -> Self {
        self.has_word_form = true;
        self
    }

    pub const fn gleam_only(mut self) -> Self {
        self.is_gleam_only = true;
        self
    }

    /// The kind of the argument at `position`.
    pub fn kind(&self, position: usize) -> Kind {
        match position.checked_sub(self.kinds.len()) {
            None => self.kinds[position],
            Some(past) => self.repeated[past % self.repeated.len()],
        }
    }

    /// The kinds of a step that has the repeated ones `times` over.
    pub fn kinds(&self, times: usize) -> Vec<Kind> {
        [self.kinds, &self.repeated.repeat(times)].concat()
    }

    /// The names of its steps.
    pub fn forms(&self) -> Vec<String> {
        let on_words = self.has_word_form.then(|| format!("word_{}", self.name));
        [self.name.to_owned()].into_iter().chain(on_words).collect()
    }

    /// A word has only 64 bits, so a true number is read from it: an amount as
    /// signed, and a bound as the array reads its cells.
    pub fn read_words(&self, arguments: &mut [BigInt], signed: bool) {
        for (position, argument) in arguments.iter_mut().enumerate() {
            match self.kind(position) {
                Kind::Amount => *argument = wrap(argument, true),
                Kind::Minimum | Kind::Maximum => *argument = wrap(argument, signed),
                _ => {}
            }
        }
    }
}
