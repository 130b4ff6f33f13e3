//! Waiting and notifying, with WebAssembly's own instructions. The JavaScript runtime keeps
//! these waiters in one queue with the waiters of `Atomics.waitAsync`.

use core::arch::wasm32::{memory_atomic_notify, memory_atomic_wait64};

use crate::arguments::{checked_cell, exports};

const NO_TIMEOUT: i64 = -1;

exports! {
    /// Sleeps while a cell holds `expected`. Returns 0 if woken, 1 if the cell held another value,
    /// and 2 on a timeout. Traps on a thread that may not block.
    fn wait(cells, index: usize, expected: u64, milliseconds: f64) -> i32 {
        let nanoseconds = milliseconds * 1e6;
        // A runtime adds the timeout to its clock, which could overflow. So a timeout of more than
        // about 146 years is treated as no timeout.
        let timeout = if nanoseconds < (i64::MAX / 2) as f64 { (nanoseconds as i64).max(0) } else { NO_TIMEOUT };
        let cell = checked_cell(cells, index).as_ptr();
        // SAFETY: `cell` points to an aligned cell of the array.
        unsafe { memory_atomic_wait64(cell.cast(), expected.cast_signed(), timeout) }
    }

    /// Wakes up to `count` of a cell's waiters, and returns how many it woke.
    fn notify(cells, index: usize, count: f64) -> u32 {
        let cell = checked_cell(cells, index).as_ptr();
        // SAFETY: `cell` points to an aligned cell of the array.
        unsafe { memory_atomic_notify(cell.cast(), (count as i32).max(0).cast_unsigned()) }
    }
}
