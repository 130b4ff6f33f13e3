//! Blocking on a cell until another thread or process notifies it.

use std::ffi::c_void;
use std::mem::MaybeUninit;
use std::time::Duration;

use atomic_array::WaitOutcome;

use crate::call::{act, answer, required};
use crate::constants::{AARRAY_NOT_EQUAL, AARRAY_TIMED_OUT, AARRAY_WOKEN, aarray_wait_outcome};
use crate::handle::aarray;
use crate::status::aarray_status;

/// The callback of aarray_wait_async, which receives the outcome of the wait.
pub type aarray_wait_callback =
    Option<unsafe extern "C" fn(outcome: aarray_wait_outcome, context: *mut c_void)>;

fn timeout(milliseconds: u64) -> Option<Duration> {
    (milliseconds != u64::MAX).then(|| Duration::from_millis(milliseconds))
}

fn code(outcome: WaitOutcome) -> aarray_wait_outcome {
    match outcome {
        WaitOutcome::Woken => AARRAY_WOKEN,
        WaitOutcome::NotEqual => AARRAY_NOT_EQUAL,
        WaitOutcome::TimedOut => AARRAY_TIMED_OUT,
    }
}

/// Blocks until aarray_notify wakes this thread or `milliseconds` have passed, and stores
/// how the wait ended in `outcome`. If the cell does not hold `expected`, it returns at
/// once. Pass UINT64_MAX for no timeout.
///
/// Writing to the cell wakes nobody, so a writer must also call aarray_notify. There are no
/// spurious wake-ups. Joining the wait queue takes time logarithmic in the number of
/// waiters, or linear for an array in a file.
///
/// Example: `aarray_wait_outcome outcome; aarray_wait(array, 0, 0, 10, &outcome);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_wait(
    array: Option<&aarray>,
    index: usize,
    expected: u64,
    milliseconds: u64,
    outcome: Option<&mut MaybeUninit<aarray_wait_outcome>>,
) -> aarray_status {
    answer(array, outcome, |array| {
        Ok(code(array.wait(index, expected, timeout(milliseconds))?))
    })
}

/// Works like aarray_wait, with no timeout.
///
/// Example: `aarray_wait_outcome outcome; aarray_wait_forever(array, 0, 99, &outcome);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_wait_forever(
    array: Option<&aarray>,
    index: usize,
    expected: u64,
    outcome: Option<&mut MaybeUninit<aarray_wait_outcome>>,
) -> aarray_status {
    aarray_wait(array, index, expected, u64::MAX, outcome)
}

/// Joins the cell's wait queue and returns at once. If the status is AARRAY_OK, `callback`
/// is called exactly once when the wait ends, on a thread of its own. The cells stay alive
/// until then, even after aarray_free.
///
/// Example: `aarray_wait_async(array, 0, 0, 10, on_outcome, NULL);`
#[unsafe(no_mangle)]
pub unsafe extern "C" fn aarray_wait_async(
    array: Option<&aarray>,
    index: usize,
    expected: u64,
    milliseconds: u64,
    callback: aarray_wait_callback,
    context: *mut c_void,
) -> aarray_status {
    act(array, |array| {
        let (callback, context) = (required(callback)?, context.expose_provenance());
        let finish = move |outcome| {
            let context = std::ptr::with_exposed_provenance_mut(context);
            // SAFETY: the caller supplied this callback for this context, to run on another thread.
            unsafe { callback(code(outcome), context) }
        };
        Ok(array.wait_async(index, expected, timeout(milliseconds), finish)?)
    })
}

/// Wakes up to `count` of the cell's waiters, oldest first, and stores how many it woke in
/// `woken`. Takes time linear in that number, or in the number of all waiters for an array
/// in a file.
///
/// Example: `aarray_notify(array, 0, 1, &count);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_notify(
    array: Option<&aarray>,
    index: usize,
    count: usize,
    woken: Option<&mut MaybeUninit<usize>>,
) -> aarray_status {
    answer(array, woken, |array| Ok(array.notify(index, count)?))
}

/// Wakes all of the cell's waiters, and stores how many it woke in `woken`. Takes time
/// linear in that number.
///
/// Example: `aarray_notify_all(array, 0, &count);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_notify_all(
    array: Option<&aarray>,
    index: usize,
    woken: Option<&mut MaybeUninit<usize>>,
) -> aarray_status {
    aarray_notify(array, index, usize::MAX, woken)
}
