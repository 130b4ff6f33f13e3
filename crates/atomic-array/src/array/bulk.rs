//! Operations on many cells. Each is atomic cell by cell, not a snapshot.

use atomic_array_core::{ByteOrder, Error, Operation};

use super::handle::AtomicArray;
use crate::integer::Integer;

impl<T: Integer> AtomicArray<T> {
    /// Reads every cell. Linear in the size. Like any vector, it aborts the process
    /// if memory runs out; [`try_to_vec`](Self::try_to_vec) does not.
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

    /// As [`to_vec`](Self::to_vec), but gives [`Error::OutOfMemory`] if there is no room.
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

    /// Reads every cell into `buffer`, or gives [`Error::SizeMismatch`] if that has
    /// another length. Linear in the size.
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

    /// Every cell as 8 bytes. Linear in the size. It aborts the process if memory
    /// runs out; [`try_to_bytes`](Self::try_to_bytes) does not.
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

    /// As [`to_bytes`](Self::to_bytes), but gives [`Error::OutOfMemory`] if there is no room.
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

    /// Writes every cell as 8 bytes into `buffer`, or gives [`Error::SizeMismatch`]
    /// if that has another length. Linear in the size.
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

    /// Writes `value` to every cell. Linear in the size.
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

    /// The sum of all cells, wrapping. Linear in the size.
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

    /// Reads the cells at `indexes`. Linear in their number.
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

    /// Adds each amount to the cell at its index, or nothing if an index is out
    /// of bounds. Linear in the pairs.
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

    /// Swaps every cell with zero and gives the old values. A concurrent add is
    /// either among them or stays in its cell. Linear in the size. It aborts the
    /// process if memory runs out; [`try_drain`](Self::try_drain) does not.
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

    /// As [`drain`](Self::drain), but gives [`Error::OutOfMemory`] if there is no
    /// room, and then leaves the cells alone.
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

    /// As [`drain`](Self::drain), into `buffer`. If that has another length, it
    /// gives [`Error::SizeMismatch`] and leaves the cells alone.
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

    /// Combines each cell with the one at the same index of `source`, which has
    /// the same size and may be this array. Linear in the size.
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

/// Takes no item unless there is room for all.
fn try_collect<I: ExactSizeIterator>(items: I) -> Result<Vec<I::Item>, Error> {
    let mut all = Vec::new();
    all.try_reserve_exact(items.len())
        .map_err(|_| Error::OutOfMemory)?;
    all.extend(items);
    Ok(all)
}

/// Takes no item unless there is a place for each, and no more.
fn fill_exactly<I: ExactSizeIterator>(buffer: &mut [I::Item], items: I) -> Result<(), Error> {
    if buffer.len() != items.len() {
        return Err(Error::SizeMismatch);
    }
    for (place, item) in buffer.iter_mut().zip(items) {
        *place = item;
    }
    Ok(())
}
