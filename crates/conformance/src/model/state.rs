//! The arrays that steps act on.
//!
//! A cell holds the number that it stands for, not its bits, and wrapping is a
//! remainder.

use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive, Zero};

use super::reply::{Outcome, Reply, done, one, words};
use crate::number::{power, round, small, wrap};

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Array {
    pub signed: bool,
    pub cells: Vec<BigInt>,
    /// The index that each pending `wait_async` is on.
    pub waiters: Vec<usize>,
}

fn below(index: &BigInt, limit: usize) -> Result<usize, Reply> {
    let index = index.to_usize().filter(|&index| index < limit);
    index.ok_or_else(|| words("error out_of_bounds"))
}

impl Array {
    pub fn index(&self, index: &BigInt) -> Result<usize, Reply> {
        below(index, self.cells.len())
    }

    /// Checks every index before any is used.
    pub fn bit_indexes(&self, indexes: &[BigInt]) -> Result<Vec<usize>, Reply> {
        let limit = self.cells.len() * 64;
        indexes.iter().map(|index| below(index, limit)).collect()
    }

    pub fn store(&mut self, index: usize, value: &BigInt) {
        self.cells[index] = wrap(value, self.signed);
    }

    /// Gives the bit as it was.
    pub fn change_bit(&mut self, index: usize, change: fn(bool) -> bool) -> BigInt {
        let (mut cell, bit) = (wrap(&self.cells[index / 64], false), index as u64 % 64);
        let old = cell.bit(bit);
        cell.set_bit(bit, change(old));
        self.store(index / 64, &cell);
        u8::from(old).into()
    }

    /// Wakes up to `limit` of the waiters on a cell.
    pub fn wake(&mut self, index: &BigInt, limit: usize) -> Outcome {
        let index = self.index(index)?;
        let waiting = self.waiters.extract_if(.., |on| *on == index);
        one(waiting.take(limit).count())
    }
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct State {
    /// Whether an `Int` is a double, as on JavaScript.
    pub doubles: bool,
    pub array: Array,
    /// The array before this one, which `merge` reads.
    pub previous: Array,
}

impl State {
    /// Makes the current array, which starts with `values` and goes on with zeros.
    pub fn create(&mut self, signed: &BigInt, size: &BigInt, values: &[BigInt]) -> Outcome {
        if !size.is_positive() {
            return Err(words("error invalid_size"));
        }
        if *size > power(if self.doubles { 27 } else { 32 }) {
            return Err(words("error size_too_large"));
        }
        let (signed, waiters) = (!signed.is_zero(), Vec::new());
        let mut cells: Vec<_> = values.iter().map(|value| wrap(value, signed)).collect();
        cells.resize(small(size), BigInt::zero());
        let array = Array {
            signed,
            cells,
            waiters,
        };
        self.previous = std::mem::replace(&mut self.array, array);
        done()
    }
}

/// The cell that a step names.
pub struct Cell<'a> {
    pub array: &'a mut Array,
    pub index: usize,
    /// What it held before the step.
    pub old: BigInt,
    /// Whether the caller's numbers are doubles.
    pub rounds: bool,
}

impl Cell<'_> {
    /// The number that the cell would hold for `value`.
    pub fn wrap(&self, value: &BigInt) -> BigInt {
        wrap(value, self.array.signed)
    }

    pub fn holds(&self, expected: &BigInt) -> bool {
        self.wrap(expected) == self.old
    }

    /// A number as the caller has it.
    pub fn seen(&self, value: &BigInt) -> BigInt {
        if self.rounds {
            round(value)
        } else {
            value.clone()
        }
    }

    /// Stores, and replies with nothing.
    pub fn write(&mut self, value: BigInt) -> Outcome {
        self.array.store(self.index, &value);
        done()
    }

    /// Stores, and replies with the old value.
    pub fn fetch(&mut self, value: BigInt) -> Outcome {
        self.array.store(self.index, &value);
        one(self.old.clone())
    }

    /// Stores, and replies with the new value.
    pub fn update(&mut self, value: BigInt) -> Outcome {
        self.array.store(self.index, &value);
        one(self.wrap(&value))
    }
}
