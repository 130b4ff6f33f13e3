use crate::cells::all_or_none;
use crate::{Cell, Cells, Error, Operation};

/// An array seen as `size × 64` bits. Bit `n` is bit `n % 64` of cell `n / 64`, where bit 0
/// is the least significant.
#[derive(Clone, Copy, Debug)]
pub struct Bits<'a> {
    cells: Cells<'a>,
}

impl<'a> Cells<'a> {
    /// Views the same cells as `size × 64` bits.
    ///
    /// ```
    /// # use atomic_array_core::*;
    /// let memory = [1, 2, 3].map(Into::into);
    /// let cells = Cells::new(&memory, Signedness::Unsigned);
    /// assert_eq!(cells.bits().count_ones(), 4);
    /// ```
    #[inline]
    pub const fn bits(self) -> Bits<'a> {
        Bits { cells: self }
    }
}

impl<'a> Bits<'a> {
    /// Returns the bit at `index`, or [`Error::OutOfBounds`].
    ///
    /// ```
    /// # use atomic_array_core::*;
    /// let memory = [1, 2, 3].map(Into::into);
    /// let cells = Cells::new(&memory, Signedness::Unsigned);
    /// assert!(cells.bits().bit(65)?.get());
    /// assert!(cells.bits().bit(192).is_err());
    /// # Ok::<(), Error>(())
    /// ```
    #[inline]
    pub fn bit(self, index: u64) -> Result<Bit<'a>, Error> {
        let position = usize::try_from(index / 64).map_err(|_| Error::OutOfBounds)?;
        Ok(Bit {
            cell: self.cells.cell(position)?,
            mask: 1 << (index % 64),
        })
    }

    /// Sets the bits at `indexes`. If any index is out of bounds, no bit is set. Takes time
    /// linear in the number of indexes.
    ///
    /// ```
    /// # use atomic_array_core::*;
    /// let memory = [1, 2, 3].map(Into::into);
    /// let cells = Cells::new(&memory, Signedness::Unsigned);
    /// cells.bits().set_many([1, 2].into_iter())?;
    /// assert_eq!(cells.cell(0)?.get(), 7);
    /// # Ok::<(), Error>(())
    /// ```
    #[inline]
    pub fn set_many(self, indexes: impl Iterator<Item = u64> + Clone) -> Result<(), Error> {
        for bit in all_or_none(indexes.map(|index| self.bit(index)))? {
            bit.set();
        }
        Ok(())
    }

    /// Reads the bits at `indexes`, or fails if any index is out of bounds. Takes time
    /// linear in the number of indexes.
    ///
    /// ```
    /// # use atomic_array_core::*;
    /// let memory = [1, 2, 3].map(Into::into);
    /// let cells = Cells::new(&memory, Signedness::Unsigned);
    /// assert!(cells.bits().test_many([0, 1].into_iter())?.eq([true, false]));
    /// # Ok::<(), Error>(())
    /// ```
    #[inline]
    pub fn test_many(
        self,
        indexes: impl Iterator<Item = u64> + Clone,
    ) -> Result<impl Iterator<Item = bool>, Error> {
        Ok(all_or_none(indexes.map(move |index| self.bit(index)))?.map(Bit::get))
    }

    /// Counts the bits that are set. Takes time linear in the array's size.
    ///
    /// ```
    /// # use atomic_array_core::*;
    /// let memory = [1, 2, 3].map(Into::into);
    /// let cells = Cells::new(&memory, Signedness::Unsigned);
    /// assert_eq!(cells.bits().count_ones(), 4);
    /// ```
    // Always inlined, so that a caller compiled for a processor with a
    // bit-counting instruction gets it.
    #[inline(always)]
    pub fn count_ones(self) -> u64 {
        let mut ones = 0;
        for bits in self.cells.values() {
            ones += u64::from(bits.count_ones());
        }
        ones
    }
}

/// One bit of an array. Each method is one sequentially consistent step.
#[derive(Clone, Copy, Debug)]
pub struct Bit<'a> {
    cell: Cell<'a>,
    mask: u64,
}

impl Bit<'_> {
    /// Reads the bit.
    ///
    /// ```
    /// # use atomic_array_core::*;
    /// let memory = [1, 2, 3].map(Into::into);
    /// let cells = Cells::new(&memory, Signedness::Unsigned);
    /// assert!(cells.bits().bit(0)?.get());
    /// # Ok::<(), Error>(())
    /// ```
    #[inline]
    pub fn get(self) -> bool {
        self.cell.get() & self.mask != 0
    }

    /// Sets the bit and returns its previous value.
    ///
    /// ```
    /// # use atomic_array_core::*;
    /// let memory = [1, 2, 3].map(Into::into);
    /// let cells = Cells::new(&memory, Signedness::Unsigned);
    /// assert!(!cells.bits().bit(63)?.set());
    /// # Ok::<(), Error>(())
    /// ```
    #[inline]
    pub fn set(self) -> bool {
        self.cell.fetch(Operation::Or, self.mask) & self.mask != 0
    }

    /// Clears the bit and returns its previous value.
    ///
    /// ```
    /// # use atomic_array_core::*;
    /// let memory = [1, 2, 3].map(Into::into);
    /// let cells = Cells::new(&memory, Signedness::Unsigned);
    /// assert!(cells.bits().bit(0)?.clear());
    /// # Ok::<(), Error>(())
    /// ```
    #[inline]
    pub fn clear(self) -> bool {
        self.cell.fetch(Operation::And, !self.mask) & self.mask != 0
    }

    /// Flips the bit and returns its previous value.
    ///
    /// ```
    /// # use atomic_array_core::*;
    /// let memory = [1, 2, 3].map(Into::into);
    /// let cells = Cells::new(&memory, Signedness::Unsigned);
    /// assert!(cells.bits().bit(0)?.toggle());
    /// # Ok::<(), Error>(())
    /// ```
    #[inline]
    pub fn toggle(self) -> bool {
        self.cell.fetch(Operation::Xor, self.mask) & self.mask != 0
    }
}
