use core::sync::atomic::{AtomicU64, Ordering::SeqCst};

use crate::{Operation, Signedness};

/// How a wait on a cell ended.
///
/// The numbers are the results of WebAssembly's wait instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum WaitOutcome {
    /// A call to `notify` woke this waiter.
    Woken = 0,
    /// The cell did not hold the expected value, so there was no wait.
    NotEqual = 1,
    /// The timeout passed before any `notify` woke this waiter.
    TimedOut = 2,
}

/// One cell of an array. Each method is one sequentially consistent step.
#[derive(Clone, Copy, Debug)]
pub struct Cell<'a> {
    atomic: &'a AtomicU64,
    signedness: Signedness,
}

impl<'a> Cell<'a> {
    /// Treats `atomic` as a cell.
    ///
    /// ```
    /// # use atomic_array_core::*;
    /// let atomic = 7.into();
    /// assert_eq!(Cell::new(&atomic, Signedness::Signed).get(), 7);
    /// ```
    #[inline]
    pub const fn new(atomic: &'a AtomicU64, signedness: Signedness) -> Self {
        Self { atomic, signedness }
    }

    /// Returns the cell's address, by which wait queues identify it.
    ///
    /// ```
    /// # use atomic_array_core::*;
    /// let atomic = 7.into();
    /// assert_eq!(Cell::new(&atomic, Signedness::Signed).as_ptr(), atomic.as_ptr());
    /// ```
    #[inline]
    pub const fn as_ptr(self) -> *mut u64 {
        self.atomic.as_ptr()
    }

    /// Reads the cell.
    ///
    /// ```
    /// # use atomic_array_core::*;
    /// let atomic = 7.into();
    /// let cell = Cell::new(&atomic, Signedness::Signed);
    /// assert_eq!(cell.get(), 7);
    /// ```
    #[inline]
    pub fn get(self) -> u64 {
        self.atomic.load(SeqCst)
    }

    /// Writes the cell.
    ///
    /// ```
    /// # use atomic_array_core::*;
    /// let atomic = 7.into();
    /// let cell = Cell::new(&atomic, Signedness::Signed);
    /// cell.set(1);
    /// assert_eq!(cell.get(), 1);
    /// ```
    #[inline]
    pub fn set(self, value: u64) {
        self.atomic.store(value, SeqCst);
    }

    /// Writes the cell and returns the old value.
    ///
    /// ```
    /// # use atomic_array_core::*;
    /// let atomic = 7.into();
    /// let cell = Cell::new(&atomic, Signedness::Signed);
    /// assert_eq!(cell.exchange(1), 7);
    /// ```
    #[inline]
    pub fn exchange(self, value: u64) -> u64 {
        self.atomic.swap(value, SeqCst)
    }

    /// Writes `value` if the cell holds `expected`. Otherwise the error is the value that
    /// the cell holds.
    ///
    /// ```
    /// # use atomic_array_core::*;
    /// let atomic = 7.into();
    /// let cell = Cell::new(&atomic, Signedness::Signed);
    /// assert_eq!(cell.compare_exchange(6, 1), Err(7));
    /// ```
    #[inline]
    pub fn compare_exchange(self, expected: u64, value: u64) -> Result<(), u64> {
        self.atomic
            .compare_exchange(expected, value, SeqCst, SeqCst)
            .map(drop)
    }

    /// Combines the cell with `value` and returns the old value.
    ///
    /// ```
    /// # use atomic_array_core::*;
    /// let atomic = 7.into();
    /// let cell = Cell::new(&atomic, Signedness::Signed);
    /// assert_eq!(cell.fetch(Operation::And, 5), 7);
    /// assert_eq!(cell.get(), 5);
    /// ```
    #[inline]
    pub fn fetch(self, operation: Operation, value: u64) -> u64 {
        match operation {
            Operation::Add => self.atomic.fetch_add(value, SeqCst),
            Operation::Subtract => self.atomic.fetch_sub(value, SeqCst),
            Operation::And => self.atomic.fetch_and(value, SeqCst),
            Operation::Or => self.atomic.fetch_or(value, SeqCst),
            Operation::Xor => self.atomic.fetch_xor(value, SeqCst),
            Operation::Min | Operation::Max => self.atomic.update(SeqCst, SeqCst, |old| {
                operation.apply(old, value, self.signedness)
            }),
        }
    }

    /// Adds to the cell, wrapping, and returns the new value.
    ///
    /// ```
    /// # use atomic_array_core::*;
    /// let atomic = 7.into();
    /// let cell = Cell::new(&atomic, Signedness::Signed);
    /// assert_eq!(cell.add_get(3), 10);
    /// ```
    #[inline]
    pub fn add_get(self, amount: u64) -> u64 {
        self.fetch(Operation::Add, amount).wrapping_add(amount)
    }

    /// Adds `amount` only if the exact sum lies between `minimum` and `maximum`, inclusive,
    /// and fits in the cell without wrapping. Returns the new value. Otherwise the cell is
    /// unchanged, and the error is its current value.
    ///
    /// ```
    /// # use atomic_array_core::*;
    /// let atomic = 7.into();
    /// let cell = Cell::new(&atomic, Signedness::Signed);
    /// assert_eq!(cell.add_within(-8, 0, 10), Err(7));
    /// assert_eq!(cell.add_within(-7, 0, 10), Ok(0));
    /// ```
    #[inline]
    pub fn add_within(self, amount: i128, minimum: i128, maximum: i128) -> Result<u64, u64> {
        self.try_update(|old| {
            let sum = self.signedness.read(old).saturating_add(amount);
            let fits = self.signedness.read(sum as u64) == sum;
            if fits && minimum <= sum && sum <= maximum {
                Ok(sum as u64)
            } else {
                Err(old)
            }
        })
    }

    /// Replaces the cell's value with the result of `change`, and returns the new value.
    ///
    /// This is a compare-and-exchange loop, so `change` runs again whenever another thread
    /// writes first. If `change` returns an error, the cell is unchanged and the error is
    /// returned.
    ///
    /// ```
    /// # use atomic_array_core::*;
    /// let atomic = 7.into();
    /// let cell = Cell::new(&atomic, Signedness::Signed);
    /// assert_eq!(cell.try_update(|n| n.checked_sub(9).ok_or(n)), Err(7));
    /// ```
    #[inline]
    pub fn try_update<E>(self, mut change: impl FnMut(u64) -> Result<u64, E>) -> Result<u64, E> {
        let mut old = self.get();
        loop {
            let new = change(old)?;
            match self.compare_exchange(old, new) {
                Ok(()) => return Ok(new),
                Err(actual) => old = actual,
            }
        }
    }
}
