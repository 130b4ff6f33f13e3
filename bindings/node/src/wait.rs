//! Waiting and notifying. The waiters are queued in the file, with those of other processes.

use std::sync::mpsc::{self, RecvTimeoutError, SyncSender};
use std::time::{Duration, Instant};

use atomic_array::WaitOutcome;
use atomic_array::raw::{Ticket, Waiter};

use crate::convert::Function;
use crate::failure::Failure;
use crate::registration::Registration;
use crate::runtime::export;
use crate::{host, throw};

/// How long a blocked thread sleeps before it checks whether it is being terminated. It keeps its
/// place in the queue meanwhile, and a notify wakes it at once.
const CHECKPOINT_INTERVAL: Duration = Duration::from_millis(100);

/// Wakes a thread that is blocked in [`wait`].
struct BlockedThread(SyncSender<()>);

impl Waiter for BlockedThread {
    fn wake(self: Box<Self>) {
        _ = self.0.send(());
    }
}

/// A blocked thread's entry in the wait queue. The entry is withdrawn if the wait unwinds, as it
/// does when its worker is terminated, so that a later notify is not wasted on that worker.
struct QueueEntry(Option<Ticket>);

impl QueueEntry {
    /// Leaves the queue. Returns false if a notify came first.
    fn leave(&mut self) -> bool {
        self.0.take().is_some_and(Ticket::cancel)
    }
}

impl Drop for QueueEntry {
    fn drop(&mut self) {
        self.leave();
    }
}

fn block(
    handle: usize,
    index: usize,
    expected: u64,
    timeout: Duration,
) -> Result<WaitOutcome, Failure> {
    let (started, open) = (Instant::now(), Registration::current().open_array(handle));
    let (sender, wake_up) = mpsc::sync_channel(1);
    let waiter = Box::new(BlockedThread(sender));
    let Some(ticket) = open.array.enqueue(index, expected, waiter)? else {
        return Ok(WaitOutcome::NotEqual);
    };
    let mut entry = QueueEntry(Some(ticket));
    loop {
        let remaining = timeout.saturating_sub(started.elapsed());
        if wake_up.recv_timeout(remaining.min(CHECKPOINT_INTERVAL))
            != Err(RecvTimeoutError::Timeout)
        {
            // The notify has removed the entry from the queue, so there is nothing to withdraw.
            entry.0 = None;
            return Ok(WaitOutcome::Woken);
        }
        if remaining <= CHECKPOINT_INTERVAL {
            return Ok(if entry.leave() {
                WaitOutcome::TimedOut
            } else {
                WaitOutcome::Woken
            });
        }
        host::checkpoint();
    }
}

export! {
    /// Sleeps while a cell holds `expected`. Returns 0 if woken, 1 if the cell held another value,
    /// and 2 on a timeout, as the wasm adapter does.
    pub fn wait(handle: usize, _size: usize, _signed: bool, index: usize, expected: u64, milliseconds: f64) -> Result<i32, Failure> {
        let timeout = Duration::try_from_secs_f64(milliseconds.max(0.0) / 1000.0).unwrap_or(Duration::MAX);
        Ok(block(handle, index, expected, timeout)? as i32)
    }

    /// Joins a cell's queue without blocking, and returns a number for `wait_cancel`. After a notify,
    /// the event loop calls `callback`. Returns 0 if the cell does not hold `expected`.
    pub fn wait_enqueue(handle: usize, _size: usize, _signed: bool, index: usize, expected: u64, callback: Function) -> Result<usize, Failure> {
        let registration = Registration::current();
        let number = registration.waits.enqueue(registration.open_array(handle), index, expected, callback)?;
        Ok(number.unwrap_or(0))
    }

    /// Withdraws a wait, so that its callback is never called. Returns false if a notify came first.
    pub fn wait_cancel(number: usize) -> bool {
        Registration::current().waits.cancel(number)
    }

    /// Wakes up to `count` of a cell's waiters, and returns how many it woke.
    pub fn notify(handle: usize, _size: usize, _signed: bool, index: usize, count: f64) -> usize {
        let open = Registration::current().open_array(handle);
        open.array.notify(index, count as usize).unwrap_or_else(|error| throw::error(&error.to_string()))
    }
}
