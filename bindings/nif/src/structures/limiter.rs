//! The rate limiter's NIFs, which `limiter.gleam` calls.
//!
//! The first argument of each is the limiter's array. The rest of a Gleam handle comes as two
//! integers. *Rate bits* are the handle's own rate as the core packs it, or zero to follow the
//! table's rate. A *time* is in microseconds since 1970, or negative for the wall clock.
//!
//! The functions that visit every slot run as jobs, so that they can yield the scheduler.

use atomic_array::raw::core::limiter::{Clock, Limiter, RateChange};
use atomic_array::raw::wall_clock;
use atomic_array::{Decision, Rate, Verdict};
use rustler::Term;

use super::error::rate_error;
use super::{atoms, key};
use crate::array::{read_size, subject};
use crate::atoms::nil;
use crate::call::{Call, NifTable, Reply, Stop, cost, nifs};
use crate::integer;
use crate::job::{self, Job};

pub const FUNCTIONS: NifTable = nifs! {
    c"limiter_parameters" / 2 => parameters,
    c"limiter_set_rate" / 5 => |call| job::run(call, set_rate),
    c"limiter_with_rate" / 4 => with_rate,
    c"limiter_decide_nif" / 6 => decide,
    c"limiter_reserve_nif" / 7 => reserve,
    c"limiter_refund_nif" / 5 => refund,
    c"limiter_reset_nif" / 2 => reset,
    c"limiter_clear" / 1 => |call| job::run(call, clear),
    c"limiter_active_keys" / 2 => |call| job::run(call, active_keys),
};

/// The limiter in the first argument, at the table's rate.
#[inline(always)]
fn read<'a>(call: &Call<'a>) -> Result<Limiter<'a>, Stop> {
    Ok(Limiter::reopen(subject(call)?.cells()))
}

/// The limiter in the first argument, with the rate bits in the argument at `position`.
#[inline(always)]
fn read_with_rate<'a>(call: &Call<'a>, position: usize) -> Result<Limiter<'a>, Stop> {
    let bits = integer::unsigned(call.argument(position)).ok_or(Stop::BadArgument)?;
    Ok(read(call)?.with_rate_bits(bits))
}

/// The hash of the key, which is the second argument.
#[inline(always)]
fn hash(call: &Call<'_>, limiter: Limiter<'_>) -> Result<u64, Stop> {
    key::hash(call, call.argument(1), limiter.seed())
}

/// Reads a time. A negative time selects the wall clock.
#[inline(always)]
fn read_clock(term: Term<'_>) -> Result<Clock<impl Fn() -> u64 + Copy + use<>>, Stop> {
    let time = integer::wide(term)?.min(u64::MAX.into());
    Ok(Clock::given_or(time.try_into().ok(), wall_clock))
}

/// Reads a rate. A number that is out of range stays out of range, so that the core refuses it.
pub fn read_rate([limit, period, burst]: [Term<'_>; 3]) -> Rate {
    Rate {
        limit: read_size(limit),
        per_milliseconds: read_size(period),
        burst: read_size(burst),
    }
}

/// Takes the array and rate bits. Returns the number of keys, the limit, the period and the
/// burst.
fn parameters<'a>(call: &Call<'a>) -> Reply<'a> {
    let limiter = read_with_rate(call, 1)?;
    let rate = limiter.rate();
    Ok(call.encode((
        limiter.keys(),
        rate.limit,
        rate.per_milliseconds,
        rate.burst,
    )))
}

/// Takes the array, a limit, a period, a burst and a time. The job's first stage puts the rate
/// in force, and its second converts the keys. A refused rate is reported before either stage.
fn set_rate<'a>(job: &mut Job<'_, 'a>) -> Reply<'a> {
    let call = job.call;
    let (limiter, clock) = (read(call)?, read_clock(call.argument(4))?);
    let rate = read_rate([1, 2, 3].map(|at| call.argument(at)));
    if let Err(error) = limiter.with_rate(rate) {
        return call.error(rate_error(call, error)?);
    }
    job.stage(|work, _| {
        if let Ok(Some(change)) = limiter.begin_rate_change(rate, clock) {
            work.state = Some(Box::new(change));
        }
        Ok(true)
    })?;
    let state = job.work.state.as_ref();
    if let Some(&change) = state.and_then(|state| state.downcast_ref::<RateChange>()) {
        job.slices(limiter.cells().size(), 4 * cost::WRITE, |_, range| {
            limiter.convert_part(change, range);
            Ok(())
        })?;
    }
    call.ok(nil())
}

