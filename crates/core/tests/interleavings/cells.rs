//! The part of the core's `Cell` and `Cells` that the limiter uses, on the explorer's memory.

use crate::explorer::step;

#[derive(Clone, Copy, Debug)]
pub struct Cell<'a>(usize, &'a ());

impl Cell<'_> {
    pub fn get(self) -> u64 {
        step(self.0, None)
    }

    pub fn compare_exchange(self, expected: u64, value: u64) -> Result<(), u64> {
        match step(self.0, Some((expected, value))) {
            old if old == expected => Ok(()),
            old => Err(old),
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

    pub fn values(self) -> impl Iterator<Item = u64> {
        (0..self.size).map(move |index| self.window(index, 1).first.get())
    }
}
