use crate::Signedness;

/// A way to combine a cell with a value.
///
/// The numbers are the codes by which the adapters name an operation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Operation {
    /// The sum, modulo 2^64.
    Add = 0,
    /// The difference, modulo 2^64.
    Subtract = 1,
    /// Bitwise and.
    And = 2,
    /// Bitwise or.
    Or = 3,
    /// Bitwise exclusive or.
    Xor = 4,
    /// The smaller of the two.
    Min = 5,
    /// The larger of the two.
    Max = 6,
}

impl Operation {
    /// Returns the operation with this code, or `None` for an unknown code.
    ///
    /// ```
    /// # use atomic_array_core::Operation;
    /// assert_eq!(Operation::from_code(3), Some(Operation::Or));
    /// assert_eq!(Operation::from_code(99), None);
    /// ```
    #[inline]
    pub const fn from_code(code: u32) -> Option<Self> {
        Some(match code {
            0 => Self::Add,
            1 => Self::Subtract,
            2 => Self::And,
            3 => Self::Or,
            4 => Self::Xor,
            5 => Self::Min,
            6 => Self::Max,
            _ => return None,
        })
    }

    /// Returns the result of combining a cell's `old` value with `value`.
    ///
    /// ```
    /// # use atomic_array_core::{Operation, Signedness};
    /// assert_eq!(Operation::Subtract.apply(0, 1, Signedness::Unsigned), u64::MAX);
    /// ```
    #[inline]
    pub fn apply(self, old: u64, value: u64, signedness: Signedness) -> u64 {
        match self {
            Self::Add => old.wrapping_add(value),
            Self::Subtract => old.wrapping_sub(value),
            Self::And => old & value,
            Self::Or => old | value,
            Self::Xor => old ^ value,
            Self::Min if signedness.compare(value, old).is_lt() => value,
            Self::Max if signedness.compare(value, old).is_gt() => value,
            Self::Min | Self::Max => old,
        }
    }
}
