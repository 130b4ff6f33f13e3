//! The rate limiter's handle, and its calls that give a short answer. The calls that
//! give a full report are in `attempt.rs`.

use std::ffi::c_void;
use std::mem::MaybeUninit;

use atomic_array::{Decision, Limiter, Rate};

use super::call::{ask, bytes, make, share};
use crate::call::{create, guard, required};
use crate::handle::aarray;
use crate::output::{Aliased, Output};
use crate::status::aarray_status;

/// A rate limiter by key, which any number of threads and processes can use at once.
/// Each key holds up to `burst` tokens, and regains `limit` of them, evenly, in every
/// period. The main call is aarray_limiter_attempt.
///
/// A key is "active" from the time that it takes a token until it has its whole burst
/// again. Only active keys take up room, so the table never grows. A full table, or two
/// keys that hash alike, can cause a denial but never an extra grant. A function that
/// takes a key takes time linear in the key's length.
pub struct aarray_limiter(pub(super) Limiter);

/// How a take or a peek ended: AARRAY_ALLOWED, AARRAY_DENIED or AARRAY_IMPOSSIBLE.
pub type aarray_verdict = u32;
/// The key had the tokens.
pub const AARRAY_ALLOWED: aarray_verdict = 0;
/// The key is short of tokens, or the table has no room for the key. Nothing was taken.
pub const AARRAY_DENIED: aarray_verdict = 1;
/// The cost is negative or above the burst, so no wait helps.
pub const AARRAY_IMPOSSIBLE: aarray_verdict = 2;

/// A limiter's short answer. A denial is not an error, so a function that writes a
/// decision returns AARRAY_OK whatever the verdict.
#[repr(C)]
pub struct aarray_decision {
    /// Whether the key had the tokens.
    pub verdict: aarray_verdict,
    /// If allowed, the whole tokens that the key has left. Otherwise 0.
    pub remaining: u64,
    /// If denied, the shortest wait after which the same call is allowed, unless other
    /// callers take first. Otherwise 0.
    pub retry_after_milliseconds: u64,
}

impl From<Decision> for aarray_decision {
    #[inline]
    fn from(decision: Decision) -> Self {
        let (verdict, remaining, retry_after_milliseconds) = match decision {
            Decision::Allowed { remaining } => (AARRAY_ALLOWED, remaining, 0),
            Decision::Denied {
                retry_after_milliseconds,
            } => (AARRAY_DENIED, 0, retry_after_milliseconds),
            Decision::Impossible => (AARRAY_IMPOSSIBLE, 0, 0),
        };
        Self {
            verdict,
            remaining,
            retry_after_milliseconds,
        }
    }
}

pub(super) fn rate(limit: u64, per_milliseconds: u64, burst: u64) -> Rate {
    Rate {
        limit,
        per_milliseconds,
        burst,
    }
}

/// Converts a cost for the library. A negative cost becomes a number above every burst,
/// so the library refuses it.
pub(super) fn tokens(cost: i64) -> u64 {
    cost.cast_unsigned()
}

/// The value of AARRAY_NOW. The header defines it as a macro, since C has no literal
/// for this value.
const NOW: i64 = i64::MIN;

/// A caller's time in microseconds since 1970, or `None` for the wall clock.
#[inline]
pub(super) fn given_time(microseconds: i64) -> Option<u64> {
    (microseconds != NOW).then_some(microseconds.max(0).cast_unsigned())
}

/// Gives the number of cells that aarray_limiter_lay_over needs, which is about 3.2 for
/// each key.
///
/// Example: `aarray_limiter_size_for(100, 5, 1000, 2, &count);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_limiter_size_for(
    keys: u64,
    limit: u64,
    per_milliseconds: u64,
    burst: u64,
    size: Option<&mut MaybeUninit<usize>>,
) -> aarray_status {
    guard(|| {
        let rate = rate(limit, per_milliseconds, burst);
        required(size)?.write(Limiter::size_for(keys, rate)?);
        Ok(())
    })
}

