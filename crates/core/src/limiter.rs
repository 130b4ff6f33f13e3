//! A rate limiter by key, with one cell for each active key.
//!
//! # The algorithm
//!
//! The limiter uses the generic cell rate algorithm (GCRA), which gives the answers of a
//! token bucket from a single number for each key: its *theoretical arrival time* (TAT).
//! That is the time at which the key will have its whole burst again. The distance from now
//! to the TAT is the key's *debt*. Each token that a key takes adds one *emission interval*
//! to the debt, and a take is granted if the debt then fits within the time that a whole
//! burst needs to refill. The debt shrinks as time passes, so nothing has to refill it.
//!
//! For example, at 5 tokens a second with a burst of 2, the emission interval is 200 ms and
//! a key may owe 400 ms. A rested key takes 2 tokens at time 0, so its TAT is 400 ms. A take
//! at 50 ms would make its debt 350 + 200 = 550 ms. That is 150 ms too much, so the take is
//! denied, and the caller is told to retry in 150 ms.
//!
//! # The table
//!
//! After a header of 16 cells, the array is a set-associative table. A key's hash picks one
//! *set* of 16 *slots*. A slot is one cell, with a 16-bit tag of the key above a 48-bit TAT,
//! so a take is a single compare-and-swap. A slot whose TAT has passed says no more than an
//! empty one, so any key may reuse it, and the table never needs sweeping.
//!
//! Time is counted in *ticks*, which are chosen so that the first rate's emission interval
//! is a whole number of them. In the example a tick is a microsecond, and 48 bits wrap round
//! every 8.9 years. A slot that holds 400,000 could therefore mean 0.4 seconds after 1970, or
//! 8.9 years later, and so on. The header keeps a *horizon*, a time that no TAT is beyond,
//! and a slot means the latest of its possible times that is not beyond the horizon.
//!
//! | Module | Job |
//! | --- | --- |
//! | `rate`, `quota` | a rate as the user gives it, and in ticks |
//! | `clock`, `horizon` | the time of a call, and the meaning of a slot's 48 bits |
//! | `slot`, `set` | finding and claiming a key's slot |
//! | `take`, `give_back` | the operations on keys |
//! | `change`, `usage` | changing the rate while the table is in use |
//!
//! ```
//! use atomic_array_core::limiter::{Decision, Limiter, Rate};
//! # use atomic_array_core::{*, structure::*};
//! let rate = Rate { limit: 5, per_milliseconds: 1000, burst: 2 };
//! let memory: Vec<_> = (0..Limiter::size_for(100, rate)?).map(|_| 0.into()).collect();
//! let limiter = Limiter::lay_over(Cells::new(&memory, Signedness::Unsigned), 100, rate, 7)?;
//!
//! let key = limiter.hash(b"alice");
//! assert_eq!(limiter.take(key, 2, 0), Decision::Allowed { remaining: 0 });
//! assert_eq!(limiter.take(key, 1, 0), Decision::Denied { retry_after_milliseconds: 200 });
//! # Ok::<(), StructureError>(())
//! ```

mod answer;
mod change;
mod clock;
mod give_back;
mod horizon;
mod quota;
mod rate;
mod set;
mod slot;
mod take;
mod usage;

use core::ops::Range;

pub use answer::{Decision, Report, Verdict};
pub use change::RateChange;
pub use clock::Clock;
use clock::LATEST_READING;
use horizon::{Horizon, Window};
use quota::Quota;
pub use quota::RateError;
pub use rate::Rate;
use rate::Scale;
use set::SLOTS;
use slot::has_key;

use crate::Cells;
use crate::hash::xxh64;
use crate::structure::header::{self, Draft, checked_size, intact, read, require};
use crate::structure::{Kind, Parameter, StructureError};

// The header's fields, which never change. The three after the seed are the `Scale`.
const KEYS: usize = 2;
const LIMIT: usize = 3;
const PERIOD: usize = 4;
const BURST: usize = 5;
const SEED: usize = 6;
const TICKS_PER_TOKEN: usize = 7;
const TICKS: usize = 8;
const MICROSECONDS: usize = 9;
/// The cell for the packed quota that `set_rate` last wrote. It is zero until the first change.
const QUOTA: usize = 15;
const HEADER: usize = SLOTS;

/// The average number of active keys in a set, when the table holds all that it was made
/// for. At this load about one new key in 14,000 finds its set full.
const KEYS_PER_SET: u64 = 5;

