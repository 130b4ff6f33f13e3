use atomic_array_core::Signedness;
use atomic_array_core::structure::{Kind, StructureError, claim};

use crate::array::AtomicArray;
use crate::raw::array::RawArray;

/// New cells of a size that the core has checked. They are claimed at once, so
/// that laying out does not read them all.
pub(crate) fn allocate(kind: Kind, size: usize) -> Result<RawArray, StructureError> {
    let raw = RawArray::new(size as u64, Signedness::Unsigned);
    let raw = raw.map_err(|_| StructureError::OutOfMemory)?;
    claim(raw.cells(), kind, size, true)?;
    Ok(raw)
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
