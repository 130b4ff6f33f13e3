//! Blocking on a cell until another thread or process notifies it.

use std::time::Duration;

use atomic_array_core::{Error, WaitOutcome};

use super::handle::AtomicArray;
use crate::error::WaitError;
use crate::integer::Integer;

impl<T: Integer> AtomicArray<T> {
    /// Blocks until [`notify`](Self::notify) wakes this thread or the timeout passes. If
    /// the cell does not hold `expected`, returns at once.
    ///
    /// Writing to the cell wakes nobody, so a writer must also call `notify`. There are no
    /// spurious wake-ups. Joining the wait queue takes time logarithmic in the number of
    /// waiters, or linear for an array in a file.
    ///
    /// ```
    /// # use {atomic_array::*, std::time::Duration};
    /// let array = AtomicArray::<i64>::from_slice(&[10, 20, 30])?;
    /// let brief = Duration::from_millis(1);
    /// assert_eq!(array.wait(0, 10, brief)?, WaitOutcome::TimedOut);
    /// assert_eq!(array.wait(0, 11, brief)?, WaitOutcome::NotEqual);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn wait(
        &self,
        index: usize,
        expected: T,
        timeout: Duration,
    ) -> Result<WaitOutcome, WaitError> {
        self.raw.wait(index, expected.to_bits(), Some(timeout))
    }

    /// Works like [`wait`](Self::wait), with no timeout.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let array = AtomicArray::<i64>::from_slice(&[10, 20, 30])?;
    /// let other = array.clone();
    /// std::thread::spawn(move || other.set(0, 11).and(other.notify_all(0)));
    /// array.wait_forever(0, 10)?;
    /// assert_eq!(array.get(0)?, 11);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn wait_forever(&self, index: usize, expected: T) -> Result<WaitOutcome, WaitError> {
        self.raw.wait(index, expected.to_bits(), None)
    }

    /// Joins the cell's wait queue and returns at once. When the wait ends, `callback` is
    /// called with the outcome, on a thread of its own. If this method returns an error,
    /// `callback` is never called.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let array = AtomicArray::<i64>::from_slice(&[10, 20, 30])?;
    /// let (sender, outcome) = std::sync::mpsc::channel();
    /// array.wait_async(0, 10, None, move |ended| sender.send(ended).unwrap())?;
    /// assert_eq!(array.notify(0, 1)?, 1);
    /// assert_eq!(outcome.recv()?, WaitOutcome::Woken);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn wait_async(
        &self,
        index: usize,
        expected: T,
        timeout: Option<Duration>,
        callback: impl FnOnce(WaitOutcome) + Send + 'static,
    ) -> Result<(), WaitError> {
        self.raw
            .wait_async(index, expected.to_bits(), timeout, callback)
    }

    /// Wakes up to `count` of the cell's waiters, oldest first, and returns how many it
    /// woke. Takes time linear in that number, or in the number of all waiters for an array
    /// in a file.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let array = AtomicArray::<i64>::from_slice(&[10, 20, 30])?;
    /// assert_eq!(array.notify(0, 5), Ok(0));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn notify(&self, index: usize, count: usize) -> Result<usize, Error> {
        self.raw.notify(index, count)
    }

    /// Wakes all of the cell's waiters, and returns how many it woke. Takes time linear in
    /// that number.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let array = AtomicArray::<i64>::from_slice(&[10, 20, 30])?;
    /// assert_eq!(array.notify_all(0), Ok(0));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn notify_all(&self, index: usize) -> Result<usize, Error> {
        self.notify(index, usize::MAX)
    }
}