/// An array seen as a limiter. Keys are given as their [`hash`](Self::hash),
/// and times in microseconds since 1970.
#[derive(Clone, Copy, Debug)]
pub struct Limiter<'a> {
    cells: Cells<'a>,
    /// This view's own packed quota, or zero if the view follows the table's rate.
    own_quota: u64,
}

impl<'a> Limiter<'a> {
    /// The number of cells that a limiter needs for `keys` that are active at once.
    #[inline(always)]
    pub fn size_for(keys: u64, rate: Rate) -> Result<usize, StructureError> {
        require(keys > 0, Parameter::Keys)?;
        rate.check()?;
        let sets = keys.div_ceil(KEYS_PER_SET).min(1 << 32);
        checked_size(HEADER as u64 + sets * SLOTS as u64)
    }

    /// Lays a limiter over zeroed cells, or checks that the one which is there was
    /// made with these parameters. The `seed` should be random; the first caller's is
    /// kept. Linear in the size if the cells are zeroed.
    #[inline(always)]
    pub fn lay_over(
        cells: Cells<'a>,
        keys: u64,
        rate: Rate,
        seed: u64,
    ) -> Result<Self, StructureError> {
        let size = Self::size_for(keys, rate)?;
        let draft = Draft::begin(cells, Kind::Limiter, size, MICROSECONDS)?;
        draft.agree(KEYS, Parameter::Keys, keys)?;
        draft.agree(LIMIT, Parameter::Limit, rate.limit)?;
        draft.agree(PERIOD, Parameter::Period, rate.per_milliseconds)?;
        draft.agree(BURST, Parameter::Burst, rate.burst)?;
        let scale = rate.scale();
        draft.offer(SEED, seed.max(1));
        draft.offer(TICKS_PER_TOKEN, scale.per_token);
        draft.offer(TICKS, scale.ticks);
        draft.offer(MICROSECONDS, scale.microseconds);
        draft.seal()?;
        Self::open(cells)
    }

    /// The limiter that was laid over `cells`.
    #[inline(always)]
    pub fn open(cells: Cells<'a>) -> Result<Self, StructureError> {
        header::check(cells, Kind::Limiter, MICROSECONDS)?;
        let limiter = Self::reopen(cells);
        let rate = limiter.first_rate();
        intact(matches!(Self::size_for(limiter.keys(), rate), Ok(size) if size == cells.size()))?;
        intact(rate.scale() == limiter.scale())?;
        Ok(limiter)
    }

    /// As [`open`](Self::open) without the checks, for cells that have passed
    /// them. On other cells the answers mean nothing, but nothing panics.
    #[inline(always)]
    pub const fn reopen(cells: Cells<'a>) -> Self {
        Self {
            cells,
            own_quota: 0,
        }
    }

