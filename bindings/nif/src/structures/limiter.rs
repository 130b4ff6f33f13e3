//! The limiter. A handle's own rate comes as the core's bits, and a negative time means the wall clock.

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

#[inline(always)]
fn read<'a>(call: &Call<'a>) -> Result<Limiter<'a>, Stop> {
    Ok(Limiter::reopen(subject(call)?.cells()))
}

/// The limiter with the rate at `position`.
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

#[inline(always)]
fn read_clock(term: Term<'_>) -> Result<Clock<impl Fn() -> u64 + Copy + use<>>, Stop> {
    let time = integer::wide(term)?.min(u64::MAX.into());
    Ok(Clock::given_or(time.try_into().ok(), wall_clock))
}

pub fn read_rate([limit, period, burst]: [Term<'_>; 3]) -> Rate {
    Rate {
        limit: read_size(limit),
        per_milliseconds: read_size(period),
        burst: read_size(burst),
    }
}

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

/// Switches the rate in the first stage, and converts the keys in the second.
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

fn with_rate<'a>(call: &Call<'a>) -> Reply<'a> {
    match read(call)?.with_rate(read_rate([1, 2, 3].map(|at| call.argument(at)))) {
        Ok(limiter) => call.ok(limiter.rate_bits()),
        Err(error) => call.error(rate_error(call, error)?),
    }
}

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

fn clear<'a>(job: &mut Job<'_, 'a>) -> Reply<'a> {
    let limiter = read(job.call)?;
    job.slices(limiter.cells().size(), 4 * cost::WRITE, |_, range| {
        limiter.clear_part(range);
        Ok(())
    })?;
    Ok(job.call.encode(nil()))
}

fn active_keys<'a>(job: &mut Job<'_, 'a>) -> Reply<'a> {
    let limiter = read(job.call)?;
    let time = limiter.time(read_clock(job.call.argument(1))?);
    job.slices(limiter.cells().size(), cost::READ, |work, range| {
        work.total += limiter.active_keys_in(time, range);
        Ok(())
    })?;
    Ok(job.call.encode(job.work.total))
}
