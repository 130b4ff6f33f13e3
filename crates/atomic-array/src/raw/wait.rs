//! wait and notify. An array in memory keeps its waiters in a queue of this
//! process; an array in a file keeps them in the file.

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

/// Cells share a few queues, so that an array pays no memory for waiting.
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

/// A [`Waiter`]'s place in line.
pub struct Ticket(Position);

enum Position {
    Queue { address: usize, number: u64 },
    File(Arc<Mapping>, Entry),
}

impl Ticket {
    /// Leaves the line. `false` means that a notify came first, and that the
    /// waiter has been or is about to be woken.
    pub fn cancel(self) -> bool {
        match self.0 {
            Position::Queue { address, number } => queue_of(address).cancel(address, number),
            Position::File(mapping, entry) => mapping.unwatch(entry),
        }
    }
}

/// A thread that is in line but not yet asleep.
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

/// A timeout too long for the clock is no timeout.
fn deadline(timeout: Option<Duration>) -> Option<Instant> {
    timeout.and_then(|timeout| Instant::now().checked_add(timeout))
}

impl RawArray {
    fn cell_to_wait_on(&self, index: usize) -> Result<Cell<'_>, WaitError> {
        self.cells().cell(index).map_err(|_| WaitError::OutOfBounds)
    }

    /// Puts `waiter` in line without blocking, or gives `None` if the cell does
    /// not hold `expected`. Keep the array alive until the wait ends.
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
        // The thread lines itself up, so a failure to start it leaves no waiter.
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
