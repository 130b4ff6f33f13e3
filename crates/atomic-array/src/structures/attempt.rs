//! A limiter's calls that work by the wall clock or at a given time alike.

use std::time::Duration;

use atomic_array_core::limiter::{Clock, Limiter as View, Rate, RateError, Report, Verdict};

use super::clock::now;
use super::limiter::Limiter;

/// A limiter and the time of its next calls, from [`Limiter::at`].
#[derive(Clone, Copy, Debug)]
pub struct LimiterAt<'a> {
    view: View<'a>,
    time: Option<u64>,
}

/// By the wall clock.
impl<'a> From<&'a Limiter> for LimiterAt<'a> {
    #[inline]
    fn from(limiter: &'a Limiter) -> Self {
        let (view, time) = (limiter.view(), None);
        Self { view, time }
    }
}

impl Limiter {
    /// The limiter at a time in microseconds since 1970, which is taken at its word.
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

    /// As [`take`](Self::take), with all that a response's headers need. A cost of 0 only looks.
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

    /// Takes the tokens now if `key` will have them within `patience`, and gives how long
    /// to wait before using them. Callers are served in order, whatever their costs.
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

    /// Gives tokens back to `key`, but never beyond its burst.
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
    /// It takes in order, and at the first denial it refunds what it has taken. Until
    /// then, other callers may be denied for those tokens. If any limit denies, the
    /// report is that of the one with the longest wait. Otherwise it is the first
    /// report with the fewest tokens remaining. An empty list is granted, with zeros.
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
    /// See [`Limiter::attempt`].
    #[inline]
    pub fn attempt(self, key: impl AsRef<[u8]>, cost: u64) -> Report {
        self.view
            .attempt(self.view.hash(key.as_ref()), cost, self.clock())
    }

    /// See [`Limiter::reserve`].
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

    /// For the C adapter, which has one type for both outcomes.
    #[doc(hidden)]
    #[inline]
    pub fn reserve_report(self, key: &[u8], cost: u64, microseconds: u64) -> Report {
        self.view
            .reserve(self.view.hash(key), cost, microseconds, self.clock())
    }

    /// See [`Limiter::refund`].
    #[inline]
    pub fn refund(self, key: impl AsRef<[u8]>, cost: u64) {
        self.view.refund(
            self.view.hash(key.as_ref()),
            cost,
            self.view.time(self.clock()),
        );
    }

    /// See [`Limiter::set_rate`]. The keys keep the tokens that they have spent as of this time.
    pub fn set_rate(self, rate: Rate) -> Result<(), RateError> {
        self.view.set_rate_at(rate, self.clock())
    }

    /// What [`attempt`](Self::attempt) would report, with nothing taken.
    fn preview(self, key: &[u8], cost: u64) -> Report {
        self.view.preview(self.view.hash(key), cost, self.clock())
    }

    #[inline]
    fn clock(self) -> Clock<impl Fn() -> u64> {
        Clock::given_or(self.time, now)
    }
}
