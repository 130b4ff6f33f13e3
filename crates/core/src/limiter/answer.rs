//! What a limiter answers.

use core::time::Duration;

/// A limiter's short answer, from `take` or `peek`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[must_use]
pub enum Decision {
    /// The key had the tokens.
    Allowed {
        /// The whole tokens that it has left.
        remaining: u64,
    },
    /// The key is short of tokens, or there is no room for it. Nothing was taken.
    Denied {
        /// The shortest wait after which the same call is allowed, unless others take first.
        retry_after_milliseconds: u64,
    },
    /// The cost is above the burst, so no wait helps.
    Impossible,
}

impl Decision {
    /// Whether the key had the tokens.
    #[inline]
    pub const fn is_allowed(self) -> bool {
        matches!(self, Self::Allowed { .. })
    }

    /// How long to wait before retrying, if the call was denied.
    pub const fn retry_after(self) -> Option<Duration> {
        match self {
            Self::Denied {
                retry_after_milliseconds,
            } => Some(Duration::from_millis(retry_after_milliseconds)),
            _ => None,
        }
    }
}

/// How an attempt ended. Only `Granted` takes anything.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Verdict {
    /// The key got the tokens.
    Granted = 0,
    /// The key is short of tokens.
    OverLimit = 1,
    /// The table has no room for the key: active keys hold every slot that it could use.
    NoRoom = 2,
    /// The cost is above the burst, so no wait helps.
    TooCostly = 3,
}

/// A limiter's full answer, with the numbers that the headers of an HTTP response need.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[must_use]
pub struct Report {
    /// How the attempt ended.
    pub verdict: Verdict,
    /// The whole tokens that the key has now.
    pub remaining: u64,
    /// The shortest wait after which a denied call is granted, unless others take first.
    /// For a reservation that was granted, the wait until it is due. Otherwise zero.
    pub retry_after_microseconds: u64,
    /// The wait until the key has its whole burst again.
    pub reset_after_microseconds: u64,
}

impl Report {
    /// A report whose numbers are all zero.
    #[doc(hidden)]
    #[inline(always)]
    pub const fn bare(verdict: Verdict) -> Self {
        Self {
            verdict,
            remaining: 0,
            retry_after_microseconds: 0,
            reset_after_microseconds: 0,
        }
    }

    /// Whether the key got the tokens.
    #[inline]
    pub const fn is_allowed(self) -> bool {
        matches!(self.verdict, Verdict::Granted)
    }

    /// Of this denial and the report of another limit on the same request, the one that the
    /// caller must wait longer for. A cost that is too high waits for ever, and a tie goes to `self`.
    #[doc(hidden)]
    pub const fn or_longer_wait(self, other: Self) -> Self {
        match (self.verdict, other.verdict) {
            (Verdict::TooCostly, _) | (_, Verdict::Granted) => self,
            (_, Verdict::TooCostly) => other,
            _ if other.retry_after_microseconds > self.retry_after_microseconds => other,
            _ => self,
        }
    }

    /// [`retry_after_microseconds`](Self::retry_after_microseconds) as a duration.
    pub const fn retry_after(self) -> Duration {
        Duration::from_micros(self.retry_after_microseconds)
    }

    /// [`reset_after_microseconds`](Self::reset_after_microseconds) as a duration.
    pub const fn reset_after(self) -> Duration {
        Duration::from_micros(self.reset_after_microseconds)
    }
}

impl From<Report> for Decision {
    #[inline(always)]
    fn from(report: Report) -> Self {
        match report.verdict {
            Verdict::Granted => Self::Allowed {
                remaining: report.remaining,
            },
            Verdict::OverLimit | Verdict::NoRoom => Self::Denied {
                retry_after_milliseconds: report.retry_after_microseconds.div_ceil(1000),
            },
            Verdict::TooCostly => Self::Impossible,
        }
    }
}
