//! Waiting and notifying. An array in memory keeps its waiters in a queue of this process, and
//! an array in a file keeps them in the file.

use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use atomic_array_core::{Cell, Error, WaitOutcome};

use super::array::RawArray;
use crate::error::WaitError;
use crate::file::mapping::Mapping;
use crate::file::queue::Entry;
use crate::per_process::PerProcess;
use crate::wait::queue::Queue;
use crate::wait::signal::Signal;
use crate::wait::waiter::Waiter;

/// The wait queues for arrays in memory. All cells share these few, chosen by address, so that
/// an array needs no memory of its own for waiting. Their number is prime, to spread evenly
/// spaced cells.
struct Queues([Queue; 61]);

impl Default for Queues {
    fn default() -> Self {
        Self(std::array::from_fn(|_| Queue::default()))
    }
}

fn queue_of(address: usize) -> &'static Queue {
    static QUEUES: PerProcess<Queues> = PerProcess::new();
    let Queues(queues) = QUEUES.get();
    &queues[address / 8 % queues.len()]
}

/// A [`Waiter`]'s position in a wait queue, by which its wait can be cancelled.
pub struct Ticket(Position);

enum Position {
    Queue { address: usize, number: u64 },
    File(Arc<Mapping>, Entry),
}

impl Ticket {
    /// Takes the waiter out of its queue. Returns false if a notify came first, in which case
    /// the waiter has been woken or is about to be.
    pub fn cancel(self) -> bool {
        match self.0 {
            Position::Queue { address, number } => queue_of(address).cancel(address, number),
            Position::File(mapping, entry) => mapping.unwatch(entry),
        }
    }
}

/// A thread that has joined a wait queue, but is not asleep yet.
enum Sleeper {
    Queue(Ticket, Arc<Signal>),
    File(Arc<Mapping>, Entry),
}

impl Sleeper {
    fn sleep(self, deadline: Option<Instant>) -> WaitOutcome {
        let timed_out = match self {
            Self::Queue(ticket, signal) => !signal.sleep(deadline) && ticket.cancel(),
            Self::File(mapping, entry) => !mapping.queue().sleep(entry, deadline),
        };
        if timed_out {
            WaitOutcome::TimedOut
        } else {
            WaitOutcome::Woken
        }
    }
}

/// The time at which a wait ends. A timeout too long for the clock to represent gives no
/// deadline.
fn deadline(timeout: Option<Duration>) -> Option<Instant> {
    timeout.and_then(|timeout| Instant::now().checked_add(timeout))
}

impl RawArray {
    fn cell_to_wait_on(&self, index: usize) -> Result<Cell<'_>, WaitError> {
        self.cells().cell(index).map_err(|_| WaitError::OutOfBounds)
    }

    /// Adds `waiter` to the cell's wait queue without blocking, or returns `None` if the cell
    /// does not hold `expected`. The caller must keep the array alive until the wait ends.
    pub fn enqueue(
        &self,
        index: usize,
        expected: u64,
        waiter: Box<dyn Waiter>,
    ) -> Result<Option<Ticket>, WaitError> {
        let cell = self.cell_to_wait_on(index)?;
        let is_expected = || cell.get() == expected;
        let position = if let Some(mapping) = self.mapping() {
            let entry = mapping.watch(index, is_expected, waiter)?;
            entry.map(|entry| Position::File(mapping.clone(), entry))
        } else {
            let address = cell.as_ptr().addr();
            let number = queue_of(address).enqueue(address, is_expected, waiter);
            number.map(|number| Position::Queue { address, number })
        };
        Ok(position.map(Ticket))
    }

    /// Adds the calling thread to the cell's wait queue, or returns `None` if the cell does not
    /// hold `expected`.
    fn enqueue_thread(&self, index: usize, expected: u64) -> Result<Option<Sleeper>, WaitError> {
        if let Some(mapping) = self.mapping() {
            let cell = self.cell_to_wait_on(index)?;
            let entry = mapping.enqueue(index, None, || cell.get() == expected)?;
            return Ok(entry.map(|entry| Sleeper::File(mapping.clone(), entry)));
        }
        let signal = Arc::new(Signal::default());
        let ticket = self.enqueue(index, expected, Box::new(signal.clone()))?;
        Ok(ticket.map(|ticket| Sleeper::Queue(ticket, signal)))
    }

    /// See [`AtomicArray::wait`](crate::AtomicArray::wait).
    pub fn wait(
        &self,
        index: usize,
        expected: u64,
        timeout: Option<Duration>,
    ) -> Result<WaitOutcome, WaitError> {
        let sleeper = self.enqueue_thread(index, expected)?;
        Ok(sleeper.map_or(WaitOutcome::NotEqual, |sleeper| {
            sleeper.sleep(deadline(timeout))
        }))
    }

    /// See [`AtomicArray::wait_async`](crate::AtomicArray::wait_async).
    pub fn wait_async(
        &self,
        index: usize,
        expected: u64,
        timeout: Option<Duration>,
        callback: impl FnOnce(WaitOutcome) + Send + 'static,
    ) -> Result<(), WaitError> {
        self.cell_to_wait_on(index)?;
        let (array, deadline) = (self.clone(), deadline(timeout));
        // The new thread joins the queue itself, so a failure to start it leaves no waiter
        // behind.
        let (report, enqueued) = std::sync::mpsc::sync_channel(1);
        let wait = move || match array.enqueue_thread(index, expected) {
            Ok(sleeper) => {
                _ = report.send(Ok(()));
                callback(sleeper.map_or(WaitOutcome::NotEqual, |sleeper| sleeper.sleep(deadline)));
            }
            Err(error) => _ = report.send(Err(error)),
        };
        let thread = thread::Builder::new().name("aarray-wait".into());
        thread.spawn(wait).map_err(WaitError::Io)?;
        enqueued
            .recv()
            .map_err(|error| WaitError::Io(std::io::Error::other(error)))?
    }

    /// See [`AtomicArray::notify`](crate::AtomicArray::notify).
    pub fn notify(&self, index: usize, count: usize) -> Result<usize, Error> {
        let address = self.cells().cell(index)?.as_ptr().addr();
        Ok(match self.mapping() {
            Some(mapping) => mapping.notify(index, count),
            None => queue_of(address).notify(address, count),
        })
    }

    /// Whether a notify at `index` may have to visit more than `limit` waiters.
    pub fn is_crowded(&self, index: usize, limit: usize) -> Result<bool, Error> {
        let address = self.cells().cell(index)?.as_ptr().addr();
        Ok(match self.mapping() {
            Some(mapping) => mapping.queue().waiters(index).nth(limit).is_some(),
            None => queue_of(address).is_longer_than(address, limit),
        })
    }
}
