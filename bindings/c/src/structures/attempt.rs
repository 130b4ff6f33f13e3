//! The limiter's main calls. Each takes a time, which is AARRAY_NOW for the wall clock.

use std::ffi::c_void;

use atomic_array::{Limiter, LimiterAt, Report, Verdict};

use super::call::{ask, bytes};
use super::limiter::{aarray_limiter, given_time, rate, tokens};
use crate::buffer;
use crate::call::{Outcome, guard, required};
use crate::output::{Aliased, Output};
use crate::status::aarray_status;

/// How an attempt ended: AARRAY_GRANTED, AARRAY_OVER_LIMIT, AARRAY_NO_ROOM or
/// AARRAY_TOO_COSTLY.
pub type aarray_report_verdict = u32;
/// The key got the tokens.
pub const AARRAY_GRANTED: aarray_report_verdict = 0;
/// The key is short of tokens.
pub const AARRAY_OVER_LIMIT: aarray_report_verdict = 1;
/// The table has no room for the key, because active keys hold every slot that it could
/// use. If this is common, make a limiter for more keys.
pub const AARRAY_NO_ROOM: aarray_report_verdict = 2;
/// The cost is negative or above the burst, so no wait helps.
pub const AARRAY_TOO_COSTLY: aarray_report_verdict = 3;

/// A limiter's full answer, with the numbers that the headers of an HTTP response need.
/// A denial is not an error, so a function that writes a report returns AARRAY_OK
/// whatever the verdict.
#[repr(C)]
pub struct aarray_report {
    /// How the attempt ended. Only AARRAY_GRANTED takes anything.
    pub verdict: aarray_report_verdict,
    /// The whole tokens that the key has now.
    pub remaining: u64,
    /// The shortest wait after which a denied call is granted, unless other callers
    /// take first. For a reservation that was granted, the wait until it is due.
    /// Otherwise 0.
    pub retry_after_microseconds: u64,
    /// The wait until the key has its whole burst again.
    pub reset_after_microseconds: u64,
}

/// One of the limits that aarray_limiter_attempt_all takes from.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct aarray_take {
    /// The limiter to take from.
    pub limiter: *const aarray_limiter,
    /// The key's bytes. The pointer may be null only if `length` is 0.
    pub key: *const c_void,
    /// The number of bytes in the key.
    pub length: usize,
    /// The tokens to take.
    pub cost: i64,
}

impl From<Report> for aarray_report {
    #[inline]
    fn from(report: Report) -> Self {
        Self {
            verdict: match report.verdict {
                Verdict::Granted => AARRAY_GRANTED,
                Verdict::OverLimit => AARRAY_OVER_LIMIT,
                Verdict::NoRoom => AARRAY_NO_ROOM,
                Verdict::TooCostly => AARRAY_TOO_COSTLY,
            },
            remaining: report.remaining,
            retry_after_microseconds: report.retry_after_microseconds,
            reset_after_microseconds: report.reset_after_microseconds,
        }
    }
}

/// The limiter at a caller's time, or by the wall clock for AARRAY_NOW.
#[inline]
fn at(limiter: &aarray_limiter, microseconds: i64) -> LimiterAt<'_> {
    match given_time(microseconds) {
        Some(time) => limiter.0.at(time),
        None => (&limiter.0).into(),
    }
}

/// Takes `cost` tokens from a key if it has them, and otherwise takes nothing. The
/// report says which happened. A cost of 0 is always granted and changes nothing, so it
/// shows what the key holds.
///
/// Pass AARRAY_NOW as `microseconds` to use the wall clock. For a time of your own, see
/// aarray_limiter_take_at.
///
/// Example: `aarray_limiter_attempt(limiter, "alice", 5, 1, AARRAY_NOW, &report);`
#[unsafe(no_mangle)]
pub unsafe extern "C" fn aarray_limiter_attempt(
    limiter: Option<&aarray_limiter>,
    key: *const c_void,
    length: usize,
    cost: i64,
    microseconds: i64,
    report: *mut aarray_report,
) -> aarray_status {
    // SAFETY: the header makes the same demands of this function's caller.
    unsafe { aarray_limiter_reserve(limiter, key, length, cost, 0, microseconds, report) }
}

