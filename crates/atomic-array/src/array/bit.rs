//! The array as `size × 64` bits.

use atomic_array_core::Error;

use super::handle::AtomicArray;
use crate::integer::Integer;

impl<T: Integer> AtomicArray<T> {
    /// Reads a bit. Bit `n` is bit `n % 64` of cell `n / 64`, where bit 0 is the least
    /// significant.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let array = AtomicArray::<i64>::from_slice(&[10, 20, 30])?;
    /// assert_eq!(array.get_bit(1), Ok(true));
    /// assert_eq!(array.get_bit(192), Err(Error::OutOfBounds));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn get_bit(&self, index: u64) -> Result<bool, Error> {
        Ok(self.cells().bits().bit(index)?.get())
    }

    /// Sets a bit and returns its previous value.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let array = AtomicArray::<i64>::from_slice(&[10, 20, 30])?;
    /// assert_eq!(array.set_bit(0), Ok(false));
    /// assert_eq!(array.get(0)?, 11);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn set_bit(&self, index: u64) -> Result<bool, Error> {
        Ok(self.cells().bits().bit(index)?.set())
    }

    /// Clears a bit and returns its previous value.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let array = AtomicArray::<i64>::from_slice(&[10, 20, 30])?;
    /// assert_eq!(array.clear_bit(1), Ok(true));
    /// assert_eq!(array.get(0)?, 8);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn clear_bit(&self, index: u64) -> Result<bool, Error> {
        Ok(self.cells().bits().bit(index)?.clear())
    }

    /// Flips a bit and returns its previous value.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let array = AtomicArray::<i64>::from_slice(&[10, 20, 30])?;
    /// assert_eq!(array.toggle_bit(63), Ok(false));
    /// assert!(array.get(0)? < 0);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn toggle_bit(&self, index: u64) -> Result<bool, Error> {
        Ok(self.cells().bits().bit(index)?.toggle())
    }

    /// Sets the bits at `indexes`. If any index is out of bounds, no bit is set. Takes time
    /// linear in the number of indexes.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let array = AtomicArray::<i64>::from_slice(&[10, 20, 30])?;
    /// array.set_bits(&[0, 64])?;
    /// assert_eq!(array.to_vec(), [11, 21, 30]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn set_bits(&self, indexes: &[u64]) -> Result<(), Error> {
        self.cells().bits().set_many(indexes.iter().copied())
    }

    /// Reads the bits at `indexes`, or fails if any index is out of bounds. Takes time
    /// linear in the number of indexes.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let array = AtomicArray::<i64>::from_slice(&[10, 20, 30])?;
    /// assert_eq!(array.test_bits(&[0, 1])?, [false, true]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn test_bits(&self, indexes: &[u64]) -> Result<Vec<bool>, Error> {
        Ok(self
            .cells()
            .bits()
            .test_many(indexes.iter().copied())?
            .collect())
    }

    /// Counts the bits that are set. Takes time linear in the array's size.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let array = AtomicArray::<i64>::from_slice(&[10, 20, 30])?;
    /// assert_eq!(array.count_ones(), 8);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn count_ones(&self) -> u64 {
        self.raw.count_ones()
    }
}
