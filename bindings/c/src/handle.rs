use atomic_array::raw::RawArray;

/// A handle to an array, which is a fixed number of 64-bit atomic cells.
pub struct aarray(pub(crate) RawArray);
