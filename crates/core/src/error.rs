use core::fmt;

/// Why a call was refused. A refused call changes nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// The index of a cell or bit is past the end of the array, or a value is too large for
    /// a histogram.
    OutOfBounds,
    /// An array needs at least one cell.
    InvalidSize,
    /// The size is above [`MAX_SIZE`](crate::MAX_SIZE).
    SizeTooLarge,
    /// The size is valid, but the memory could not be allocated.
    OutOfMemory,
    /// Two arrays differ in size.
    SizeMismatch,
    /// One array is signed and the other is not.
    SignednessMismatch,
    /// A byte length is not a multiple of 8.
    PartialCell,
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::OutOfBounds => formatter.write_str("the index or value is out of bounds"),
            Self::InvalidSize => formatter.write_str("an array needs at least one cell"),
            Self::SizeTooLarge => {
                let limit = crate::MAX_SIZE;
                write!(formatter, "the size is above the limit of {limit} cells")
            }
            Self::OutOfMemory => formatter.write_str("there is not enough memory"),
            Self::SizeMismatch => formatter.write_str("the arrays differ in size"),
            Self::SignednessMismatch => formatter.write_str("the arrays differ in signedness"),
            Self::PartialCell => formatter.write_str("the byte length is not a multiple of 8"),
        }
    }
}

impl core::error::Error for Error {}
