//! Saying what is being done, and how much is left.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

/// The steps of the command that have not ended.
pub static STEPS_LEFT: AtomicUsize = AtomicUsize::new(0);

/// Does `work`, and says so on standard error if it takes a while.
pub fn with_progress<T>(what: &str, work: impl FnOnce() -> T) -> T {
    let (started, (finished, finishing)) = (Instant::now(), mpsc::channel::<()>());
    thread::scope(|scope| {
        scope.spawn(move || {
            let mut pause = Duration::from_secs(2);
            while finishing.recv_timeout(pause) == Err(RecvTimeoutError::Timeout) {
                let seconds = started.elapsed().as_secs();
                let left = STEPS_LEFT.load(Relaxed).max(1);
                eprintln!("  {what} ({seconds} s; steps left: {left})");
                pause = Duration::from_secs(15);
            }
        });
        let _finished = finished;
        work()
    })
}