/// Makes a limiter in memory, with room for `keys` that are active at once. Each takes
/// about 26 bytes. A key holds up to `burst` tokens, and regains `limit` of them in
/// every `per_milliseconds`. Takes time linear in the size at most.
///
/// `burst` is from 1 to 2^40, and `per_milliseconds` from 1 to 10^12. `limit` is from 1
/// to 10^15, and at most 10^8 for each millisecond of the period.
///
/// Example: `aarray_limiter_new(100, 5, 1000, 2, &limiter);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_limiter_new(
    keys: u64,
    limit: u64,
    per_milliseconds: u64,
    burst: u64,
    limiter: Option<&mut MaybeUninit<*mut aarray_limiter>>,
) -> aarray_status {
    let rate = rate(limit, per_milliseconds, burst);
    make(limiter, || Ok(aarray_limiter(Limiter::new(keys, rate)?)))
}

/// Sets up a limiter in an array of zeros, which must have the size that
/// aarray_limiter_size_for gives. If the array already holds a limiter, this checks
/// that it was made with these parameters, so any number of processes may call it on
/// one array at once. The limiter keeps the cells alive, so you may free the array's
/// handle first. Takes time linear in the size at most.
///
/// Example: `aarray_limiter_array(limiter, &other); aarray_limiter_lay_over(other, 100, 5, 1000, 2, &limiter);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_limiter_lay_over(
    array: Option<&aarray>,
    keys: u64,
    limit: u64,
    per_milliseconds: u64,
    burst: u64,
    limiter: Option<&mut MaybeUninit<*mut aarray_limiter>>,
) -> aarray_status {
    let rate = rate(limit, per_milliseconds, burst);
    make(limiter, || {
        Ok(aarray_limiter(Limiter::lay_over(
            &share(array)?,
            keys,
            rate,
        )?))
    })
}

/// Opens the limiter that an array already holds, whatever its parameters. The limiter
/// keeps the cells alive, so you may free the array's handle first.
///
/// Example: `aarray_limiter_array(limiter, &other); aarray_limiter_open(other, &limiter);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_limiter_open(
    array: Option<&aarray>,
    limiter: Option<&mut MaybeUninit<*mut aarray_limiter>>,
) -> aarray_status {
    make(limiter, || {
        Ok(aarray_limiter(Limiter::open(&share(array)?)?))
    })
}

/// Gives a new handle to the array that stores the limiter, header included. Use it to
/// flush the limiter, and free it with aarray_free. Writing to its cells spoils the
/// limiter's answers.
///
/// Example: `aarray_limiter_array(limiter, &other);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_limiter_array(
    limiter: Option<&aarray_limiter>,
    array: Option<&mut MaybeUninit<*mut aarray>>,
) -> aarray_status {
    create(array, || Ok(required(limiter)?.0.array().into()))
}

/// Frees a limiter's handle, and also the cells if no other handle holds them. No other
/// call on this handle may be running. Null is allowed. Takes time linear in the size
/// at most.
///
/// Example: `aarray_limiter_free(limiter);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_limiter_free(limiter: Option<Box<aarray_limiter>>) {
    drop(limiter);
}

/// Gives the number of active keys that the limiter was made for, and the rate that
/// this handle applies. A rate that was set later may come back in other terms, such as
/// 60 a minute for 1 a second, and rounded down by up to 1%.
///
/// Example: `aarray_limiter_parameters(limiter, &value, &values[0], &values[1], &values[2]);`
#[unsafe(no_mangle)]
pub unsafe extern "C" fn aarray_limiter_parameters(
    limiter: Option<&aarray_limiter>,
    keys: *mut u64,
    limit: *mut u64,
    per_milliseconds: *mut u64,
    burst: *mut u64,
) -> aarray_status {
    // SAFETY: the header asks the caller for a variable.
    let [keys, limit, per_milliseconds, burst] =
        [keys, limit, per_milliseconds, burst].map(|output| unsafe { Aliased::new(output) });
    guard(|| {
        let limiter = &required(limiter)?.0;
        let rate = limiter.rate();
        let writers = (
            keys.writer()?,
            limit.writer()?,
            per_milliseconds.writer()?,
            burst.writer()?,
        );
        writers.0(limiter.keys());
        writers.1(rate.limit);
        writers.2(rate.per_milliseconds);
        writers.3(rate.burst);
        Ok(())
    })
}

/// Changes the rate for every process, and for every handle that has no rate of its
/// own. Takes time linear in the size.
///
/// Each key keeps the tokens that it has spent, and regains them at the new rate. A key
/// that has spent more than the new burst has none left, and waits only for its next
/// token. Reservations keep their due times. If aarray_limiter_with_rate has been used
/// on this table, lowering the rate may give each key up to one burst.
///
/// Any rate from a tenth to ten times the first is accepted with the same burst, and so
/// are most others. If you pass the limiter your own times, call
/// aarray_limiter_set_rate_at.
///
/// Example: `aarray_limiter_set_rate(limiter, 4, 1000, 2);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_limiter_set_rate(
    limiter: Option<&aarray_limiter>,
    limit: u64,
    per_milliseconds: u64,
    burst: u64,
) -> aarray_status {
    guard(|| {
        Ok(required(limiter)?
            .0
            .set_rate(rate(limit, per_milliseconds, burst))?)
    })
}

