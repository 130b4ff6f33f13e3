//! Errors of the operations that can fail in more than one way.

use std::{error, fmt, io};

use atomic_array_core::Error;

/// Why [`compare_exchange`](crate::AtomicArray::compare_exchange) wrote nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum CompareError<T> {
    /// No cell has that index.
    OutOfBounds,
    /// The cell did not hold the expected value.
    Failed {
        /// The value that the cell held instead.
        actual: T,
    },
}

/// Why [`add_within`](crate::AtomicArray::add_within) added nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum AddError<T> {
    /// No cell has that index.
    OutOfBounds,
    /// The sum would have left the range.
    OutOfRange {
        /// The value that the cell held.
        current: T,
    },
}

/// Why [`try_update`](crate::AtomicArray::try_update) wrote nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum UpdateError<E> {
    /// No cell has that index.
    OutOfBounds,
    /// The callback returned this error.
    Rejected(E),
}

/// Why a wait could not begin.
#[derive(Debug)]
#[non_exhaustive]
pub enum WaitError {
    /// No cell has that index.
    OutOfBounds,
    /// The array is in a file, and all of that file's waiter slots are taken.
    TooManyWaiters,
    /// The system refused a thread or a file lock.
    Io(io::Error),
}

impl<T: fmt::Display> fmt::Display for CompareError<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::OutOfBounds => Error::OutOfBounds.fmt(formatter),
            Self::Failed { actual } => write!(formatter, "the cell holds {actual} instead"),
        }
    }
}

impl<T: fmt::Display> fmt::Display for AddError<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::OutOfBounds => Error::OutOfBounds.fmt(formatter),
            Self::OutOfRange { current } => {
                write!(formatter, "adding to {current} would leave the range")
            }
        }
    }
}

impl<E: fmt::Display> fmt::Display for UpdateError<E> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::OutOfBounds => Error::OutOfBounds.fmt(formatter),
            Self::Rejected(reason) => reason.fmt(formatter),
        }
    }
}

impl fmt::Display for WaitError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::OutOfBounds => Error::OutOfBounds.fmt(formatter),
            Self::TooManyWaiters => formatter.write_str("the file has no free waiter slot"),
            Self::Io(cause) => write!(formatter, "the wait could not begin: {cause}"),
        }
    }
}

impl<T: fmt::Debug + fmt::Display> error::Error for CompareError<T> {}
impl<T: fmt::Debug + fmt::Display> error::Error for AddError<T> {}
impl<E: fmt::Debug + fmt::Display> error::Error for UpdateError<E> {}
impl error::Error for WaitError {}
