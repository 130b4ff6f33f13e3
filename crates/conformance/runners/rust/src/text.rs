//! Steps and replies as text.

use std::fmt::{Debug, Display, Write};
use std::path::PathBuf;

use atomic_array::{ByteOrder, Integer};

/// The text after `ok`, or after `error `.
pub type Reply = Result<String, String>;

pub trait Number: Integer + Display + Into<i128> {
    fn of(bits: u64) -> Self;
    fn bits(self) -> u64 {
        self.into() as u64
    }
}

impl Number for i64 {
    fn of(bits: u64) -> Self {
        bits as i64
    }
}

impl Number for u64 {
    fn of(bits: u64) -> Self {
        bits
    }
}

pub fn parse(line: &str) -> (&str, Vec<u64>) {
    let mut words = line.split(' ');
    let name = words.next().unwrap();
    (name, words.map(|word| word.parse().unwrap()).collect())
}

/// A number that `usize` lacks becomes its largest, which is no valid index or size.
pub fn narrow(number: u64) -> usize {
    number.try_into().unwrap_or(usize::MAX)
}

/// The file that a step names by number.
pub fn path(number: u64) -> PathBuf {
    PathBuf::from(std::env::var_os("AARRAY_FOLDER").unwrap()).join(number.to_string())
}

/// The name of a variant, in snake case.
pub fn name_of(variant: impl Debug) -> String {
    let mut name = String::new();
    for letter in format!("{variant:?}")
        .chars()
        .take_while(char::is_ascii_alphabetic)
    {
        if letter.is_uppercase() && !name.is_empty() {
            name.push('_');
        }
        name.push(letter.to_ascii_lowercase());
    }
    name
}

pub fn byte_order(is_big: u64) -> ByteOrder {
    if is_big == 1 {
        ByteOrder::Big
    } else {
        ByteOrder::Little
    }
}

pub fn list<T: Display>(items: impl IntoIterator<Item = T>) -> Reply {
    let mut text = String::new();
    for item in items {
        write!(text, " {item}").unwrap();
    }
    Ok(text)
}

pub fn done(result: Result<(), impl Debug>) -> Reply {
    result.map(|()| String::new()).map_err(name_of)
}

pub fn one<T: Display>(result: Result<T, impl Debug>) -> Reply {
    list([result.map_err(name_of)?])
}

pub fn line(reply: Reply) -> String {
    reply.map_or_else(
        |error| format!("error {error}"),
        |numbers| format!("ok{numbers}"),
    )
}
