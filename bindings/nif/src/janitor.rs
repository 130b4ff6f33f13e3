//! Frees large arrays away from the normal schedulers, since unmapping one takes milliseconds.

use std::sync::{Condvar, LazyLock, Mutex, MutexGuard, PoisonError};

use atomic_array::raw::RawArray;

static BACKLOG: Mutex<Vec<RawArray>> = Mutex::new(Vec::new());
static ARRIVED: Condvar = Condvar::new();

fn backlog() -> MutexGuard<'static, Vec<RawArray>> {
    BACKLOG.lock().unwrap_or_else(PoisonError::into_inner)
}

fn work() {
    loop {
        drop(ARRIVED.wait_while(backlog(), |arrays| arrays.is_empty()));
        catch_up();
    }
}

/// Has a thread drop `array`, or drops it here if none could be started.
pub fn discard(array: RawArray) {
    static IS_RUNNING: LazyLock<bool> = LazyLock::new(|| {
        let thread = std::thread::Builder::new().name("aarray-janitor".into());
        thread.spawn(work).is_ok()
    });
    if *IS_RUNNING {
        backlog().push(array);
        ARRIVED.notify_one();
    }
}

/// Drops what is waiting. Whoever makes a large array calls this first, so that
/// memory stays bounded when the thread gets too little time.
pub fn catch_up() {
    let waiting = backlog().len();
    for _ in 0..waiting {
        // One at a time and outside the lock, so that a stalled thread holds only one.
        let array = backlog().pop();
        drop(array);
    }
}
