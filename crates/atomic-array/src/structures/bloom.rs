use std::fmt;

use atomic_array_core::bloom::{Bloom as View, hash};
use atomic_array_core::structure::{Kind, StructureError};
use atomic_array_core::{ByteOrder, CELL_BYTES};

use super::storage::allocate;
use crate::array::AtomicArray;
use crate::integer::Integer;
use crate::raw::array::RawArray;

/// Parquet's split-block Bloom filter: a set that may claim a key it was never
/// given, but never misses one that it was.
///
/// This is a handle: a clone is cheap and refers to the same cells. Methods
/// that take a key are linear in its length.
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
    /// The cells that [`lay_over`](Self::lay_over) needs.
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

    /// A capacity, no less than the one given, for which the bitset's length is a power of
    /// two. Arrow reads no other.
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

    /// An empty filter whose rate of false positives stays under `error_rate`
    /// until it holds `capacity` keys. At most linear in the size.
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

    /// Lays a filter over a zeroed array, or checks the one that is there. Any
    /// number of processes may race to do so. At most linear in the size.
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

    /// The filter that was laid over `array`, whatever its parameters.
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

    /// A filter with this Parquet bitset, a multiple of 32 bytes with no header.
    /// Linear in the bytes.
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

    /// Exactly Parquet's bitset, with no header. Linear in the size.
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

    /// The same bytes without a copy. Each cell is read as it is reached.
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

    /// The length of the bitset.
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

    /// The array beneath, header included.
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

    /// The keys that it was sized for, unless it was made from bytes.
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

    /// The rate that it was sized for, unless it was made from bytes.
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

    /// Adds a key. Once this returns, every caller finds it.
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

    /// Adds a key, and says whether it was new. Of callers that race with one key, at most
    /// one gets `true`. A new key gets `false` at the rate of false positives.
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

    /// Whether a key may have been added. `false` is certain.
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

    /// Whether each key may have been added.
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

    /// Adds the keys of `source`, which must have the same parameters or, if
    /// either was made from bytes, the same length. Linear in the size.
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

    /// Forgets every key. One that is added meanwhile may be forgotten too.
    /// Linear in the size.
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

    /// About how many different keys were added. Linear in the size.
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
