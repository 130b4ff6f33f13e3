//! The part of the core's `Cell` and `Cells` that the structures use, on the explorer's memory.

use atomic_array_core::{Operation, Signedness};

use crate::explorer::step;

#[derive(Clone, Copy, Debug)]
pub struct Cell<'a>(usize, &'a ());

impl Cell<'_> {
    pub fn get(self) -> u64 {
        step(self.0, None)
    }

    pub fn set(self, value: u64) {
        step(self.0, Some(&|_| value));
    }

    pub fn fetch(self, operation: Operation, value: u64) -> u64 {
        step(
            self.0,
            Some(&|old| operation.apply(old, value, Signedness::Unsigned)),
        )
    }

    pub fn compare_exchange(self, expected: u64, value: u64) -> Result<(), u64> {
        match step(
            self.0,
            Some(&|old| if old == expected { value } else { old }),
        ) {
            old if old == expected => Ok(()),
            old => Err(old),
        }
    }

    pub fn try_update<E>(self, change: impl Fn(u64) -> Result<u64, E>) -> Result<u64, E> {
        loop {
            let old = self.get();
            let new = change(old)?;
            if self.compare_exchange(old, new).is_ok() {
                return Ok(new);
            }
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Cells<'a> {
    first: Cell<'a>,
    size: usize,
}

impl<'a> Cells<'a> {
    pub fn all(size: usize) -> Self {
        Self {
            first: Cell(0, &()),
            size,
        }
    }

    pub fn size(self) -> usize {
        self.size
    }

    pub fn cell(self, index: usize) -> Result<Cell<'a>, ()> {
        (index < self.size)
            .then(|| self.window(index, 1).first)
            .ok_or(())
    }

    pub fn window(self, start: usize, count: usize) -> Self {
        Self {
            first: Cell(self.first.0 + start, self.first.1),
            size: count.min(self.size.saturating_sub(start)),
        }
    }

    pub fn each(self) -> impl Iterator<Item = Cell<'a>> {
        (0..self.size).map(move |index| self.window(index, 1).first)
    }

    pub fn values(self) -> impl Iterator<Item = u64> {
        self.each().map(Cell::get)
    }

    pub fn bits(self) -> Self {
        self
    }

    pub fn count_ones(self) -> u64 {
        self.values().map(|bits| u64::from(bits.count_ones())).sum()
    }
}
