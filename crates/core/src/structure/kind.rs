use core::fmt;

/// Which structure an array holds.
///
/// The numbers are stored in the array's first cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// A rate limiter.
    Limiter = 1,
    /// A histogram.
    Histogram = 2,
    /// A Bloom filter.
    Bloom = 3,
    /// A registry of metrics.
    Metrics = 4,
}

impl Kind {
    /// The newest version of this kind's layout. Every structure starts at version 1, and
    /// moves on only when it needs something that an older program would misread.
    #[inline(always)]
    pub(crate) const fn newest_version(self) -> u16 {
        match self {
            Self::Limiter => 3,
            Self::Histogram | Self::Bloom => 1,
            Self::Metrics => 2,
        }
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Limiter => "limiter",
            Self::Histogram => "histogram",
            Self::Bloom => "Bloom filter",
            Self::Metrics => "registry of metrics",
        })
    }
}
