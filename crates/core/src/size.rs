use crate::{Error, MAX_SIZE};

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
