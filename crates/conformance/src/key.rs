//! Keys as numbers of the protocol: `FORM LENGTH TIMES UNITS...`, which is
//! `LENGTH` units repeated `TIMES` over.

use num_bigint::BigInt;

use crate::number::small;

/// What a key's units are. Rust and C get every key as bytes.
#[derive(Clone, Copy)]
pub enum Form {
    /// A Gleam `BitArray` of whole bytes.
    Bytes,
    /// A Gleam `String`, by code point. Only JavaScript keeps a lone surrogate.
    Text,
    /// A Gleam `BitArray`, bit by bit.
    Bits,
}

#[derive(Clone)]
pub struct Key {
    pub form: Form,
    pub units: Vec<u32>,
    pub times: usize,
}

impl Key {
    pub fn new(form: Form, units: impl IntoIterator<Item: Into<u32>>) -> Self {
        let (units, times) = (units.into_iter().map(Into::into).collect(), 1);
        Self { form, units, times }
    }

    pub fn text(text: &str) -> Self {
        Self::new(Form::Text, text.chars())
    }

    pub fn repeated(self, times: usize) -> Self {
        Self { times, ..self }
    }

    /// The keys that `numbers` hold, one after another.
    pub fn read_all(mut numbers: &[BigInt]) -> Vec<Self> {
        let mut keys = Vec::new();
        while let [form, length, times, rest @ ..] = numbers {
            let form = [Form::Bytes, Form::Text, Form::Bits][small(form)];
            let (units, rest) = rest.split_at(small(length));
            let units = units.iter().map(|unit| small(unit) as u32);
            keys.push(Self::new(form, units).repeated(small(times)));
            numbers = rest;
        }
        keys
    }

    pub fn numbers(&self) -> Vec<BigInt> {
        let start = [self.form as usize, self.units.len(), self.times].map(BigInt::from);
        let units = self.units.iter().map(|&unit| unit.into());
        start.into_iter().chain(units).collect()
    }

    /// The same key in the form of bytes: text is UTF-8, with U+FFFD for a lone
    /// surrogate, and bits are padded with zeros.
    pub fn in_bytes(&self) -> Self {
        let letter = |&unit: &u32| char::from_u32(unit).unwrap_or(char::REPLACEMENT_CHARACTER);
        let byte = |bits: &[u32]| {
            (0..8)
                .map(|at| bits.get(at).unwrap_or(&0) << (7 - at))
                .sum()
        };
        match self.form {
            Form::Bytes => self.clone(),
            Form::Text => {
                let text: String = self.units.iter().map(letter).collect();
                Self::new(Form::Bytes, text.bytes()).repeated(self.times)
            }
            Form::Bits => {
                let bits = self.units.repeat(self.times);
                Self::new(Form::Bytes, bits.chunks(8).map::<u32, _>(byte))
            }
        }
    }

    /// XXH64, from a library that the core does not use.
    pub fn hash(&self, seed: u64) -> u64 {
        let Self { units, times, .. } = self.in_bytes();
        let bytes: Vec<_> = units.into_iter().map(|unit| unit as u8).collect();
        xxhash_rust::xxh64::xxh64(&bytes.repeat(times), seed)
    }
}
