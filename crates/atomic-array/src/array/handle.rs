//! The array type, its constructors and its accessors.

use std::fmt;
use std::marker::PhantomData;
use std::sync::atomic::AtomicU64;

use atomic_array_core::{ByteOrder, Cells, Error, Signedness, cells_in_bytes};

use crate::integer::Integer;
use crate::raw::array::RawArray;
use crate::values::Values;

/// A fixed number of 64-bit atomic cells, read as `i64` or `u64`.
///
/// This is a handle: a clone is cheap and refers to the same cells, which are
/// freed with the last handle.
#[derive(Clone)]
pub struct AtomicArray<T: Integer> {
    pub(crate) raw: RawArray,
    integer: PhantomData<T>,
}

impl<T: Integer> AtomicArray<T> {
    pub(crate) fn from_raw(raw: RawArray) -> Self {
        Self {
            raw,
            integer: PhantomData,
        }
    }

    #[inline]
    pub(super) fn cells(&self) -> Cells<'_> {
        Cells::new(self.raw.atomics(), T::SIGNEDNESS)
    }

    /// Creates an array of `size` cells that hold zero. The size must be from 1 to
    /// [`MAX_SIZE`](crate::MAX_SIZE). Takes at most linear time in the array's size.
    ///
    /// ```
    /// # use atomic_array::*;
    /// assert_eq!(AtomicArray::<u64>::new(2)?.to_vec(), [0, 0]);
    /// assert_eq!(AtomicArray::<u64>::new(0).err(), Some(Error::InvalidSize));
    /// # Ok::<(), Error>(())
    /// ```
    pub fn new(size: usize) -> Result<Self, Error> {
        RawArray::new(size as u64, T::SIGNEDNESS).map(Self::from_raw)
    }

    /// Creates an array that holds a copy of `values`, in time linear in their number.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let array = AtomicArray::<i64>::from_slice(&[10, 20, 30])?;
    /// assert_eq!(array.get(2)?, 30);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn from_slice(values: &[T]) -> Result<Self, Error> {
        let array = Self::new(values.len())?;
        array
            .cells()
            .write(values.iter().map(|value| value.to_bits()));
        Ok(array)
    }

    /// Creates an array with one cell for every 8 bytes, in time linear in their number.
    /// The length of `bytes` must be a multiple of 8.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let array = AtomicArray::<u64>::from_bytes(&[0, 0, 0, 0, 0, 0, 1, 2], ByteOrder::Big)?;
    /// assert_eq!(array.to_vec(), [258]);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn from_bytes(bytes: &[u8], order: ByteOrder) -> Result<Self, Error> {
        let array = Self::new(cells_in_bytes(bytes.len())?)?;
        array.cells().write(order.decode_all(bytes));
        Ok(array)
    }

    /// The number of cells, which never changes.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let array = AtomicArray::<i64>::from_slice(&[10, 20, 30])?;
    /// assert_eq!(array.size(), 3);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn size(&self) -> usize {
        self.cells().size()
    }

    /// Whether the cells are read as `i64` or as `u64`.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let array = AtomicArray::<i64>::from_slice(&[10, 20, 30])?;
    /// assert_eq!(array.signedness(), Signedness::Signed);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn signedness(&self) -> Signedness {
        T::SIGNEDNESS
    }

    /// Returns whether both handles refer to the same cells. They do if one is a clone of
    /// the other, or if they opened the same file, even by different paths.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let array = AtomicArray::<i64>::from_slice(&[10, 20, 30])?;
    /// assert!(array.same_cells(&array.clone()));
    /// assert!(!array.same_cells(&AtomicArray::from_slice(&[10, 20, 30])?));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn same_cells(&self, other: &Self) -> bool {
        self.raw.same_cells(&other.raw)
    }

    /// Reads each cell as the iterator reaches it. Use it to fold, with or
    /// without an early stop.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let array = AtomicArray::<i64>::from_slice(&[10, 20, 30])?;
    /// assert_eq!(array.values().take_while(|&n| n < 30).count(), 2);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn values(&self) -> Values<'_, T> {
        Values::new(self.as_atomics())
    }

    /// Borrows the cells as standard atomics, for code that takes those or needs a weaker
    /// memory ordering. A signed value is stored as its two's complement.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let array = AtomicArray::<i64>::from_slice(&[10, 20, 30])?;
    /// use std::sync::atomic::Ordering::Relaxed;
    /// array.as_atomics()[0].fetch_add(1, Relaxed);
    /// assert_eq!(array.get(0)?, 11);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn as_atomics(&self) -> &[AtomicU64] {
        self.raw.atomics()
    }
}

/// Lists the first 32 cells, and says how many more there are.
impl<T: Integer> fmt::Debug for AtomicArray<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.values().fmt(formatter)
    }
}

impl<T: Integer> AsRef<[AtomicU64]> for AtomicArray<T> {
    fn as_ref(&self) -> &[AtomicU64] {
        self.as_atomics()
    }
}

impl<T: Integer> TryFrom<&[T]> for AtomicArray<T> {
    type Error = Error;

    fn try_from(values: &[T]) -> Result<Self, Error> {
        Self::from_slice(values)
    }
}

impl<'a, T: Integer> IntoIterator for &'a AtomicArray<T> {
    type Item = T;
    type IntoIter = Values<'a, T>;

    fn into_iter(self) -> Values<'a, T> {
        self.values()
    }
}
