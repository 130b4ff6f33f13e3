//! Taking turns with other processes that open the same path.
//!
//! A name lock is only advisory. Its holder may have been stopped, and some folders cannot
//! be locked at all, so whoever takes one must also be safe without it.

use std::hash::{BuildHasher, RandomState};
use std::path::Path;
use std::time::{Duration, Instant};
use std::{process, thread};

use super::paths::{folder_of, name_of};
use crate::os::NameLock;

/// How long a process waits for a name lock before it goes ahead without the lock.
pub const SHORT_WAIT: Duration = Duration::from_millis(500);

/// How a wait for a name lock ended.
pub enum Outcome {
    Locked(NameLock),
    /// The folder cannot be locked, or the lock is no longer wanted.
    Skipped,
    /// Another process still held the lock at the deadline.
    TimedOut,
}

/// Waits for the lock on the name `path`, until `deadline` or until `is_wanted` returns false.
pub fn wait(path: &Path, deadline: Instant, is_wanted: impl Fn() -> bool) -> Outcome {
    loop {
        match NameLock::try_take(folder_of(path), name_of(path)) {
            Ok(Some(lock)) => return Outcome::Locked(lock),
            Ok(None) if is_wanted() => {}
            _ => return Outcome::Skipped,
        }
        if Instant::now() > deadline {
            return Outcome::TimedOut;
        }
        back_off();
    }
}

/// Sleeps for 0.1 to 2.1 ms. The time is random, so that two processes which
/// keep asking for a lock at the same moment fall out of step.
pub fn back_off() {
    let random = RandomState::new().hash_one(process::id());
    thread::sleep(Duration::from_micros(100 + random % 2000));
}
