//! The limiter's main calls: `attempt`, `attempt_all`, `reserve` and `refund`. Each is written
//! once, on `LimiterAt`, and works by the wall clock or at a time that the caller gives.

use std::time::Duration;

use atomic_array_core::limiter::{Clock, Limiter as View, Rate, RateError, Report, Verdict};

use super::clock::now;
use super::limiter::Limiter;

/// A limiter together with the time at which its calls are judged. [`Limiter::at`] makes one.
#[derive(Clone, Copy, Debug)]
pub struct LimiterAt<'a> {
    view: View<'a>,
    time: Option<u64>,
}

/// Converts a limiter to a `LimiterAt` that uses the wall clock.
impl<'a> From<&'a Limiter> for LimiterAt<'a> {
    #[inline]
    fn from(limiter: &'a Limiter) -> Self {
        let (view, time) = (limiter.view(), None);
        Self { view, time }
    }
}

impl Limiter {
    /// Returns the limiter with a time of your own in place of the wall clock, in microseconds
    /// since 1970. Use it in tests, or to replay a log.
    ///
    /// A call with an old timestamp is judged as of that time, so it can be denied even though
    /// the key has tokens now. A time far in the future, such as one in nanoseconds, can spoil
    /// the answers for other keys until you call [`clear`](Self::clear). Use either your own
    /// times or the wall clock on one limiter, and not both.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let limiter = Limiter::new(100, Rate::per_second(1))?;
    /// assert!(limiter.at(0).attempt("alice", 1).is_allowed());
    /// assert_eq!(limiter.at(1).attempt("alice", 1).retry_after_microseconds, 999_999);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn at(&self, microseconds: u64) -> LimiterAt<'_> {
        let (view, time) = (self.view(), Some(microseconds));
        LimiterAt { view, time }
    }

    /// Takes `cost` tokens from `key` if it has them, and otherwise takes nothing. The report
    /// says which happened, and has the numbers that the headers of an HTTP response need. A
    /// cost of 0 is always granted and changes nothing, so it shows what the key holds.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let limiter = Limiter::new(100, Rate::per_minute(10))?;
    /// let report = limiter.attempt("alice", 1);
    /// assert_eq!((report.verdict, report.remaining), (Verdict::Granted, 9));
    /// assert_eq!(report.reset_after().as_secs(), 6);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn attempt(&self, key: impl AsRef<[u8]>, cost: u64) -> Report {
        LimiterAt::from(self).attempt(key, cost)
    }

    /// Books tokens for a caller that would rather wait than be denied. If `key` will have the
    /// tokens within the given duration, this takes them now and returns how long to sleep
    /// before using them. Otherwise it takes nothing, and the report says when to try again.
    /// Callers are served in order, whatever their costs.
    ///
    /// A [`refund`](Self::refund) does not cancel a reservation. If later reservations are
    /// waiting, the next caller may be given a time that one of them already has.
    ///
    /// ```
    /// # use {atomic_array::*, std::time::Duration};
    /// let limiter = Limiter::new(1, Rate::per_second(1000).with_burst(1))?;
    /// match limiter.reserve("", 1, Duration::from_secs(1)) {
    ///     Ok(wait) => std::thread::sleep(wait),
    ///     Err(report) => println!("try again in {:?}", report.retry_after()),
    /// }
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn reserve(
        &self,
        key: impl AsRef<[u8]>,
        cost: u64,
        patience: Duration,
    ) -> Result<Duration, Report> {
        LimiterAt::from(self).reserve(key, cost, patience)
    }

    /// Gives `cost` tokens back to `key`, for example when a request failed through no fault of
    /// the client. The key never gets more than its whole burst.
    ///
    /// A refund does not cancel a reservation. If later reservations are waiting, the next
    /// caller may be given a time that one of them already has.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let limiter = Limiter::new(100, Rate::per_hour(10))?;
    /// _ = limiter.attempt("alice", 3);
    /// limiter.refund("alice", 5);
    /// assert_eq!(limiter.attempt("alice", 0).remaining, 10);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn refund(&self, key: impl AsRef<[u8]>, cost: u64) {
        LimiterAt::from(self).refund(key, cost);
    }

    /// Takes from several limits for one request: from all of them, or from none.
    ///
    /// The limits are tried in order. At the first denial, the tokens that were already taken
    /// are refunded. Until that refund, other callers may be denied for lack of those tokens.
    ///
    /// If any limit denies, the report is that of the limit with the longest wait. Otherwise it
    /// is the report with the fewest tokens remaining, or the first of those. An empty list is
    /// granted, and its report's numbers are zero.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let (addresses, keys) = (Limiter::new(100, Rate::per_hour(10))?, Limiter::new(100, Rate::per_hour(1))?);
    /// let both = [(&addresses, "10.0.0.1", 1), (&keys, "alice", 1)];
    /// assert_eq!(Limiter::attempt_all(both).verdict, Verdict::Granted);
    /// assert_eq!(Limiter::attempt_all(both).verdict, Verdict::OverLimit);
    /// assert_eq!(addresses.attempt("10.0.0.1", 0).remaining, 9);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn attempt_all<'a>(
        takes: impl IntoIterator<
            Item = (impl Into<LimiterAt<'a>>, impl AsRef<[u8]>, u64),
            IntoIter: Clone,
        >,
    ) -> Report {
        let (takes, mut tightest) = (takes.into_iter(), None::<Report>);
        for (granted, (limiter, key, cost)) in takes.clone().enumerate() {
            let report = limiter.into().attempt(key, cost);
            if !report.is_allowed() {
                for (limiter, key, cost) in takes.clone().take(granted) {
                    limiter.into().refund(key, cost);
                }
                let untried = takes.skip(granted + 1);
                return untried.fold(report, |denial, (limiter, key, cost)| {
                    denial.or_longer_wait(limiter.into().preview(key.as_ref(), cost))
                });
            }
            tightest = tightest
                .filter(|tightest| tightest.remaining <= report.remaining)
                .or(Some(report));
        }
        tightest.unwrap_or(Report::bare(Verdict::Granted))
    }
}

