use core::sync::atomic::AtomicU64;

use crate::{Cell, Error, Operation, Signedness};

/// A borrowed array.
///
/// A bulk method is atomic cell by cell, not a snapshot. It checks all of its arguments
/// before it touches a cell, and takes time in proportion to the cells that it visits. The
/// methods that return an iterator touch each cell as the iterator reaches it.
#[derive(Clone, Copy, Debug)]
pub struct Cells<'a> {
    atomics: &'a [AtomicU64],
    signedness: Signedness,
}

impl<'a> Cells<'a> {
    /// Treats `atomics` as an array.
    ///
    /// ```
    /// # use atomic_array_core::*;
    /// let memory = [1, 2, 3].map(Into::into);
    /// let cells = Cells::new(&memory, Signedness::Unsigned);
    /// assert_eq!(cells.size(), 3);
    /// ```
    #[inline]
    pub const fn new(atomics: &'a [AtomicU64], signedness: Signedness) -> Self {
        Self {
            atomics,
            signedness,
        }
    }

    /// The number of cells.
    ///
    /// ```
    /// # use atomic_array_core::*;
    /// let memory = [1, 2, 3].map(Into::into);
    /// let cells = Cells::new(&memory, Signedness::Unsigned);
    /// assert_eq!(cells.size(), 3);
    /// ```
    #[inline]
    pub const fn size(self) -> usize {
        self.atomics.len()
    }

    /// How the cells are read and compared.
    ///
    /// ```
    /// # use atomic_array_core::*;
    /// let memory = [1, 2, 3].map(Into::into);
    /// let cells = Cells::new(&memory, Signedness::Unsigned);
    /// assert_eq!(cells.signedness(), Signedness::Unsigned);
    /// ```
    #[inline]
    pub const fn signedness(self) -> Signedness {
        self.signedness
    }

