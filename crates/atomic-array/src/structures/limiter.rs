use std::fmt;
use std::hash::{BuildHasher, RandomState};

use atomic_array_core::limiter::{Decision, Limiter as View, Rate};
use atomic_array_core::structure::{Kind, StructureError};

use super::clock::now;
use super::storage::allocate;
use crate::array::AtomicArray;
use crate::integer::Integer;
use crate::raw::array::RawArray;

/// A doc example on a limiter of 5 a second, with a burst of 2.
macro_rules! limiter_example {
    ($($line:literal),+) => {
        concat!(
            "```\n# use atomic_array::{*, Decision::*};\n",
            "let rate = Rate { limit: 5, per_milliseconds: 1000, burst: 2 };\n",
            "let limiter = Limiter::new(100, rate)?;\n",
            $($line, "\n",)+ "# Ok::<(), Box<dyn std::error::Error>>(())\n```"
        )
    };
}

/// A rate limiter by key, in a fixed number of cells. No key gets more than
/// its burst plus its rate; a collision or a full table can only deny.
///
/// This is a handle: a clone is cheap and refers to the same cells. Methods
/// that take a key are linear in its length.
///
#[doc = limiter_example!("assert_eq!(limiter.take(\"alice\", 1), Allowed { remaining: 1 });")]
#[derive(Clone)]
pub struct Limiter {
    raw: RawArray,
}

impl Limiter {
    /// The cells that [`lay_over`](Self::lay_over) needs: about 3.2 for each key.
    ///
    #[doc = limiter_example!("assert_eq!(Limiter::size_for(100, rate)?, limiter.array().size());")]
    pub fn size_for(keys: u64, rate: Rate) -> Result<usize, StructureError> {
        View::size_for(keys, rate)
    }

    /// A limiter with room for `keys` active at once. A key is active until it
    /// has its whole burst again. At most linear in the size.
    ///
    #[doc = limiter_example!("assert_eq!(Limiter::new(0, rate).err(), Some(StructureError::Invalid(Parameter::Keys)));")]
    pub fn new(keys: u64, rate: Rate) -> Result<Self, StructureError> {
        let array = AtomicArray::from(allocate(Kind::Limiter, Self::size_for(keys, rate)?)?);
        Self::lay_over(&array, keys, rate)
    }

    /// Lays a limiter over a zeroed array, or checks the one that is there. Any
    /// number of processes may race to do so. At most linear in the size.
    ///
    #[doc = limiter_example!("let array = AtomicArray::<u64>::new(Limiter::size_for(100, rate)?)?;", "let shared = Limiter::lay_over(&array, 100, rate)?;")]
    pub fn lay_over<T: Integer>(
        array: &AtomicArray<T>,
        keys: u64,
        rate: Rate,
    ) -> Result<Self, StructureError> {
        let seed = RandomState::new().hash_one(0);
        View::lay_over(array.raw.cells(), keys, rate, seed)?;
        let raw = array.raw.clone();
        Ok(Self { raw })
    }

    /// The limiter that was laid over `array`, whatever its parameters.
    ///
    #[doc = limiter_example!("assert_eq!(Limiter::open(&limiter.array())?.rate(), rate);")]
    pub fn open<T: Integer>(array: &AtomicArray<T>) -> Result<Self, StructureError> {
        View::open(array.raw.cells())?;
        let raw = array.raw.clone();
        Ok(Self { raw })
    }

    /// The array beneath, header included.
    ///
    #[doc = limiter_example!("assert_eq!(limiter.array().size(), 336);")]
    pub fn array(&self) -> AtomicArray<u64> {
        self.raw.clone().into()
    }

    /// How many active keys there is room for.
    ///
    #[doc = limiter_example!("assert_eq!(limiter.keys(), 100);")]
    pub fn keys(&self) -> u64 {
        self.view().keys()
    }

    /// The rate of each key.
    ///
    #[doc = limiter_example!("assert_eq!(limiter.rate().burst, 2);")]
    pub fn rate(&self) -> Rate {
        self.view().rate()
    }

