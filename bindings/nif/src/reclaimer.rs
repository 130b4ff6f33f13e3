//! Frees large arrays away from the normal schedulers, since unmapping one takes milliseconds.

use std::sync::{Condvar, LazyLock, Mutex, MutexGuard, PoisonError};

use crate::storage::Array;

static BACKLOG: Mutex<Vec<Array>> = Mutex::new(Vec::new());
static ARRIVED: Condvar = Condvar::new();

fn backlog() -> MutexGuard<'static, Vec<Array>> {
    BACKLOG.lock().unwrap_or_else(PoisonError::into_inner)
}

fn work() {
    loop {
        drop(ARRIVED.wait_while(backlog(), |arrays| arrays.is_empty()));
        catch_up();
    }
}

/// Has a thread drop `array`, or drops it here if none could be started.
pub fn discard(array: Array) {
    static IS_RUNNING: LazyLock<bool> = LazyLock::new(|| {
        let thread = std::thread::Builder::new().name("aarray-reclaim".into());
        thread.spawn(work).is_ok()
    });
    if *IS_RUNNING {
        backlog().push(array);
        ARRIVED.notify_one();
    }
}

pub fn is_behind() -> bool {
    !backlog().is_empty()
}

/// Frees a piece of what is waiting, small enough for a normal scheduler, and gives how many bytes.
pub fn help() -> usize {
    let array = {
        let mut arrays = backlog();
        let last = arrays.iter().rposition(Array::has_pages);
        last.map(|position| arrays.swap_remove(position))
    };
    let (freed, rest) = array.map_or((0, None), Array::release);
    rest.into_iter().for_each(discard);
    freed
}

/// Drops all that is waiting. Not for a normal scheduler.
pub fn catch_up() {
    let waiting = backlog().len();
    for _ in 0..waiting {
        // One at a time and outside the lock, so that a stalled thread holds only one.
        let array = backlog().pop();
        drop(array);
    }
}
