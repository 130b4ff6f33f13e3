//! Operations on one cell.

use std::convert::Infallible;

use atomic_array_core::{Error, Operation};

use super::handle::AtomicArray;
use crate::error::{AddError, CompareError, UpdateError};
use crate::integer::Integer;

impl<T: Integer> AtomicArray<T> {
    /// Reads a cell.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let array = AtomicArray::<i64>::from_slice(&[10, 20, 30])?;
    /// assert_eq!(array.get(1), Ok(20));
    /// assert_eq!(array.get(3), Err(Error::OutOfBounds));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn get(&self, index: usize) -> Result<T, Error> {
        Ok(T::from_bits(self.cells().cell(index)?.get()))
    }

    /// Reads a cell, or returns `default` if `index` is out of bounds.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let array = AtomicArray::<i64>::from_slice(&[10, 20, 30])?;
    /// assert_eq!(array.get_or(3, -1), -1);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn get_or(&self, index: usize, default: T) -> T {
        self.get(index).unwrap_or(default)
    }

    /// Writes a cell.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let array = AtomicArray::<i64>::from_slice(&[10, 20, 30])?;
    /// array.set(0, 7)?;
    /// assert_eq!(array.get(0)?, 7);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn set(&self, index: usize, value: T) -> Result<(), Error> {
        self.cells().cell(index)?.set(value.to_bits());
        Ok(())
    }

    /// Adds to a cell, wrapping.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let array = AtomicArray::<i64>::from_slice(&[10, 20, 30])?;
    /// array.add(0, 5)?;
    /// assert_eq!(array.get(0)?, 15);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn add(&self, index: usize, amount: T) -> Result<(), Error> {
        self.fetch_add(index, amount).map(drop)
    }

    /// Subtracts from a cell, wrapping.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let array = AtomicArray::<i64>::from_slice(&[10, 20, 30])?;
    /// array.subtract(0, 15)?;
    /// assert_eq!(array.get(0)?, -5);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn subtract(&self, index: usize, amount: T) -> Result<(), Error> {
        self.fetch_subtract(index, amount).map(drop)
    }

    /// Adds to a cell, wrapping, and returns the new value.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let array = AtomicArray::<i64>::from_slice(&[10, 20, 30])?;
    /// assert_eq!(array.add_get(0, 5)?, 15);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn add_get(&self, index: usize, amount: T) -> Result<T, Error> {
        Ok(T::from_bits(
            self.cells().cell(index)?.add_get(amount.to_bits()),
        ))
    }

    /// Writes a cell and returns the old value.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let array = AtomicArray::<i64>::from_slice(&[10, 20, 30])?;
    /// assert_eq!(array.exchange(0, 7)?, 10);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn exchange(&self, index: usize, value: T) -> Result<T, Error> {
        Ok(T::from_bits(
            self.cells().cell(index)?.exchange(value.to_bits()),
        ))
    }

    /// Writes `value` if the cell holds `expected`. Otherwise the cell is unchanged, and
    /// the error has the value that it holds.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let array = AtomicArray::<i64>::from_slice(&[10, 20, 30])?;
    /// assert_eq!(array.compare_exchange(0, 10, 7), Ok(()));
    /// assert_eq!(array.compare_exchange(0, 10, 8), Err(CompareError::Failed { actual: 7 }));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn compare_exchange(
        &self,
        index: usize,
        expected: T,
        value: T,
    ) -> Result<(), CompareError<T>> {
        let cell = self
            .cells()
            .cell(index)
            .map_err(|_| CompareError::OutOfBounds)?;
        cell.compare_exchange(expected.to_bits(), value.to_bits())
            .map_err(|actual| CompareError::Failed {
                actual: T::from_bits(actual),
            })
    }

    #[inline]
    fn fetch(&self, index: usize, operation: Operation, value: T) -> Result<T, Error> {
        Ok(T::from_bits(
            self.cells().cell(index)?.fetch(operation, value.to_bits()),
        ))
    }

    /// Adds `value`, wrapping, and returns the old value.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let array = AtomicArray::<i64>::from_slice(&[10, 20, 30])?;
    /// assert_eq!(array.fetch_add(0, 5)?, 10);
    /// assert_eq!(array.get(0)?, 15);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn fetch_add(&self, index: usize, value: T) -> Result<T, Error> {
        self.fetch(index, Operation::Add, value)
    }

    /// Subtracts `value`, wrapping, and returns the old value.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let array = AtomicArray::<i64>::from_slice(&[10, 20, 30])?;
    /// assert_eq!(array.fetch_subtract(0, 15)?, 10);
    /// assert_eq!(array.get(0)?, -5);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn fetch_subtract(&self, index: usize, value: T) -> Result<T, Error> {
        self.fetch(index, Operation::Subtract, value)
    }

    /// Replaces the cell with the bitwise and of the cell and `value`, and returns the old
    /// value.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let array = AtomicArray::<i64>::from_slice(&[10, 20, 30])?;
    /// assert_eq!(array.fetch_and(0, 6)?, 10);
    /// assert_eq!(array.get(0)?, 2);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn fetch_and(&self, index: usize, value: T) -> Result<T, Error> {
        self.fetch(index, Operation::And, value)
    }

    /// Replaces the cell with the bitwise or of the cell and `value`, and returns the old
    /// value.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let array = AtomicArray::<i64>::from_slice(&[10, 20, 30])?;
    /// assert_eq!(array.fetch_or(0, 5)?, 10);
    /// assert_eq!(array.get(0)?, 15);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn fetch_or(&self, index: usize, value: T) -> Result<T, Error> {
        self.fetch(index, Operation::Or, value)
    }

    /// Replaces the cell with the bitwise exclusive or of the cell and `value`, and returns
    /// the old value.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let array = AtomicArray::<i64>::from_slice(&[10, 20, 30])?;
    /// assert_eq!(array.fetch_xor(0, 3)?, 10);
    /// assert_eq!(array.get(0)?, 9);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn fetch_xor(&self, index: usize, value: T) -> Result<T, Error> {
        self.fetch(index, Operation::Xor, value)
    }

    /// Lowers the cell to `value` if that is smaller, and returns the old value.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let array = AtomicArray::<i64>::from_slice(&[10, 20, 30])?;
    /// assert_eq!(array.fetch_min(0, -1)?, 10);
    /// assert_eq!(array.get(0)?, -1);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn fetch_min(&self, index: usize, value: T) -> Result<T, Error> {
        self.fetch(index, Operation::Min, value)
    }

    /// Raises the cell to `value` if that is larger, and returns the old value.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let array = AtomicArray::<i64>::from_slice(&[10, 20, 30])?;
    /// assert_eq!(array.fetch_max(0, 99)?, 10);
    /// assert_eq!(array.get(0)?, 99);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn fetch_max(&self, index: usize, value: T) -> Result<T, Error> {
        self.fetch(index, Operation::Max, value)
    }

    /// Adds `amount` only if the exact sum lies between `minimum` and `maximum`, inclusive,
    /// and fits in the cell without wrapping. Returns the new value. The amount may be
    /// negative, even on an unsigned array.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let array = AtomicArray::<i64>::from_slice(&[10, 20, 30])?;
    /// assert_eq!(array.add_within(0, -8, 0, 50), Ok(2));
    /// assert_eq!(array.add_within(0, -8, 0, 50), Err(AddError::OutOfRange { current: 2 }));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn add_within(
        &self,
        index: usize,
        amount: impl Into<i128>,
        minimum: impl Into<i128>,
        maximum: impl Into<i128>,
    ) -> Result<T, AddError<T>> {
        let cell = self
            .cells()
            .cell(index)
            .map_err(|_| AddError::OutOfBounds)?;
        cell.add_within(amount.into(), minimum.into(), maximum.into())
            .map(T::from_bits)
            .map_err(|current| AddError::OutOfRange {
                current: T::from_bits(current),
            })
    }

    /// Replaces a cell's value with the result of `change`, and returns the new value.
    ///
    /// This is a compare-and-exchange loop, so `change` runs again whenever another thread
    /// writes first. It should have no side effects.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let array = AtomicArray::<i64>::from_slice(&[10, 20, 30])?;
    /// assert_eq!(array.update(1, |n| n * 2)?, 40);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn update(&self, index: usize, mut change: impl FnMut(T) -> T) -> Result<T, Error> {
        self.try_update(index, |old| Ok::<T, Infallible>(change(old)))
            .map_err(|UpdateError::OutOfBounds| Error::OutOfBounds)
    }

    /// Works like [`update`](Self::update), but `change` may return an error, which leaves
    /// the cell unchanged.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let array = AtomicArray::<i64>::from_slice(&[10, 20, 30])?;
    /// let take = |n| if n >= 15 { Ok(n - 15) } else { Err(n) };
    /// assert_eq!(array.try_update(1, take), Ok(5));
    /// assert_eq!(array.try_update(1, take), Err(UpdateError::Rejected(5)));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn try_update<E>(
        &self,
        index: usize,
        mut change: impl FnMut(T) -> Result<T, E>,
    ) -> Result<T, UpdateError<E>> {
        let cell = self
            .cells()
            .cell(index)
            .map_err(|_| UpdateError::OutOfBounds)?;
        cell.try_update(|old| change(T::from_bits(old)).map(T::to_bits))
            .map(T::from_bits)
            .map_err(UpdateError::Rejected)
    }
}
