use atomic_array::raw::RawArray;

/// A fixed number of 64-bit atomic cells.
pub struct aarray(pub(crate) RawArray);
