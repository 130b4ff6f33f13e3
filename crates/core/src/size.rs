use crate::Error;

/// The most cells that an array may have: 2^32, or 2^27 (1 GiB) where
/// addresses have 32 bits, as they do in WebAssembly.
pub const MAX_SIZE: usize = 1 << if usize::BITS >= 64 { 32 } else { 27 };

/// Checks the size of a new array. Sizes are never reduced modulo anything.
///
/// ```
/// # use atomic_array_core::{Error, check_size};
/// assert_eq!(check_size(8), Ok(8));
/// assert_eq!(check_size(0), Err(Error::InvalidSize));
/// ```
#[inline]
pub const fn check_size(size: u64) -> Result<usize, Error> {
    if size == 0 {
        Err(Error::InvalidSize)
    } else if size > MAX_SIZE as u64 {
        Err(Error::SizeTooLarge)
    } else {
        Ok(size as usize)
    }
}