/// Books tokens for a caller that would rather wait than be denied. If the key will
/// have the tokens `within_microseconds`, this takes them now, and you must sleep for
/// the report's retry_after_microseconds before using them. Callers are served in
/// order, whatever their costs. `microseconds` is AARRAY_NOW or a time, as in
/// aarray_limiter_attempt.
///
/// A refund does not cancel a reservation. If later reservations are waiting, the next
/// caller may be given a time that one of them already has.
///
/// Example: `aarray_limiter_reserve(limiter, "alice", 5, 1, 500000, AARRAY_NOW, &report);`
#[unsafe(no_mangle)]
pub unsafe extern "C" fn aarray_limiter_reserve(
    limiter: Option<&aarray_limiter>,
    key: *const c_void,
    length: usize,
    cost: i64,
    within_microseconds: u64,
    microseconds: i64,
    report: *mut aarray_report,
) -> aarray_status {
    // SAFETY: the header asks the caller for a variable.
    let report = unsafe { Aliased::new(report) };
    ask(limiter, report, |limiter| {
        // SAFETY: the header asks the caller for a buffer of that length.
        let key = unsafe { bytes(key, length) }?;
        Ok(at(limiter, microseconds)
            .reserve_report(key, tokens(cost), within_microseconds)
            .into())
    })
}

/// Gives `cost` tokens back to a key, but never more than its whole burst. A cost below
/// 1 gives nothing. `microseconds` is AARRAY_NOW or a time, as in
/// aarray_limiter_attempt.
///
/// A refund does not cancel a reservation. If later reservations are waiting, the next
/// caller may be given a time that one of them already has.
///
/// Example: `aarray_limiter_refund(limiter, "alice", 5, 1, AARRAY_NOW);`
#[unsafe(no_mangle)]
pub unsafe extern "C" fn aarray_limiter_refund(
    limiter: Option<&aarray_limiter>,
    key: *const c_void,
    length: usize,
    cost: i64,
    microseconds: i64,
) -> aarray_status {
    guard(|| {
        // SAFETY: the header asks the caller for a buffer of that length.
        let key = unsafe { bytes(key, length) }?;
        at(required(limiter)?, microseconds).refund(key, tokens(cost.max(0)));
        Ok(())
    })
}

/// Works like aarray_limiter_set_rate, for a limiter to which you pass your own times.
/// Each key keeps the tokens that it has spent as of `microseconds`.
///
/// Example: `aarray_limiter_set_rate_at(limiter, 4, 1000, 2, 1800000000000000);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_limiter_set_rate_at(
    limiter: Option<&aarray_limiter>,
    limit: u64,
    per_milliseconds: u64,
    burst: u64,
    microseconds: i64,
) -> aarray_status {
    let rate = rate(limit, per_milliseconds, burst);
    guard(|| Ok(at(required(limiter)?, microseconds).set_rate(rate)?))
}

/// Takes from several limits for one request: from all of them, or from none.
///
/// The limits are tried in order. At the first denial, the tokens that were already
/// taken are refunded. Until that refund, other callers may be denied for lack of those
/// tokens.
///
/// If any limit denies, the report is that of the limit with the longest wait.
/// Otherwise it is the report with the fewest tokens remaining, or the first of those.
/// An empty list is granted, and its report's numbers are zero.
///
/// Example: `aarray_take takes[] = {{limiter, "bob", 3, 1}}; aarray_limiter_attempt_all(takes, 1, AARRAY_NOW, &report);`
#[unsafe(no_mangle)]
pub unsafe extern "C" fn aarray_limiter_attempt_all(
    takes: *const aarray_take,
    count: usize,
    microseconds: i64,
    report: *mut aarray_report,
) -> aarray_status {
    let read = |take: aarray_take| -> Outcome<_> {
        // SAFETY: the header asks the caller for a limiter, and a buffer of that length.
        let (limiter, key) = unsafe { (take.limiter.as_ref(), bytes(take.key, take.length)?) };
        Ok((at(required(limiter)?, microseconds), key, tokens(take.cost)))
    };
    guard(|| {
        // SAFETY: the header asks the caller for a buffer of that length, and a variable.
        let (takes, report) =
            unsafe { (buffer::input(takes, count)?.map(read), Aliased::new(report)) };
        takes.clone().try_for_each(|take| take.map(drop))?;
        report.writer()?(Limiter::attempt_all(takes.filter_map(Result::ok)).into());
        Ok(())
    })
}
