use core::cmp::Ordering;
use core::fmt;

/// How the bits of a cell are read and compared.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Signedness {
    /// Two's complement: −2^63 to 2^63 − 1.
    Signed,
    /// 0 to 2^64 − 1.
    Unsigned,
}

impl Signedness {
    /// Interprets a cell's bits as a signed or an unsigned number.
    ///
    /// ```
    /// # use atomic_array_core::Signedness;
    /// assert_eq!(Signedness::Signed.read(u64::MAX), -1);
    /// ```
    #[inline]
    pub const fn read(self, bits: u64) -> i128 {
        match self {
            Self::Signed => bits as i64 as i128,
            Self::Unsigned => bits as i128,
        }
    }

    /// Compares the values of two cells, as signed or as unsigned numbers.
    ///
    /// ```
    /// # use atomic_array_core::Signedness;
    /// assert!(Signedness::Signed.compare(u64::MAX, 0).is_lt());
    /// ```
    #[inline]
    pub fn compare(self, left: u64, right: u64) -> Ordering {
        self.read(left).cmp(&self.read(right))
    }
}

impl fmt::Display for Signedness {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Signed => "signed",
            Self::Unsigned => "unsigned",
        })
    }
}