/// Takes the array, a limit, a period and a burst. Returns the rate bits for a handle.
fn with_rate<'a>(call: &Call<'a>) -> Reply<'a> {
    match read(call)?.with_rate(read_rate([1, 2, 3].map(|at| call.argument(at)))) {
        Ok(limiter) => call.ok(limiter.rate_bits()),
        Err(error) => call.error(rate_error(call, error)?),
    }
}

/// Takes the array, a key, a cost, a time, rate bits, and `true` to take the tokens or `false`
/// to only look. Returns a Gleam `Decision`.
#[inline(always)]
fn decide<'a>(call: &Call<'a>) -> Reply<'a> {
    let (limiter, clock) = (read_with_rate(call, 4)?, read_clock(call.argument(3))?);
    let (hash, cost) = (hash(call, limiter)?, integer::bit_index(call.argument(2)));
    let report = if rustler::types::atom::true_() == call.argument(5) {
        limiter.attempt(hash, cost, clock)
    } else {
        limiter.preview(hash, cost, clock)
    };
    Ok(match report.into() {
        Decision::Allowed { remaining } => call.pair(atoms::allowed(), remaining),
        Decision::Denied {
            retry_after_milliseconds,
        } => call.pair(atoms::denied(), retry_after_milliseconds),
        Decision::Impossible => call.encode(atoms::impossible()),
    })
}

/// Takes the array, a key, a cost, a time, rate bits, the longest wait in microseconds, and
/// `true` to take the tokens or `false` to only look. Returns a Gleam `Report`. Gleam's
/// `attempt` is this function with a longest wait of zero.
#[inline(always)]
fn reserve<'a>(call: &Call<'a>) -> Reply<'a> {
    let (limiter, clock) = (read_with_rate(call, 4)?, read_clock(call.argument(3))?);
    let (hash, cost) = (hash(call, limiter)?, integer::bit_index(call.argument(2)));
    let report = if rustler::types::atom::true_() == call.argument(6) {
        limiter.reserve(hash, cost, read_size(call.argument(5)), clock)
    } else {
        limiter.preview(hash, cost, clock)
    };
    let verdict = match report.verdict {
        Verdict::Granted => atoms::granted(),
        Verdict::OverLimit => atoms::over_limit(),
        Verdict::NoRoom => atoms::no_room(),
        Verdict::TooCostly => atoms::too_costly(),
    };
    Ok(call.tuple([
        call.encode(atoms::report()),
        call.encode(verdict),
        call.encode(report.remaining),
        call.encode(report.retry_after_microseconds),
        call.encode(report.reset_after_microseconds),
    ]))
}

/// Takes the array, a key, a cost, a time and rate bits.
fn refund<'a>(call: &Call<'a>) -> Reply<'a> {
    let (limiter, clock) = (read_with_rate(call, 4)?, read_clock(call.argument(3))?);
    limiter.refund(
        hash(call, limiter)?,
        read_size(call.argument(2)),
        limiter.time(clock),
    );
    Ok(call.encode(nil()))
}

fn reset<'a>(call: &Call<'a>) -> Reply<'a> {
    let limiter = read(call)?;
    limiter.reset(hash(call, limiter)?);
    Ok(call.encode(nil()))
}

/// Clears the cells in order, because the core resets the header along with the last of them.
fn clear<'a>(job: &mut Job<'_, 'a>) -> Reply<'a> {
    let limiter = read(job.call)?;
    job.slices(limiter.cells().size(), 4 * cost::WRITE, |_, range| {
        limiter.clear_part(range);
        Ok(())
    })?;
    Ok(job.call.encode(nil()))
}

/// Takes the array and a time. With the wall clock, each slice is counted as of the time at
/// which the job last resumed.
fn active_keys<'a>(job: &mut Job<'_, 'a>) -> Reply<'a> {
    let limiter = read(job.call)?;
    let time = limiter.time(read_clock(job.call.argument(1))?);
    job.slices(limiter.cells().size(), cost::READ, |work, range| {
        work.total += limiter.active_keys_in(time, range);
        Ok(())
    })?;
    Ok(job.call.encode(job.work.total))
}