impl LimiterAt<'_> {
    /// Works like [`Limiter::attempt`], at the time that was given to [`Limiter::at`].
    #[inline]
    pub fn attempt(self, key: impl AsRef<[u8]>, cost: u64) -> Report {
        self.view
            .attempt(self.view.hash(key.as_ref()), cost, self.clock())
    }

    /// Works like [`Limiter::reserve`], at the time that was given to [`Limiter::at`]. A refund
    /// does not cancel a reservation.
    #[inline]
    pub fn reserve(
        self,
        key: impl AsRef<[u8]>,
        cost: u64,
        patience: Duration,
    ) -> Result<Duration, Report> {
        let report = self.reserve_report(
            key.as_ref(),
            cost,
            patience.as_micros().try_into().unwrap_or(u64::MAX),
        );
        if report.is_allowed() {
            Ok(report.retry_after())
        } else {
            Err(report)
        }
    }

    /// Works like `reserve`, but returns a report whether or not the reservation was granted.
    /// The C adapter uses it, because C has one type for both outcomes.
    #[doc(hidden)]
    #[inline]
    pub fn reserve_report(self, key: &[u8], cost: u64, microseconds: u64) -> Report {
        self.view
            .reserve(self.view.hash(key), cost, microseconds, self.clock())
    }

    /// Works like [`Limiter::refund`], at the time that was given to [`Limiter::at`]. A refund
    /// does not cancel a reservation.
    #[inline]
    pub fn refund(self, key: impl AsRef<[u8]>, cost: u64) {
        self.view.refund(
            self.view.hash(key.as_ref()),
            cost,
            self.view.time(self.clock()),
        );
    }

    /// Works like [`Limiter::set_rate`]. Each key keeps the tokens that it has spent as of the
    /// time that was given to [`Limiter::at`].
    pub fn set_rate(self, rate: Rate) -> Result<(), RateError> {
        self.view.set_rate_at(rate, self.clock())
    }

    /// Returns what [`attempt`](Self::attempt) would report, and takes nothing.
    fn preview(self, key: &[u8], cost: u64) -> Report {
        self.view.preview(self.view.hash(key), cost, self.clock())
    }

    #[inline]
    fn clock(self) -> Clock<impl Fn() -> u64> {
        Clock::given_or(self.time, now)
    }
}
