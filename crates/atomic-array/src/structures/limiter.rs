//! The rate limiter's handle. Its calls that give a full report are in `attempt.rs`.

use std::fmt;
use std::hash::{BuildHasher, RandomState};

use atomic_array_core::limiter::{Clock, Decision, Limiter as View, Rate, RateError};
use atomic_array_core::structure::{Kind, StructureError};

use super::clock::now;
use super::storage::allocate;
use crate::array::AtomicArray;
use crate::integer::Integer;
use crate::raw::array::RawArray;

/// A rate limiter by key, which any number of threads and processes can use at once.
///
/// Each key holds up to `burst` tokens, and regains `limit` of them, evenly, in every period.
/// The main call is [`attempt`](Self::attempt). The limiter uses the generic cell rate
/// algorithm (GCRA), which gives the answers of a token bucket from one cell for each key.
///
/// A key is *active* from the time that it takes a token until it has its whole burst again.
/// Only active keys take up room, so the table never grows and needs no sweeping. A full table,
/// or two keys that hash alike, can cause a denial but never an extra grant.
///
/// A `Limiter` is a handle, so a clone is cheap and refers to the same table. A method that
/// takes a key takes time linear in the key's length.
///
/// ```
/// # use atomic_array::*;
/// let limiter = Limiter::new(10_000, Rate::per_minute(5).with_burst(3))?;
/// let report = limiter.attempt("alice", 1);
/// assert_eq!((report.verdict, report.remaining), (Verdict::Granted, 2));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Limiter {
    raw: RawArray,
    /// This handle's own rate as the core packs it, or zero if the handle follows the table's
    /// rate.
    rate_bits: u64,
}

