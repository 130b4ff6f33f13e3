//! The memory beneath a structure.

use atomic_array_core::Signedness;
use atomic_array_core::structure::{Kind, StructureError, claim};

use crate::array::AtomicArray;
use crate::raw::array::RawArray;

/// Allocates zeroed cells for a structure, whose `size` the core has checked. The cells are
/// claimed for `kind` at once, so that laying the structure over them need not read them all.
pub(crate) fn allocate(kind: Kind, size: usize) -> Result<RawArray, StructureError> {
    let raw = RawArray::new(size as u64, Signedness::Unsigned);
    let raw = raw.map_err(|_| StructureError::OutOfMemory)?;
    claim(raw.cells(), kind, size, true)?;
    Ok(raw)
}

// These two conversions let the C adapter pass an array of either signedness through a
// structure, and get it back unchanged.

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