    /// The whole array, header included.
    #[inline(always)]
    pub const fn cells(self) -> Cells<'a> {
        self.cells
    }

    /// How many active keys there is room for.
    #[inline(always)]
    pub fn keys(self) -> u64 {
        read(self.cells, KEYS)
    }

    /// The rate of each key. A rate that was set after the limiter was made is stored in
    /// ticks, so it may come back in other terms, such as 60 a minute for 1 a second.
    #[inline(always)]
    pub fn rate(self) -> Rate {
        match self.quota() {
            quota if quota == self.first_quota() => self.first_rate(),
            quota => quota.rate(self.scale(), read(self.cells, PERIOD)),
        }
    }

    /// The same table, at a rate of this view's own. A key has one debt whichever view it is
    /// used through, so each key should keep to one rate.
    #[inline(always)]
    pub fn with_rate(self, rate: Rate) -> Result<Self, RateError> {
        Ok(self.with_rate_bits(self.quota_for(rate)?.pack()))
    }

    /// This view's own rate as one number, or zero if it has none. A handle that cannot keep a
    /// view keeps this, and passes it to [`with_rate_bits`](Self::with_rate_bits). The number is
    /// below 2^53, unless a token costs a fraction of a tick, in which case its top bit is set.
    #[inline(always)]
    pub const fn rate_bits(self) -> u64 {
        self.own_quota
    }

    /// The view that gave these [`rate_bits`](Self::rate_bits).
    #[inline(always)]
    #[must_use]
    pub const fn with_rate_bits(self, quota: u64) -> Self {
        Self {
            own_quota: quota,
            ..self
        }
    }

    /// The rate with which to finish a header whose creator died half way. It has each
    /// parameter that the creator wrote, and takes the others from `rate`.
    pub fn begun_rate_or(self, rate: Rate) -> Rate {
        let begun = self.first_rate();
        let or = |held, own| if held == 0 { own } else { held };
        Rate {
            limit: or(begun.limit, rate.limit),
            per_milliseconds: or(begun.per_milliseconds, rate.per_milliseconds),
            burst: or(begun.burst, rate.burst),
        }
    }

    /// The seed with which keys are hashed.
    #[inline(always)]
    pub fn seed(self) -> u64 {
        read(self.cells, SEED)
    }

    /// The hash that stands for `key` in the other methods. Linear in the key's length.
    #[inline(always)]
    pub fn hash(self, key: &[u8]) -> u64 {
        xxh64(key, self.seed())
    }

    /// The time of the latest grant or change of rate, to within a millisecond. It is `None` if
    /// there has been no grant since the table was made or cleared. After the wall clock has
    /// stepped back, the result is still by the wall clock.
    pub fn latest_time(self) -> Option<u64> {
        let latest = Horizon::read(self.cells, self.first_quota()).latest();
        (latest > 0).then(|| latest.saturating_sub(clock::offset(self.cells)))
    }

    /// Reads `clock`, for the methods that take their time as a number. It changes no cell.
    #[inline(always)]
    pub fn time(self, clock: Clock<impl Fn() -> u64>) -> u64 {
        clock.read(self.cells, false)
    }

    /// How many keys are short of their whole burst at the time `now`. Linear
    /// in the size.
    #[inline(always)]
    pub fn active_keys(self, now: u64) -> u64 {
        self.active_keys_in(now, 0..usize::MAX)
    }

    /// How many active keys have their slots in this range of the array's cells.
    #[inline(always)]
    pub fn active_keys_in(self, now: u64, part: Range<usize>) -> u64 {
        let (window, mut active) = (self.window(now.min(LATEST_READING)), 0);
        for slot in self.slots(part).values() {
            active += u64::from(has_key(slot) && window.debt(slot) > 0);
        }
        active
    }

    /// The slots within a range of the array's cells.
    #[inline(always)]
    fn slots(self, part: Range<usize>) -> Cells<'a> {
        let start = part.start.max(HEADER);
        self.cells.window(start, part.end.saturating_sub(start))
    }

    /// The window at the time `now`. It is valid for slots that were read before this call,
    /// because a writer extends the horizon before it writes its slot.
    #[inline(always)]
    fn window(self, now: u64) -> Window {
        Horizon::read(self.cells, self.first_quota()).window(now, self.scale())
    }

    #[inline(always)]
    fn scale(self) -> Scale {
        Scale {
            per_token: read(self.cells, TICKS_PER_TOKEN),
            ticks: read(self.cells, TICKS),
            microseconds: read(self.cells, MICROSECONDS),
        }
    }

    /// The rate that the table was made with.
    #[inline(always)]
    fn first_rate(self) -> Rate {
        Rate {
            limit: read(self.cells, LIMIT),
            per_milliseconds: read(self.cells, PERIOD),
            burst: read(self.cells, BURST),
        }
    }

    #[inline(always)]
    fn first_quota(self) -> Quota {
        Quota::whole(read(self.cells, TICKS_PER_TOKEN), read(self.cells, BURST))
    }

    #[inline(always)]
    fn quota(self) -> Quota {
        self.quota_or(self.first_quota())
    }

    /// The quota of the views that have none of their own.
    #[inline(always)]
    fn table_quota(self) -> Quota {
        Quota::unpack_or(read(self.cells, QUOTA), self.first_quota())
    }

    /// The quota in force: the view's own, or else the one that was last set for the table,
    /// or else `first`, which the table was made with.
    #[inline(always)]
    fn quota_or(self, first: Quota) -> Quota {
        match self.own_quota {
            0 => Quota::unpack_or(read(self.cells, QUOTA), first),
            own => Quota::unpack(own),
        }
    }

    #[inline(always)]
    fn quota_for(self, rate: Rate) -> Result<Quota, RateError> {
        if rate == self.first_rate() {
            return Ok(self.first_quota());
        }
        Quota::of(rate, self.scale())
    }
}
