//! What the structures need from outside their arrays: the key page, the clock, and lists of
//! arguments and results.

pub use crate::host::{answer, get_cell, next, put_cell, wall_clock};

/// Writes up to `limit` of `cells` to the start of the key page, and returns how many it wrote.
#[inline(always)]
pub fn send(cells: impl Iterator<Item = u64>, limit: usize) -> usize {
    let mut count = 0;
    for bits in cells.take(limit) {
        put_cell(count, bits);
        count += 1;
    }
    count
}

/// Reads the first `count` cells of the key page.
#[inline(always)]
pub fn receive(count: usize) -> impl Iterator<Item = u64> {
    (0..count).map(|index| get_cell(index))
}