/// Stores in `handle` a new handle to the same table, with a rate of its own that
/// aarray_limiter_set_rate does not change. Free it with aarray_limiter_free.
///
/// Use it only for keys that always keep that one rate. The table stores one time for
/// each key, whichever handle is used, so a key that was spent at a slow rate stays
/// denied at a fast one. If a key's rate changes, call aarray_limiter_reset on the key.
/// Make one limiter for each tier of customers, and one for each window, such as a
/// second and an hour.
///
/// Example: `aarray_limiter *fast; aarray_limiter_with_rate(limiter, 50, 1000, 20, &fast);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_limiter_with_rate(
    limiter: Option<&aarray_limiter>,
    limit: u64,
    per_milliseconds: u64,
    burst: u64,
    handle: Option<&mut MaybeUninit<*mut aarray_limiter>>,
) -> aarray_status {
    let rate = rate(limit, per_milliseconds, burst);
    make(handle, || {
        Ok(aarray_limiter(required(limiter)?.0.with_rate(rate)?))
    })
}

/// Takes `cost` tokens from a key if it has them, by the wall clock. This is
/// aarray_limiter_attempt with a shorter answer.
///
/// Example: `aarray_limiter_take(limiter, "alice", 5, 1, &decision);`
#[unsafe(no_mangle)]
pub unsafe extern "C" fn aarray_limiter_take(
    limiter: Option<&aarray_limiter>,
    key: *const c_void,
    length: usize,
    cost: i64,
    decision: *mut aarray_decision,
) -> aarray_status {
    // SAFETY: the header asks the caller for a variable.
    let decision = unsafe { Aliased::new(decision) };
    ask(limiter, decision, |limiter| {
        // SAFETY: the header asks the caller for a buffer of that length.
        let key = unsafe { bytes(key, length) }?;
        Ok(limiter.0.take(key, tokens(cost)).into())
    })
}

/// Works like aarray_limiter_take, at a time in microseconds since 1970. Wherever a
/// function takes a time, AARRAY_NOW means the wall clock, and any other negative time
/// counts as 0.
///
/// A call with an old timestamp is judged as of that time, so it can be denied even
/// though the key has tokens now. A time far in the future, such as one in nanoseconds,
/// can spoil the answers for other keys until you call aarray_limiter_clear. Use either
/// your own times or the wall clock on one limiter, and not both.
///
/// Example: `aarray_limiter_take_at(limiter, "alice", 5, 1, 1800000000000000, &decision);`
#[unsafe(no_mangle)]
pub unsafe extern "C" fn aarray_limiter_take_at(
    limiter: Option<&aarray_limiter>,
    key: *const c_void,
    length: usize,
    cost: i64,
    microseconds: i64,
    decision: *mut aarray_decision,
) -> aarray_status {
    // SAFETY: the header asks the caller for a variable.
    let decision = unsafe { Aliased::new(decision) };
    ask(limiter, decision, |limiter| {
        // SAFETY: the header asks the caller for a buffer of that length.
        let key = unsafe { bytes(key, length) }?;
        let answer = match given_time(microseconds) {
            Some(time) => limiter.0.take_at(key, tokens(cost), time),
            None => limiter.0.take(key, tokens(cost)),
        };
        Ok(answer.into())
    })
}

/// Gives what aarray_limiter_take would answer, and changes nothing. With a cost of 0,
/// the answer has the tokens that the key holds.
///
/// Example: `aarray_limiter_peek(limiter, "alice", 5, 1, &decision);`
#[unsafe(no_mangle)]
pub unsafe extern "C" fn aarray_limiter_peek(
    limiter: Option<&aarray_limiter>,
    key: *const c_void,
    length: usize,
    cost: i64,
    decision: *mut aarray_decision,
) -> aarray_status {
    // SAFETY: the header asks the caller for a variable.
    let decision = unsafe { Aliased::new(decision) };
    ask(limiter, decision, |limiter| {
        // SAFETY: the header asks the caller for a buffer of that length.
        let key = unsafe { bytes(key, length) }?;
        Ok(limiter.0.peek(key, tokens(cost)).into())
    })
}

