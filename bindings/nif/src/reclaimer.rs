//! Frees large arrays on a background thread. The BEAM destroys resources on its normal
//! schedulers, and unmapping a large array there would block one for milliseconds.

use std::sync::{Condvar, LazyLock, Mutex, MutexGuard, PoisonError};

use crate::storage::Array;

/// The arrays that are waiting to be freed.
static BACKLOG: Mutex<Vec<Array>> = Mutex::new(Vec::new());
static ARRIVED: Condvar = Condvar::new();

fn backlog() -> MutexGuard<'static, Vec<Array>> {
    BACKLOG.lock().unwrap_or_else(PoisonError::into_inner)
}

fn free_forever() {
    loop {
        drop(ARRIVED.wait_while(backlog(), |arrays| arrays.is_empty()));
        catch_up();
    }
}

/// Queues `array` for the background thread to free. If that thread could not be started,
/// the array is freed at once.
pub fn discard(array: Array) {
    static IS_RUNNING: LazyLock<bool> = LazyLock::new(|| {
        let thread = std::thread::Builder::new().name("aarray-reclaim".into());
        thread.spawn(free_forever).is_ok()
    });
    if *IS_RUNNING {
        backlog().push(array);
        ARRIVED.notify_one();
    }
}

/// Returns whether any array is waiting to be freed.
pub fn is_behind() -> bool {
    !backlog().is_empty()
}

/// Frees one part of a waiting array, small enough for a normal scheduler. Returns the
/// number of bytes freed, which is zero if no array in memory is waiting.
pub fn free_part() -> usize {
    let array = {
        let mut arrays = backlog();
        let last = arrays.iter().rposition(Array::has_pages);
        last.map(|position| arrays.swap_remove(position))
    };
    let (freed, rest) = array.map_or((0, None), Array::release);
    rest.into_iter().for_each(discard);
    freed
}

/// Frees every array that is waiting. This can take long, so it must not run on a normal
/// scheduler.
pub fn catch_up() {
    let waiting = backlog().len();
    for _ in 0..waiting {
        // Each array is taken separately and freed outside the lock, so a thread that
        // stalls here holds back only one array.
        let array = backlog().pop();
        drop(array);
    }
}
