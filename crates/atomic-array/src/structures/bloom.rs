use std::fmt;

use atomic_array_core::bloom::{Bloom as View, hash};
use atomic_array_core::structure::{Kind, StructureError};
use atomic_array_core::{ByteOrder, CELL_BYTES};

use super::storage::allocate;
use crate::array::AtomicArray;
use crate::integer::Integer;
use crate::raw::array::RawArray;

/// A Bloom filter: a set of keys in a fixed amount of memory. It always finds a key that
/// was added, and sometimes also finds one that was not, which is a false positive. Its
/// bits are those of Parquet's split-block filter.
///
/// This is a handle: a clone is cheap and refers to the same cells. A method that takes a
/// key takes time linear in the key's length.
///
/// ```
/// # use atomic_array::*;
/// let seen = Bloom::new(1000, 0.01)?;
/// seen.insert("alice");
/// assert!(seen.contains("alice"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Bloom {
    raw: RawArray,
}

impl Bloom {
    /// Returns the size of the array that [`lay_over`](Self::lay_over) needs for these
    /// parameters.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let seen = Bloom::new(1000, 0.01)?;
    /// seen.insert("alice");
    /// assert_eq!(Bloom::size_for(1000, 0.01)?, seen.array().size());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn size_for(capacity: u64, error_rate: f64) -> Result<usize, StructureError> {
        View::size_for(capacity, error_rate)
    }

    /// Rounds `capacity` up until the length of the filter's bitset is a power of two. Use
    /// it for a filter that Apache Arrow will read, since Arrow accepts no other length.
    ///
    /// For an error rate below about 10^-5, the result may skip the nearest such length.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let capacity = Bloom::power_of_two_capacity(1000, 0.01)?;
    /// assert_eq!(Bloom::new(capacity, 0.01)?.to_bytes().len(), 2048);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn power_of_two_capacity(capacity: u64, error_rate: f64) -> Result<u64, StructureError> {
        View::power_of_two_capacity(capacity, error_rate)
    }

    /// Creates an empty filter whose rate of false positives stays under `error_rate` while
    /// it holds up to `capacity` keys. `error_rate` must be above 0 and below 1. Takes at
    /// most linear time in the array's size.
    ///
    /// ```
    /// # use atomic_array::*;
    /// assert_eq!(Bloom::new(1000, 1.0).err(), Some(StructureError::Invalid(Parameter::ErrorRate)));
    /// ```
    pub fn new(capacity: u64, error_rate: f64) -> Result<Self, StructureError> {
        let array = AtomicArray::from(allocate(
            Kind::Bloom,
            Self::size_for(capacity, error_rate)?,
        )?);
        Self::lay_over(&array, capacity, error_rate)
    }

    /// Sets up a filter in an array of zeros, whose size comes from
    /// [`size_for`](Self::size_for). If the array already holds a filter, checks that it
    /// has these parameters. Any number of threads or processes may call this at once.
    /// Takes at most linear time in the array's size.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let seen = Bloom::new(1000, 0.01)?;
    /// seen.insert("alice");
    /// assert!(Bloom::lay_over(&seen.array(), 1000, 0.01)?.contains("alice"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn lay_over<T: Integer>(
        array: &AtomicArray<T>,
        capacity: u64,
        error_rate: f64,
    ) -> Result<Self, StructureError> {
        View::lay_over(array.raw.cells(), capacity, error_rate)?;
        let raw = array.raw.clone();
        Ok(Self { raw })
    }

    /// Opens the filter that `array` already holds, whatever its parameters.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let seen = Bloom::new(1000, 0.01)?;
    /// seen.insert("alice");
    /// assert!(Bloom::open(&seen.array())?.contains("alice"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn open<T: Integer>(array: &AtomicArray<T>) -> Result<Self, StructureError> {
        View::open(array.raw.cells())?;
        let raw = array.raw.clone();
        Ok(Self { raw })
    }

    /// Creates a filter from a copy of a Parquet bitset, without its Thrift header. The
    /// length must be a multiple of 32 bytes. Takes time linear in that length.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let seen = Bloom::new(1000, 0.01)?;
    /// seen.insert("alice");
    /// assert!(Bloom::from_bytes(&seen.to_bytes())?.contains("alice"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, StructureError> {
        let length = bytes.len() as u64;
        let raw = allocate(Kind::Bloom, View::size_for_bitset(length)?)?;
        let bitset = View::lay_over_for_bitset(raw.cells(), length)?.bitset();
        bitset.write(ByteOrder::Little.decode_all(bytes));
        Ok(Self { raw })
    }

    /// Returns the bitset as Parquet stores it, without a header. Takes time linear in the
    /// array's size.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let seen = Bloom::new(1000, 0.01)?;
    /// seen.insert("alice");
    /// assert_eq!(seen.to_bytes().len(), seen.byte_length());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn to_bytes(&self) -> Vec<u8> {
        self.bytes().collect()
    }

    /// Iterates over the bytes of [`to_bytes`](Self::to_bytes) without allocating. Each
    /// cell is read when the iterator reaches it.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let seen = Bloom::new(1000, 0.01)?;
    /// seen.insert("alice");
    /// assert!(seen.bytes().eq(seen.to_bytes()));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn bytes(&self) -> impl Iterator<Item = u8> {
        let cells = self.view().bitset().values();
        cells.flat_map(|cell| ByteOrder::Little.encode(cell))
    }

    /// Returns the length of the bitset in bytes.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let seen = Bloom::new(1000, 0.01)?;
    /// seen.insert("alice");
    /// assert_eq!(seen.byte_length() % 32, 0);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn byte_length(&self) -> usize {
        self.view().bitset().size() * CELL_BYTES
    }

    /// Returns a handle to the underlying array, including its header cells.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let seen = Bloom::new(1000, 0.01)?;
    /// seen.insert("alice");
    /// assert_eq!(seen.array().size(), 8 + seen.byte_length() / 8);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn array(&self) -> AtomicArray<u64> {
        self.raw.clone().into()
    }

    /// Returns the number of keys that the filter was sized for, or `None` if it was made
    /// by [`from_bytes`](Self::from_bytes).
    ///
    /// ```
    /// # use atomic_array::*;
    /// let seen = Bloom::new(1000, 0.01)?;
    /// seen.insert("alice");
    /// assert_eq!(seen.capacity(), Some(1000));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn capacity(&self) -> Option<u64> {
        Some(self.view().capacity()).filter(|&capacity| capacity != 0)
    }

    /// Returns the rate of false positives that the filter was sized for, or `None` if it
    /// was made by [`from_bytes`](Self::from_bytes).
    ///
    /// ```
    /// # use atomic_array::*;
    /// let seen = Bloom::new(1000, 0.01)?;
    /// seen.insert("alice");
    /// assert_eq!(seen.error_rate(), Some(0.01));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn error_rate(&self) -> Option<f64> {
        self.capacity().map(|_| self.view().error_rate())
    }

    /// Adds a key. After this call returns, `contains` finds the key in every thread and
    /// process.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let seen = Bloom::new(1000, 0.01)?;
    /// seen.insert("alice");
    /// seen.insert([0xFF, 0x00]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn insert(&self, key: impl AsRef<[u8]>) {
        self.view().insert(hash(key.as_ref()));
    }

    /// Adds a key, and returns whether it was new. If several callers insert the same key
    /// at once, at most one of them gets `true`. A false positive makes a new key return
    /// `false`.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let seen = Bloom::new(1000, 0.01)?;
    /// assert!(seen.insert_new("alice"));
    /// assert!(!seen.insert_new("alice"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn insert_new(&self, key: impl AsRef<[u8]>) -> bool {
        self.view().insert_new(hash(key.as_ref()))
    }

    /// Returns `false` if the key is certainly absent, and `true` if it was probably added.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let seen = Bloom::new(1000, 0.01)?;
    /// seen.insert("alice");
    /// assert!(!seen.contains("bob"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn contains(&self, key: impl AsRef<[u8]>) -> bool {
        self.view().contains(hash(key.as_ref()))
    }

    /// Adds each key.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let seen = Bloom::new(1000, 0.01)?;
    /// seen.insert("alice");
    /// seen.insert_all(["bob", "carol"]);
    /// assert!(seen.contains("carol"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn insert_all(&self, keys: impl IntoIterator<Item: AsRef<[u8]>>) {
        keys.into_iter().for_each(|key| self.insert(key));
    }

    /// Returns the result of [`contains`](Self::contains) for each key, in order.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let seen = Bloom::new(1000, 0.01)?;
    /// seen.insert("alice");
    /// assert_eq!(seen.contains_each(["alice", "bob"]), [true, false]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn contains_each(&self, keys: impl IntoIterator<Item: AsRef<[u8]>>) -> Vec<bool> {
        keys.into_iter().map(|key| self.contains(key)).collect()
    }

    /// Adds every key of `source` to this filter. Both must have the same capacity and
    /// error rate. If either was made from a bitset's bytes, only their lengths must match.
    /// Takes time linear in the array's size.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let seen = Bloom::new(1000, 0.01)?;
    /// seen.insert("alice");
    /// let all = Bloom::new(1000, 0.01)?;
    /// all.merge(&seen)?;
    /// assert!(all.contains("alice"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn merge(&self, source: &Self) -> Result<(), StructureError> {
        self.view().merge(source.view())
    }

    /// Removes every key. A key that is inserted during the call may be removed too. Takes
    /// time linear in the array's size.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let seen = Bloom::new(1000, 0.01)?;
    /// seen.insert("alice");
    /// seen.clear();
    /// assert!(!seen.contains("alice"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn clear(&self) {
        self.view().clear();
    }

    /// Estimates how many distinct keys were added, from the share of bits that are set.
    /// Takes time linear in the array's size.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let seen = Bloom::new(1000, 0.01)?;
    /// seen.insert("alice");
    /// assert_eq!(seen.estimate_count(), 1);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn estimate_count(&self) -> u64 {
        self.view().estimate_count()
    }

    #[inline]
    fn view(&self) -> View<'_> {
        View::reopen(self.raw.cells())
    }
}

impl fmt::Debug for Bloom {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Bloom")
            .field("capacity", &self.capacity())
            .field("error_rate", &self.error_rate())
            .field("byte_length", &self.byte_length())
            .finish_non_exhaustive()
    }
}
