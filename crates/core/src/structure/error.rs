use core::fmt;

use super::kind::Kind;
use crate::Error;

/// An argument that an error is about.
///
/// The numbers are the codes by which the adapters name a parameter.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Parameter {
    /// How many active keys a limiter has room for.
    Keys = 0,
    /// The tokens that a limiter grants in one period.
    Limit = 1,
    /// A limiter's period.
    Period = 2,
    /// The most tokens that a limiter grants at once.
    Burst = 3,
    /// A histogram's significant digits.
    Digits = 4,
    /// How many keys a Bloom filter is sized for, or how many series a registry is sized for.
    Capacity = 5,
    /// A Bloom filter's rate of false positives.
    ErrorRate = 6,
    /// The length of a Bloom filter's bitset, in bytes.
    Length = 7,
}

impl Parameter {
    fn name_and_range(self) -> (&'static str, &'static str) {
        match self {
            Self::Keys => ("number of keys", "at least 1"),
            Self::Limit => (
                "limit",
                "from 1 to 10^15, and at most 10^8 for each millisecond",
            ),
            Self::Period => ("period", "a whole number of milliseconds from 1 to 10^12"),
            Self::Burst => (
                "burst",
                "from 1 to 2^40, and refill within 10^15 milliseconds",
            ),
            Self::Digits => ("number of digits", "1, 2 or 3"),
            Self::Capacity => ("capacity", "at least 1"),
            Self::ErrorRate => ("error rate", "above 0 and below 1"),
            Self::Length => ("bitset's length", "a positive multiple of 32 bytes"),
        }
    }
}

impl fmt::Display for Parameter {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.name_and_range().0)
    }
}

/// Why a structure could not be made, opened or merged.
/// A refused call changes nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum StructureError {
    /// The parameter is out of its range.
    Invalid(Parameter),
    /// The parameters need more than [`MAX_SIZE`](crate::MAX_SIZE) cells.
    TooLarge,
    /// There is no memory for the cells.
    OutOfMemory,
    /// The array does not have the size that the parameters need.
    WrongSize {
        /// The cells needed.
        expected: usize,
        /// The cells in the array.
        actual: usize,
    },
    /// Nothing has been laid over the array yet.
    NotLaidOut,
    /// The array holds data that is no structure, or a registry where another kind was wanted.
    Occupied,
    /// The array holds this other kind of structure.
    WrongKind(Kind),
    /// The structure was made with another value of a parameter. An error rate
    /// is given as the bits of its `f64`.
    Mismatch {
        /// The first parameter that differs.
        parameter: Parameter,
        /// The value that was asked for, or that the target of a merge has.
        expected: u64,
        /// The value that the array holds, or that the source of a merge has.
        actual: u64,
    },
    /// The layout is from a later release.
    NewerVersion,
    /// The header fails its check, or does not fit the array's size.
    Damaged,
}

impl fmt::Display for StructureError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Invalid(parameter) => {
                let (name, range) = parameter.name_and_range();
                write!(formatter, "the {name} must be {range}")
            }
            Self::TooLarge => Error::SizeTooLarge.fmt(formatter),
            Self::OutOfMemory => Error::OutOfMemory.fmt(formatter),
            Self::WrongSize { expected, actual } => {
                write!(formatter, "the array has {actual} cells, not {expected}")
            }
            Self::NotLaidOut => formatter.write_str("nothing has been laid over the array"),
            Self::Occupied => formatter.write_str("the array holds other data"),
            Self::WrongKind(kind) => write!(formatter, "the array holds a {kind}"),
            Self::Mismatch {
                parameter: Parameter::ErrorRate,
                expected,
                actual,
            } => {
                let (expected, actual) = (f64::from_bits(expected), f64::from_bits(actual));
                write!(formatter, "the error rate is {actual}, not {expected}")
            }
            Self::Mismatch {
                parameter,
                expected,
                actual,
            } => write!(formatter, "the {parameter} is {actual}, not {expected}"),
            Self::NewerVersion => formatter.write_str("the layout needs a newer release"),
            Self::Damaged => formatter.write_str("the structure's header is damaged"),
        }
    }
}

impl core::error::Error for StructureError {}