impl Limiter {
    /// The number of cells that [`lay_over`](Self::lay_over) needs, which is about 3.2 for each
    /// key.
    ///
    /// ```
    /// # use atomic_array::{*, Decision::*};
    /// let rate = Rate { limit: 5, per_milliseconds: 1000, burst: 2 };
    /// let limiter = Limiter::new(100, rate)?;
    /// assert_eq!(Limiter::size_for(100, rate)?, limiter.array().size());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn size_for(keys: u64, rate: Rate) -> Result<usize, StructureError> {
        View::size_for(keys, rate)
    }

    /// Makes a limiter in memory, with room for `keys` that are active at once. Each takes
    /// about 26 bytes. Takes time linear in the size at most.
    ///
    /// ```
    /// # use atomic_array::{*, Decision::*};
    /// let rate = Rate { limit: 5, per_milliseconds: 1000, burst: 2 };
    /// assert_eq!(Limiter::new(0, rate).err(), Some(StructureError::Invalid(Parameter::Keys)));
    /// ```
    pub fn new(keys: u64, rate: Rate) -> Result<Self, StructureError> {
        let array = AtomicArray::from(allocate(Kind::Limiter, Self::size_for(keys, rate)?)?);
        Self::lay_over(&array, keys, rate)
    }

    /// Sets up a limiter in an array of zeros, which must have the size that
    /// [`size_for`](Self::size_for) gives. If the array already holds a limiter, this checks
    /// that it was made with these parameters, so any number of processes may call it on one
    /// array at once. Takes time linear in the size at most.
    ///
    /// ```
    /// # use atomic_array::{*, Decision::*};
    /// let rate = Rate { limit: 5, per_milliseconds: 1000, burst: 2 };
    /// let array = AtomicArray::<u64>::new(Limiter::size_for(100, rate)?)?;
    /// let shared = Limiter::lay_over(&array, 100, rate)?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn lay_over<T: Integer>(
        array: &AtomicArray<T>,
        keys: u64,
        rate: Rate,
    ) -> Result<Self, StructureError> {
        let seed = RandomState::new().hash_one(0);
        View::lay_over(array.raw.cells(), keys, rate, seed)?;
        let raw = array.raw.clone();
        Ok(Self { raw, rate_bits: 0 })
    }

    /// Opens the limiter that `array` already holds, whatever its parameters.
    ///
    /// ```
    /// # use atomic_array::{*, Decision::*};
    /// let rate = Rate { limit: 5, per_milliseconds: 1000, burst: 2 };
    /// let limiter = Limiter::new(100, rate)?;
    /// assert_eq!(Limiter::open(&limiter.array())?.rate(), rate);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn open<T: Integer>(array: &AtomicArray<T>) -> Result<Self, StructureError> {
        View::open(array.raw.cells())?;
        let raw = array.raw.clone();
        Ok(Self { raw, rate_bits: 0 })
    }

    /// The array that stores the limiter, header included. Use it to flush or share the
    /// limiter. Writing to its cells spoils the limiter's answers.
    ///
    /// ```
    /// # use atomic_array::{*, Decision::*};
    /// let rate = Rate { limit: 5, per_milliseconds: 1000, burst: 2 };
    /// let limiter = Limiter::new(100, rate)?;
    /// assert_eq!(limiter.array().size(), 336);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn array(&self) -> AtomicArray<u64> {
        self.raw.clone().into()
    }

    /// The number of active keys that the limiter was made for.
    ///
    /// ```
    /// # use atomic_array::{*, Decision::*};
    /// let rate = Rate { limit: 5, per_milliseconds: 1000, burst: 2 };
    /// let limiter = Limiter::new(100, rate)?;
    /// assert_eq!(limiter.keys(), 100);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn keys(&self) -> u64 {
        self.view().keys()
    }

    /// The rate that this handle applies to each key. A rate from [`set_rate`](Self::set_rate)
    /// or [`with_rate`](Self::with_rate) may come back in other terms, such as 60 a minute for
    /// 1 a second, and rounded down by up to 1%.
    ///
    /// ```
    /// # use atomic_array::{*, Decision::*};
    /// let rate = Rate { limit: 5, per_milliseconds: 1000, burst: 2 };
    /// let limiter = Limiter::new(100, rate)?;
    /// assert_eq!(limiter.rate().burst, 2);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn rate(&self) -> Rate {
        self.view().rate()
    }

    /// Changes the rate for every process, and for every handle that has no rate of its own.
    ///
    /// Each key keeps the tokens that it has spent, and regains them at the new rate. A key
    /// that has spent more than the new burst has none left, and waits only for its next token.
    /// Reservations keep their due times. If [`with_rate`](Self::with_rate) has been used on
    /// this table, lowering the rate may give each key up to one burst.
    ///
    /// Any rate from a tenth to ten times the first is accepted with the same burst, and so are
    /// most others. If you pass the limiter your own times, call this through [`at`](Self::at).
    /// Takes time linear in the size.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let limiter = Limiter::new(100, Rate::per_day(20))?;
    /// _ = limiter.attempt("alice", 5);
    /// limiter.set_rate(Rate::per_day(60))?;
    /// assert_eq!(limiter.attempt("alice", 0).remaining, 55);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn set_rate(&self, rate: Rate) -> Result<(), RateError> {
        self.view().set_rate_at(rate, Clock::Wall(now))
    }

    /// Returns a handle to the same table with a rate of its own, which
    /// [`set_rate`](Self::set_rate) does not change.
    ///
    /// Use it only for keys that always keep that one rate. The table stores one time for each
    /// key, whichever handle is used, so a key that was spent at a slow rate stays denied at a
    /// fast one. If a key's rate changes, [`reset`](Self::reset) the key. Make one limiter for
    /// each tier of customers, and one for each window, such as a second and an hour.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let api = Limiter::new(100, Rate::per_minute(10))?;
    /// let monitor = api.with_rate(Rate::per_minute(600))?;
    /// assert_eq!(monitor.attempt("health check", 1).remaining, 599);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn with_rate(&self, rate: Rate) -> Result<Self, RateError> {
        let (raw, rate_bits) = (self.raw.clone(), self.view().with_rate(rate)?.rate_bits());
        Ok(Self { raw, rate_bits })
    }

    /// Takes `cost` tokens from `key` if it has them. This is [`attempt`](Self::attempt) with a
    /// shorter answer.
    ///
    /// ```
    /// # use atomic_array::{*, Decision::*};
    /// let rate = Rate { limit: 5, per_milliseconds: 1000, burst: 2 };
    /// let limiter = Limiter::new(100, rate)?;
    /// assert_eq!(limiter.take("alice", 3), Impossible);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn take(&self, key: impl AsRef<[u8]>, cost: u64) -> Decision {
        let view = self.view();
        view.take_by(view.hash(key.as_ref()), cost, now)
    }

    /// Works like [`take`](Self::take), at a time in microseconds since 1970. See
    /// [`at`](Self::at) for what a late or wrong time does.
    ///
    /// ```
    /// # use atomic_array::{*, Decision::*};
    /// let rate = Rate { limit: 5, per_milliseconds: 1000, burst: 2 };
    /// let limiter = Limiter::new(100, rate)?;
    /// assert_eq!(limiter.take_at("alice", 2, 0), Allowed { remaining: 0 });
    /// assert_eq!(limiter.take_at("alice", 1, 0), Denied { retry_after_milliseconds: 200 });
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn take_at(&self, key: impl AsRef<[u8]>, cost: u64, microseconds: u64) -> Decision {
        let view = self.view();
        view.take(view.hash(key.as_ref()), cost, microseconds)
    }

    /// Works like [`take`](Self::take), for one limit that all callers share. It uses the empty
    /// key.
    ///
    /// ```
    /// # use atomic_array::{*, Decision::*};
    /// let rate = Rate { limit: 5, per_milliseconds: 1000, burst: 2 };
    /// let limiter = Limiter::new(100, rate)?;
    /// assert_eq!(limiter.take_unkeyed(1), Allowed { remaining: 1 });
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn take_unkeyed(&self, cost: u64) -> Decision {
        self.take("", cost)
    }

    /// Works like [`take_at`](Self::take_at), with the empty key.
    ///
    /// ```
    /// # use atomic_array::{*, Decision::*};
    /// let rate = Rate { limit: 5, per_milliseconds: 1000, burst: 2 };
    /// let limiter = Limiter::new(100, rate)?;
    /// assert_eq!(limiter.take_unkeyed_at(1, 0), Allowed { remaining: 1 });
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn take_unkeyed_at(&self, cost: u64, microseconds: u64) -> Decision {
        self.take_at("", cost, microseconds)
    }

    /// Returns what [`take`](Self::take) would answer, and changes nothing. With a cost of 0,
    /// the answer has the tokens that the key holds.
    ///
    /// ```
    /// # use atomic_array::{*, Decision::*};
    /// let rate = Rate { limit: 5, per_milliseconds: 1000, burst: 2 };
    /// let limiter = Limiter::new(100, rate)?;
    /// assert_eq!(limiter.peek("alice", 2), Allowed { remaining: 0 });
    /// assert_eq!(limiter.peek("alice", 0), Allowed { remaining: 2 });
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn peek(&self, key: impl AsRef<[u8]>, cost: u64) -> Decision {
        self.peek_at(key, cost, self.now())
    }

    /// Returns what [`take_at`](Self::take_at) would answer, and changes nothing.
    ///
    /// ```
    /// # use atomic_array::{*, Decision::*};
    /// let rate = Rate { limit: 5, per_milliseconds: 1000, burst: 2 };
    /// let limiter = Limiter::new(100, rate)?;
    /// assert_eq!(limiter.peek_at("alice", 1, 0), Allowed { remaining: 1 });
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn peek_at(&self, key: impl AsRef<[u8]>, cost: u64, microseconds: u64) -> Decision {
        let view = self.view();
        view.peek(view.hash(key.as_ref()), cost, microseconds)
    }

    /// Gives `key` its whole burst back. The limiter also forgets the key's reservations, so it
    /// may give their times to other callers.
    ///
    /// ```
    /// # use atomic_array::{*, Decision::*};
    /// let rate = Rate { limit: 5, per_milliseconds: 1000, burst: 2 };
    /// let limiter = Limiter::new(100, rate)?;
    /// _ = limiter.take_at("alice", 2, 0);
    /// limiter.reset("alice");
    /// assert_eq!(limiter.take_at("alice", 2, 0), Allowed { remaining: 0 });
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn reset(&self, key: impl AsRef<[u8]>) {
        let view = self.view();
        view.reset(view.hash(key.as_ref()));
    }

    /// Forgets every key, every reservation and every time that the limiter has seen, so that
    /// it is as good as new. The rate stays as it was last set. Call this to recover after a
    /// caller has passed a time far in the future. Takes time linear in the size.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let limiter = Limiter::new(100, Rate::per_hour(10))?;
    /// _ = limiter.take("alice", 10);
    /// limiter.clear();
    /// assert_eq!(limiter.active_keys(), 0);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn clear(&self) {
        self.view().clear();
    }

    /// Counts the keys that are short of their whole burst. Compare the count with
    /// [`keys`](Self::keys) to see how full the limiter is. Takes time linear in the size.
    ///
    /// ```
    /// # use atomic_array::{*, Decision::*};
    /// let rate = Rate { limit: 5, per_milliseconds: 1000, burst: 2 };
    /// let limiter = Limiter::new(100, rate)?;
    /// assert_eq!(limiter.active_keys(), 0);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn active_keys(&self) -> u64 {
        self.active_keys_at(self.now())
    }

    /// Works like [`active_keys`](Self::active_keys), at a time in microseconds since 1970.
    ///
    /// ```
    /// # use atomic_array::{*, Decision::*};
    /// let rate = Rate { limit: 5, per_milliseconds: 1000, burst: 2 };
    /// let limiter = Limiter::new(100, rate)?;
    /// _ = limiter.take_at("alice", 1, 0);
    /// assert_eq!(limiter.active_keys_at(199_999), 1);
    /// assert_eq!(limiter.active_keys_at(200_000), 0);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn active_keys_at(&self, microseconds: u64) -> u64 {
        self.view().active_keys(microseconds)
    }

    /// The time of the latest grant or change of rate, in microseconds since 1970 and to within
    /// a millisecond. It is `None` for a new or cleared limiter. A time far in the future shows
    /// that some caller passed a wrong one, and [`clear`](Self::clear) is the cure.
    ///
    /// ```
    /// # use atomic_array::*;
    /// let limiter = Limiter::new(100, Rate::per_hour(10))?;
    /// assert_eq!(limiter.latest_time(), None);
    /// _ = limiter.at(5_000_000).attempt("alice", 1);
    /// assert_eq!(limiter.latest_time(), Some(5_000_000));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn latest_time(&self) -> Option<u64> {
        self.view().latest_time()
    }

    /// The limiter's time by the wall clock, which allows for any step back of that clock.
    fn now(&self) -> u64 {
        self.view().time(Clock::Wall(now))
    }

    #[inline]
    pub(super) fn view(&self) -> View<'_> {
        View::reopen(self.raw.cells()).with_rate_bits(self.rate_bits)
    }
}

impl fmt::Debug for Limiter {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Limiter")
            .field("keys", &self.keys())
            .field("rate", &self.rate())
            .finish_non_exhaustive()
    }
}
