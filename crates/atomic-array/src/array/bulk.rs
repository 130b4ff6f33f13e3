//! Operations on many cells. Each is atomic cell by cell, not a snapshot.

use atomic_array_core::{ByteOrder, Error, Operation};

use super::AtomicArray;
use crate::integer::Integer;

impl<T: Integer> AtomicArray<T> {
    /// Reads each cell as the iterator reaches it. Use it to fold, with or
    /// without an early stop.
    ///
    #[doc = example!("assert_eq!(array.values().take_while(|&n| n < 30).count(), 2);")]
    pub fn values(&self) -> impl DoubleEndedIterator<Item = T> + ExactSizeIterator {
        self.cells().values().map(T::from_bits)
    }

    /// Reads every cell. Linear in the size.
    ///
    #[doc = example!("assert_eq!(array.to_vec(), [10, 20, 30]);")]
    pub fn to_vec(&self) -> Vec<T> {
        self.values().collect()
    }

    /// Every cell as 8 bytes. Linear in the size.
    ///
    #[doc = example!("assert_eq!(array.to_bytes(ByteOrder::Big)[..8], [0, 0, 0, 0, 0, 0, 0, 10]);")]
    pub fn to_bytes(&self, order: ByteOrder) -> Vec<u8> {
        let cells: Vec<_> = self
            .cells()
            .values()
            .map(|bits| order.encode(bits))
            .collect();
        cells.into_flattened()
    }

    /// Writes `value` to every cell. Linear in the size.
    ///
    #[doc = example!("array.fill(-1);", "assert_eq!(array.to_vec(), [-1, -1, -1]);")]
    pub fn fill(&self, value: T) {
        self.cells().fill(value.to_bits());
    }

    /// The sum of all cells, wrapping. Linear in the size.
    ///
    #[doc = example!("assert_eq!(array.sum(), 60);")]
    pub fn sum(&self) -> T {
        T::from_bits(self.cells().sum())
    }

    /// Reads the cells at `indexes`. Linear in their number.
    ///
    #[doc = example!("assert_eq!(array.get_many(&[2, 0])?, [30, 10]);")]
    pub fn get_many(&self, indexes: &[usize]) -> Result<Vec<T>, Error> {
        let values = self.cells().get_many(indexes.iter().copied())?;
        Ok(values.map(T::from_bits).collect())
    }

    /// Adds each amount to the cell at its index, or nothing if an index is out
    /// of bounds. Linear in the pairs.
    ///
    #[doc = example!("array.add_many(&[(0, 1), (2, 5), (0, 1)])?;", "assert_eq!(array.to_vec(), [12, 20, 35]);")]
    pub fn add_many(&self, amounts: &[(usize, T)]) -> Result<(), Error> {
        let amounts = amounts
            .iter()
            .map(|&(index, amount)| (index, amount.to_bits()));
        self.cells().add_many(amounts)
    }

    /// Swaps every cell with zero and gives the old values. A concurrent add is
    /// either among them or stays in its cell. Linear in the size.
    ///
    #[doc = example!("assert_eq!(array.drain(), [10, 20, 30]);", "assert_eq!(array.sum(), 0);")]
    pub fn drain(&self) -> Vec<T> {
        self.cells().drain().map(T::from_bits).collect()
    }

    /// Combines each cell with the one at the same index of `source`, which has
    /// the same size and may be this array. Linear in the size.
    ///
    #[doc = example!("array.merge(&AtomicArray::from_slice(&[0, 25, 0])?, Operation::Max)?;", "assert_eq!(array.to_vec(), [10, 25, 30]);")]
    pub fn merge(&self, source: &Self, operation: Operation) -> Result<(), Error> {
        self.cells().merge(source.cells(), operation)
    }
}
