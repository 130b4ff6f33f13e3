//! Operations on many cells. Each is atomic cell by cell, not a snapshot.

use atomic_array_core::{ByteOrder, Error, Operation};

use super::handle::AtomicArray;
use crate::integer::Integer;

impl<T: Integer> AtomicArray<T> {
    /// Reads every cell into a new vector. Takes time linear in the array's size.
    ///
    /// If memory runs out, the process aborts, as it does for any `Vec`. Use
    /// [`try_to_vec`](Self::try_to_vec) to get an error instead.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let array = AtomicArray::<i64>::from_slice(&[10, 20, 30])?;
    /// assert_eq!(array.to_vec(), [10, 20, 30]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn to_vec(&self) -> Vec<T> {
        self.cells().values().map(T::from_bits).collect()
    }

    /// Works like [`to_vec`](Self::to_vec), but returns [`Error::OutOfMemory`] if the
    /// vector cannot be allocated.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let array = AtomicArray::<i64>::from_slice(&[10, 20, 30])?;
    /// assert_eq!(array.try_to_vec()?, [10, 20, 30]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn try_to_vec(&self) -> Result<Vec<T>, Error> {
        try_collect(self.cells().values().map(T::from_bits))
    }

    /// Reads every cell into `buffer`. Returns [`Error::SizeMismatch`] unless the buffer
    /// has exactly one item for each cell. Takes time linear in the array's size.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let array = AtomicArray::<i64>::from_slice(&[10, 20, 30])?;
    /// let mut buffer = [0; 3];
    /// array.copy_to_slice(&mut buffer)?;
    /// assert_eq!(buffer, [10, 20, 30]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn copy_to_slice(&self, buffer: &mut [T]) -> Result<(), Error> {
        fill_exactly(buffer, self.values())
    }

    /// Returns every cell as 8 bytes, in the given byte order. Takes time linear in the
    /// array's size.
    ///
    /// If memory runs out, the process aborts. Use [`try_to_bytes`](Self::try_to_bytes) to
    /// get an error instead.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let array = AtomicArray::<i64>::from_slice(&[10, 20, 30])?;
    /// assert_eq!(array.to_bytes(ByteOrder::Big)[..8], [0, 0, 0, 0, 0, 0, 0, 10]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn to_bytes(&self, order: ByteOrder) -> Vec<u8> {
        let cells: Vec<_> = self
            .cells()
            .values()
            .map(|bits| order.encode(bits))
            .collect();
        cells.into_flattened()
    }

    /// Works like [`to_bytes`](Self::to_bytes), but returns [`Error::OutOfMemory`] if the
    /// vector cannot be allocated.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let array = AtomicArray::<i64>::from_slice(&[10, 20, 30])?;
    /// assert_eq!(array.try_to_bytes(ByteOrder::Little)?[8], 20);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn try_to_bytes(&self, order: ByteOrder) -> Result<Vec<u8>, Error> {
        try_collect(self.cells().values().map(|bits| order.encode(bits))).map(Vec::into_flattened)
    }

    /// Writes every cell into `buffer` as 8 bytes. Returns [`Error::SizeMismatch`] unless
    /// the buffer has exactly 8 bytes for each cell. Takes time linear in the array's size.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let array = AtomicArray::<i64>::from_slice(&[10, 20, 30])?;
    /// let mut buffer = [0; 24];
    /// array.copy_to_bytes(ByteOrder::Big, &mut buffer)?;
    /// assert_eq!(buffer[23], 30);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn copy_to_bytes(&self, order: ByteOrder, buffer: &mut [u8]) -> Result<(), Error> {
        let (cells, []) = buffer.as_chunks_mut() else {
            return Err(Error::SizeMismatch);
        };
        fill_exactly(cells, self.cells().values().map(|bits| order.encode(bits)))
    }

    /// Writes `value` to every cell. Takes time linear in the array's size.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let array = AtomicArray::<i64>::from_slice(&[10, 20, 30])?;
    /// array.fill(-1);
    /// assert_eq!(array.to_vec(), [-1, -1, -1]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn fill(&self, value: T) {
        self.cells().fill(value.to_bits());
    }

    /// The sum of all cells, wrapping. Takes time linear in the array's size.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let array = AtomicArray::<i64>::from_slice(&[10, 20, 30])?;
    /// assert_eq!(array.sum(), 60);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn sum(&self) -> T {
        T::from_bits(self.cells().sum())
    }

    /// Reads the cells at `indexes`, or fails if any index is out of bounds. Takes time
    /// linear in the number of indexes.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let array = AtomicArray::<i64>::from_slice(&[10, 20, 30])?;
    /// assert_eq!(array.get_many(&[2, 0])?, [30, 10]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn get_many(&self, indexes: &[usize]) -> Result<Vec<T>, Error> {
        let values = self.cells().get_many(indexes.iter().copied())?;
        Ok(values.map(T::from_bits).collect())
    }

    /// Adds each amount to the cell at its index. If any index is out of bounds, nothing is
    /// added. Takes time linear in the number of pairs.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let array = AtomicArray::<i64>::from_slice(&[10, 20, 30])?;
    /// array.add_many(&[(0, 1), (2, 5), (0, 1)])?;
    /// assert_eq!(array.to_vec(), [12, 20, 35]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn add_many(&self, amounts: &[(usize, T)]) -> Result<(), Error> {
        let amounts = amounts
            .iter()
            .map(|&(index, amount)| (index, amount.to_bits()));
        self.cells().add_many(amounts)
    }

    /// Sets every cell to zero and returns the old values. No concurrent add is lost: it is
    /// either included in the returned value or remains in the cell. Takes time linear in
    /// the array's size.
    ///
    /// If memory runs out, the process aborts. Use [`try_drain`](Self::try_drain) to get an
    /// error instead.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let array = AtomicArray::<i64>::from_slice(&[10, 20, 30])?;
    /// assert_eq!(array.drain(), [10, 20, 30]);
    /// assert_eq!(array.sum(), 0);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn drain(&self) -> Vec<T> {
        self.cells().drain().map(T::from_bits).collect()
    }

    /// Works like [`drain`](Self::drain), but returns [`Error::OutOfMemory`] and leaves the
    /// cells unchanged if the vector cannot be allocated.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let array = AtomicArray::<i64>::from_slice(&[10, 20, 30])?;
    /// assert_eq!(array.try_drain()?, [10, 20, 30]);
    /// assert_eq!(array.sum(), 0);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn try_drain(&self) -> Result<Vec<T>, Error> {
        try_collect(self.cells().drain().map(T::from_bits))
    }

    /// Works like [`drain`](Self::drain), but writes the old values into `buffer`. Unless
    /// the buffer has exactly one item for each cell, it returns [`Error::SizeMismatch`]
    /// and leaves the cells unchanged.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let array = AtomicArray::<i64>::from_slice(&[10, 20, 30])?;
    /// let mut buffer = [0; 3];
    /// array.drain_to_slice(&mut buffer)?;
    /// assert_eq!((buffer, array.sum()), ([10, 20, 30], 0));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn drain_to_slice(&self, buffer: &mut [T]) -> Result<(), Error> {
        fill_exactly(buffer, self.cells().drain().map(T::from_bits))
    }

    /// Combines each cell with the cell at the same index of `source`, and stores the
    /// result in this array. `source` must have the same size, and may be this array. Takes
    /// time linear in the array's size.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let array = AtomicArray::<i64>::from_slice(&[10, 20, 30])?;
    /// array.merge(&AtomicArray::from_slice(&[0, 25, 0])?, Operation::Max)?;
    /// assert_eq!(array.to_vec(), [10, 25, 30]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn merge(&self, source: &Self, operation: Operation) -> Result<(), Error> {
        self.cells().merge(source.cells(), operation)
    }
}

/// Collects `items` into a vector. The memory is reserved before the first item is taken,
/// so a drain that fails has emptied no cell.
fn try_collect<I: ExactSizeIterator>(items: I) -> Result<Vec<I::Item>, Error> {
    let mut all = Vec::new();
    all.try_reserve_exact(items.len())
        .map_err(|_| Error::OutOfMemory)?;
    all.extend(items);
    Ok(all)
}

/// Writes `items` into `buffer`. The lengths are compared before the first item is taken,
/// so a drain that fails has emptied no cell.
fn fill_exactly<I: ExactSizeIterator>(buffer: &mut [I::Item], items: I) -> Result<(), Error> {
    if buffer.len() != items.len() {
        return Err(Error::SizeMismatch);
    }
    for (destination, item) in buffer.iter_mut().zip(items) {
        *destination = item;
    }
    Ok(())
}
