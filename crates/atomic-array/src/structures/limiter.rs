use std::fmt;
use std::hash::{BuildHasher, RandomState};

use atomic_array_core::limiter::{Clock, Decision, Limiter as View, Rate, RateError};
use atomic_array_core::structure::{Kind, StructureError};

use super::clock::now;
use super::storage::allocate;
use crate::array::AtomicArray;
use crate::integer::Integer;
use crate::raw::array::RawArray;

/// A rate limiter by key, in a fixed number of cells. No key gets more than
/// its burst plus its rate; a collision or a full table can only deny.
///
/// This is a handle: a clone is cheap and refers to the same cells. Methods
/// that take a key are linear in its length.
///
/// ```
/// # use atomic_array::{*, Decision::*};
/// let rate = Rate { limit: 5, per_milliseconds: 1000, burst: 2 };
/// let limiter = Limiter::new(100, rate)?;
/// assert_eq!(limiter.take("alice", 1), Allowed { remaining: 1 });
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Limiter {
    raw: RawArray,
    /// This handle's own rate, as the core packs it.
    rate_bits: u64,
}

impl Limiter {
    /// The cells that [`lay_over`](Self::lay_over) needs: about 3.2 for each key.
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

    /// A limiter with room for `keys` active at once. A key is active until it
    /// has its whole burst again. At most linear in the size.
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

    /// Lays a limiter over a zeroed array, or checks that the one which is there was
    /// made with these parameters. Any number of processes may race to do so. At most
    /// linear in the size.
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

    /// The limiter that was laid over `array`, whatever its parameters.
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

    /// The array beneath, header included.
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

    /// How many active keys there is room for.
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

    /// The rate of each key. After a change it may be an equivalent of what was set.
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
    /// Each key keeps the tokens that it has spent, and regains them at the new rate. Linear in
    /// the size. If you give the limiter your own times, call this through [`at`](Self::at).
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

    /// A handle to the same table with a rate of its own. It is for keys that always keep that
    /// one rate, because a key has a single debt whichever handle it is used through. If a key's
    /// rate changes, [`reset`](Self::reset) the key. For plans that customers move between, and
    /// for two windows on one key, make a limiter for each.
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

    /// Takes `cost` tokens from `key` if it has them, by the wall clock.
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

    /// As [`take`](Self::take), at a time in microseconds since 1970. That is taken at its
    /// word, so a late one may be denied.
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

    /// As [`take`](Self::take), for one limit over all callers. It uses the empty key.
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

    /// As [`take_at`](Self::take_at), with the empty key.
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

    /// What [`take`](Self::take) would answer. It changes nothing.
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

    /// What [`take_at`](Self::take_at) would answer. It changes nothing.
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

    /// Gives `key` its whole burst back.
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

    /// Resets every key. Linear in the size.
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

    /// How many keys are short of their whole burst. Linear in the size.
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

    /// As [`active_keys`](Self::active_keys), at a time in microseconds since 1970.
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

    /// The time of the latest grant in microseconds since 1970, to within a millisecond. It is
    /// `None` for a new or cleared limiter. A time far in the future shows that some caller gave
    /// a wrong one, which [`clear`](Self::clear) cures.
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