    /// Takes `cost` tokens from `key` if it has them, by the wall clock.
    ///
    #[doc = limiter_example!("assert_eq!(limiter.take(\"alice\", 3), Impossible);")]
    #[inline]
    pub fn take(&self, key: impl AsRef<[u8]>, cost: u64) -> Decision {
        let view = self.view();
        view.take_by(view.hash(key.as_ref()), cost, now)
    }

    /// As [`take`](Self::take), at a time in microseconds since 1970.
    ///
    #[doc = limiter_example!("assert_eq!(limiter.take_at(\"alice\", 2, 0), Allowed { remaining: 0 });", "assert_eq!(limiter.take_at(\"alice\", 1, 0), Denied { retry_after_milliseconds: 200 });")]
    #[inline]
    pub fn take_at(&self, key: impl AsRef<[u8]>, cost: u64, microseconds: u64) -> Decision {
        let view = self.view();
        view.take(view.hash(key.as_ref()), cost, microseconds)
    }

    /// As [`take`](Self::take), for one limit over all callers. It uses the empty key.
    ///
    #[doc = limiter_example!("assert_eq!(limiter.take_unkeyed(1), Allowed { remaining: 1 });")]
    #[inline]
    pub fn take_unkeyed(&self, cost: u64) -> Decision {
        self.take("", cost)
    }

    /// As [`take_at`](Self::take_at), with the empty key.
    ///
    #[doc = limiter_example!("assert_eq!(limiter.take_unkeyed_at(1, 0), Allowed { remaining: 1 });")]
    #[inline]
    pub fn take_unkeyed_at(&self, cost: u64, microseconds: u64) -> Decision {
        self.take_at("", cost, microseconds)
    }

    /// What [`take`](Self::take) would answer. It takes nothing.
    ///
    #[doc = limiter_example!("assert_eq!(limiter.peek(\"alice\", 2), Allowed { remaining: 0 });", "assert_eq!(limiter.peek(\"alice\", 0), Allowed { remaining: 2 });")]
    pub fn peek(&self, key: impl AsRef<[u8]>, cost: u64) -> Decision {
        self.peek_at(key, cost, now())
    }

    /// What [`take_at`](Self::take_at) would answer. It takes nothing.
    ///
    #[doc = limiter_example!("assert_eq!(limiter.peek_at(\"alice\", 1, 0), Allowed { remaining: 1 });")]
    pub fn peek_at(&self, key: impl AsRef<[u8]>, cost: u64, microseconds: u64) -> Decision {
        let view = self.view();
        view.peek(view.hash(key.as_ref()), cost, microseconds)
    }

    /// Gives `key` its whole burst back.
    ///
    #[doc = limiter_example!("_ = limiter.take_at(\"alice\", 2, 0);", "limiter.reset(\"alice\");", "assert_eq!(limiter.take_at(\"alice\", 2, 0), Allowed { remaining: 0 });")]
    pub fn reset(&self, key: impl AsRef<[u8]>) {
        let view = self.view();
        view.reset(view.hash(key.as_ref()));
    }

    /// How many keys are short of their whole burst. Linear in the size.
    ///
    #[doc = limiter_example!("assert_eq!(limiter.active_keys(), 0);")]
    pub fn active_keys(&self) -> u64 {
        self.active_keys_at(now())
    }

    /// As [`active_keys`](Self::active_keys), at a time in microseconds since 1970.
    ///
    #[doc = limiter_example!("_ = limiter.take_at(\"alice\", 1, 0);", "assert_eq!(limiter.active_keys_at(199_999), 1);", "assert_eq!(limiter.active_keys_at(200_000), 0);")]
    pub fn active_keys_at(&self, microseconds: u64) -> u64 {
        self.view().active_keys(microseconds)
    }

    #[inline]
    fn view(&self) -> View<'_> {
        View::reopen(self.raw.cells())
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