/// Gives what aarray_limiter_take_at would answer, and changes nothing.
///
/// Example: `aarray_limiter_peek_at(limiter, "alice", 5, 1, 1800000000000000, &decision);`
#[unsafe(no_mangle)]
pub unsafe extern "C" fn aarray_limiter_peek_at(
    limiter: Option<&aarray_limiter>,
    key: *const c_void,
    length: usize,
    cost: i64,
    microseconds: i64,
    decision: *mut aarray_decision,
) -> aarray_status {
    // SAFETY: the header asks the caller for a variable.
    let decision = unsafe { Aliased::new(decision) };
    ask(limiter, decision, |limiter| {
        // SAFETY: the header asks the caller for a buffer of that length.
        let key = unsafe { bytes(key, length) }?;
        let answer = match given_time(microseconds) {
            Some(time) => limiter.0.peek_at(key, tokens(cost), time),
            None => limiter.0.peek(key, tokens(cost)),
        };
        Ok(answer.into())
    })
}

/// Works like aarray_limiter_take, for one limit that all callers share. It uses the
/// empty key.
///
/// Example: `aarray_limiter_take_unkeyed(limiter, 1, &decision);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_limiter_take_unkeyed(
    limiter: Option<&aarray_limiter>,
    cost: i64,
    decision: Option<&mut MaybeUninit<aarray_decision>>,
) -> aarray_status {
    ask(limiter, decision, |limiter| {
        Ok(limiter.0.take_unkeyed(tokens(cost)).into())
    })
}

/// Works like aarray_limiter_take_at, with the empty key.
///
/// Example: `aarray_limiter_take_unkeyed_at(limiter, 1, 1800000000000000, &decision);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_limiter_take_unkeyed_at(
    limiter: Option<&aarray_limiter>,
    cost: i64,
    microseconds: i64,
    decision: Option<&mut MaybeUninit<aarray_decision>>,
) -> aarray_status {
    ask(limiter, decision, |limiter| {
        let answer = match given_time(microseconds) {
            Some(time) => limiter.0.take_unkeyed_at(tokens(cost), time),
            None => limiter.0.take_unkeyed(tokens(cost)),
        };
        Ok(answer.into())
    })
}

/// Gives a key its whole burst back. The limiter also forgets the key's reservations,
/// so it may give their times to other callers.
///
/// Example: `aarray_limiter_reset(limiter, "alice", 5);`
#[unsafe(no_mangle)]
pub unsafe extern "C" fn aarray_limiter_reset(
    limiter: Option<&aarray_limiter>,
    key: *const c_void,
    length: usize,
) -> aarray_status {
    guard(|| {
        // SAFETY: the header asks the caller for a buffer of that length.
        let key = unsafe { bytes(key, length) }?;
        required(limiter)?.0.reset(key);
        Ok(())
    })
}

/// Forgets every key, every reservation and every time that the limiter has seen, so
/// that it is as good as new. The rate stays as it was last set. Call this to recover
/// after a caller has passed a time far in the future. Takes time linear in the size.
///
/// Example: `aarray_limiter_clear(limiter);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_limiter_clear(limiter: Option<&aarray_limiter>) -> aarray_status {
    guard(|| {
        required(limiter)?.0.clear();
        Ok(())
    })
}

/// Gives the number of keys that are short of their whole burst, which shows how full
/// the limiter is. Takes time linear in the size.
///
/// Example: `aarray_limiter_active_keys(limiter, &value);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_limiter_active_keys(
    limiter: Option<&aarray_limiter>,
    count: Option<&mut MaybeUninit<u64>>,
) -> aarray_status {
    ask(limiter, count, |limiter| Ok(limiter.0.active_keys()))
}

/// Works like aarray_limiter_active_keys, at a time in microseconds since 1970.
///
/// Example: `aarray_limiter_active_keys_at(limiter, 1800000000000000, &value);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_limiter_active_keys_at(
    limiter: Option<&aarray_limiter>,
    microseconds: i64,
    count: Option<&mut MaybeUninit<u64>>,
) -> aarray_status {
    ask(limiter, count, |limiter| {
        Ok(match given_time(microseconds) {
            Some(time) => limiter.0.active_keys_at(time),
            None => limiter.0.active_keys(),
        })
    })
}
