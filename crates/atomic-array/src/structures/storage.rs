use atomic_array_core::Signedness;
use atomic_array_core::structure::StructureError;

use crate::array::AtomicArray;
use crate::raw::array::RawArray;

/// Zeroed cells of a size that the core has checked.
pub(super) fn allocate(size: usize) -> Result<RawArray, StructureError> {
    RawArray::new(size as u64, Signedness::Unsigned).map_err(|_| StructureError::OutOfMemory)
}

// With these two the C adapter passes an array of either signedness through a
// structure and gets it back as it was.

#[doc(hidden)]
impl From<RawArray> for AtomicArray<u64> {
    fn from(raw: RawArray) -> Self {
        Self::from_raw(raw)
    }
}

#[doc(hidden)]
impl From<AtomicArray<u64>> for RawArray {
    fn from(array: AtomicArray<u64>) -> Self {
        array.raw
    }
}
