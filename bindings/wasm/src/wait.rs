//! wait and notify, on WebAssembly's own instructions. The engine keeps the
//! waiters in order, together with those of `Atomics.waitAsync`.

use core::arch::wasm32::{memory_atomic_notify, memory_atomic_wait64};

use crate::arguments::{checked_cell, exports};

const NO_TIMEOUT: i64 = -1;

exports! {
    /// Gives a `WaitOutcome`'s number. Traps on a thread that may not block.
    fn wait(cells, index: usize, expected: u64, milliseconds: f64) -> i32 {
        let nanoseconds = milliseconds * 1e6;
        // Engines add the timeout to a clock, so one of centuries counts as none.
        let timeout = if nanoseconds < (i64::MAX / 2) as f64 { (nanoseconds as i64).max(0) } else { NO_TIMEOUT };
        let cell = checked_cell(cells, index).as_ptr();
        // SAFETY: it points to an aligned cell.
        unsafe { memory_atomic_wait64(cell.cast(), expected.cast_signed(), timeout) }
    }

    /// Gives how many were woken.
    fn notify(cells, index: usize, count: f64) -> u32 {
        let cell = checked_cell(cells, index).as_ptr();
        // SAFETY: it points to an aligned cell.
        unsafe { memory_atomic_notify(cell.cast(), (count as i32).max(0).cast_unsigned()) }
    }
}