    /// Returns the cell at `index`, or [`Error::OutOfBounds`].
    ///
    /// ```
    /// # use atomic_array_core::*;
    /// let memory = [1, 2, 3].map(Into::into);
    /// let cells = Cells::new(&memory, Signedness::Unsigned);
    /// assert_eq!(cells.cell(1)?.get(), 2);
    /// assert!(cells.cell(3).is_err());
    /// # Ok::<(), Error>(())
    /// ```
    #[inline]
    pub fn cell(self, index: usize) -> Result<Cell<'a>, Error> {
        let atomic = self.atomics.get(index).ok_or(Error::OutOfBounds)?;
        Ok(Cell::new(atomic, self.signedness))
    }

    /// Returns a view of `count` cells beginning at `start`. The view is shorter, or empty,
    /// if the array ends first.
    ///
    /// ```
    /// # use atomic_array_core::*;
    /// let memory = [1, 2, 3].map(Into::into);
    /// let cells = Cells::new(&memory, Signedness::Unsigned);
    /// assert!(cells.window(1, 10).values().eq([2, 3]));
    /// ```
    #[inline]
    pub fn window(self, start: usize, count: usize) -> Self {
        let rest = self.atomics.get(start..).unwrap_or_default();
        Self::new(rest.get(..count).unwrap_or(rest), self.signedness)
    }

    #[inline]
    pub(crate) fn each(self) -> impl DoubleEndedIterator<Item = Cell<'a>> + ExactSizeIterator {
        let cell = move |atomic| Cell::new(atomic, self.signedness);
        self.atomics.iter().map(cell)
    }

    /// Reads every cell.
    ///
    /// ```
    /// # use atomic_array_core::*;
    /// let memory = [1, 2, 3].map(Into::into);
    /// let cells = Cells::new(&memory, Signedness::Unsigned);
    /// assert!(cells.values().eq([1, 2, 3]));
    /// ```
    #[inline]
    pub fn values(self) -> impl DoubleEndedIterator<Item = u64> + ExactSizeIterator {
        self.each().map(Cell::get)
    }

    /// Sets every cell to zero and returns the old values. No concurrent add is lost: it is
    /// either included in the returned value or remains in the cell.
    ///
    /// ```
    /// # use atomic_array_core::*;
    /// let memory = [1, 2, 3].map(Into::into);
    /// let cells = Cells::new(&memory, Signedness::Unsigned);
    /// assert!(cells.drain().eq([1, 2, 3]));
    /// assert_eq!(cells.sum(), 0);
    /// ```
    #[inline]
    pub fn drain(self) -> impl DoubleEndedIterator<Item = u64> + ExactSizeIterator {
        self.each().map(|cell| cell.exchange(0))
    }

    /// Writes `values` to the cells in order, and stops when the values or the cells run
    /// out.
    ///
    /// ```
    /// # use atomic_array_core::*;
    /// let memory = [1, 2, 3].map(Into::into);
    /// let cells = Cells::new(&memory, Signedness::Unsigned);
    /// cells.write([8, 9]);
    /// assert!(cells.values().eq([8, 9, 3]));
    /// ```
    #[inline]
    pub fn write(self, values: impl IntoIterator<Item = u64>) {
        for (cell, value) in self.each().zip(values) {
            cell.set(value);
        }
    }

    /// Writes `value` to every cell.
    ///
    /// ```
    /// # use atomic_array_core::*;
    /// let memory = [1, 2, 3].map(Into::into);
    /// let cells = Cells::new(&memory, Signedness::Unsigned);
    /// cells.fill(5);
    /// assert_eq!(cells.sum(), 15);
    /// ```
    #[inline]
    pub fn fill(self, value: u64) {
        self.write(core::iter::repeat(value));
    }

    /// The sum of all cells, modulo 2^64.
    ///
    /// ```
    /// # use atomic_array_core::*;
    /// let memory = [1, 2, 3].map(Into::into);
    /// let cells = Cells::new(&memory, Signedness::Unsigned);
    /// assert_eq!(cells.sum(), 6);
    /// ```
    #[inline]
    pub fn sum(self) -> u64 {
        self.values().fold(0, u64::wrapping_add)
    }

    /// Reads the cells at `indexes`.
    ///
    /// ```
    /// # use atomic_array_core::*;
    /// let memory = [1, 2, 3].map(Into::into);
    /// let cells = Cells::new(&memory, Signedness::Unsigned);
    /// assert!(cells.get_many([2, 0].into_iter())?.eq([3, 1]));
    /// # Ok::<(), Error>(())
    /// ```
    #[inline]
    pub fn get_many(
        self,
        indexes: impl Iterator<Item = usize> + Clone,
    ) -> Result<impl Iterator<Item = u64>, Error> {
        let cells = all_or_none(indexes.map(move |index| self.cell(index)))?;
        Ok(cells.map(Cell::get))
    }

    /// Adds each amount to the cell at its index, wrapping.
    ///
    /// ```
    /// # use atomic_array_core::*;
    /// let memory = [1, 2, 3].map(Into::into);
    /// let cells = Cells::new(&memory, Signedness::Unsigned);
    /// assert!(cells.add_many([(0, 5), (9, 5)].into_iter()).is_err());
    /// assert_eq!(cells.sum(), 6);
    /// ```
    #[inline]
    pub fn add_many(
        self,
        amounts: impl Iterator<Item = (usize, u64)> + Clone,
    ) -> Result<(), Error> {
        let targets = amounts.map(|(index, amount)| Ok((self.cell(index)?, amount)));
        for (cell, amount) in all_or_none(targets)? {
            cell.fetch(Operation::Add, amount);
        }
        Ok(())
    }

    /// Combines each cell with the one at the same index of `source`, which may
    /// be this array.
    ///
    /// ```
    /// # use atomic_array_core::*;
    /// let memory = [1, 2, 3].map(Into::into);
    /// let cells = Cells::new(&memory, Signedness::Unsigned);
    /// cells.merge(cells, Operation::Add)?;
    /// assert!(cells.values().eq([2, 4, 6]));
    /// # Ok::<(), Error>(())
    /// ```
    #[inline]
    pub fn merge(self, source: Cells<'_>, operation: Operation) -> Result<(), Error> {
        check_merge(
            (self.size(), self.signedness),
            (source.size(), source.signedness),
        )?;
        for (cell, value) in self.each().zip(source.values()) {
            cell.fetch(operation, value);
        }
        Ok(())
    }
}

/// Checks that two arrays, each given as its size and signedness, can be merged.
///
/// ```
/// # use atomic_array_core::{Error, Signedness::*, check_merge};
/// assert_eq!(check_merge((4, Signed), (4, Unsigned)), Err(Error::SignednessMismatch));
/// ```
#[inline]
pub fn check_merge(array: (usize, Signedness), source: (usize, Signedness)) -> Result<(), Error> {
    if array.0 != source.0 {
        Err(Error::SizeMismatch)
    } else if array.1 != source.1 {
        Err(Error::SignednessMismatch)
    } else {
        Ok(())
    }
}

/// Returns the first error among `targets`, or else a second iterator over all of them. A
/// bulk operation uses this to check every index before it touches a cell.
#[inline]
pub(crate) fn all_or_none<T>(
    targets: impl Iterator<Item = Result<T, Error>> + Clone,
) -> Result<impl Iterator<Item = T>, Error> {
    targets.clone().try_for_each(|target| target.map(drop))?;
    Ok(targets.filter_map(Result::ok))
}
