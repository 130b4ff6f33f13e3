//! The limiter.

use atomic_array::Decision;
use atomic_array::raw::core::limiter::Limiter;
use atomic_array::raw::wall_clock;
use rustler::Term;

use super::{atoms, key};
use crate::array::subject;
use crate::call::{Call, Reply, Stop, Table, cost, nifs};
use crate::integer;
use crate::job::{self, Job};

pub const FUNCTIONS: Table = nifs! {
    c"limiter_decide" / 5 => decide,
    c"limiter_reset_nif" / 2 => reset,
    c"limiter_active_keys" / 2 => |call| job::run(call, active_keys),
};

/// The limiter and the hash of the key, which are the first two arguments.
#[inline(always)]
fn locate<'a>(call: &Call<'a>) -> Result<(Limiter<'a>, u64), Stop> {
    let limiter = Limiter::reopen(subject(call)?.cells());
    Ok((limiter, key::hash(call, call.argument(1), limiter.seed())?))
}

#[inline(always)]
fn read_time(term: Term<'_>) -> Result<u64, Stop> {
    Ok(integer::wide(term)?.clamp(0, u64::MAX.into()) as u64)
}

#[inline(always)]
fn decide<'a>(call: &Call<'a>) -> Reply<'a> {
    let (limiter, hash) = locate(call)?;
    let (cost, time) = (integer::bit_index(call.argument(2)), call.argument(3));
    let decision = match (atoms::take() == call.argument(4), atoms::now() == time) {
        (true, true) => limiter.take_by(hash, cost, wall_clock),
        (true, false) => limiter.take(hash, cost, read_time(time)?),
        (false, true) => limiter.peek(hash, cost, wall_clock()),
        (false, false) => limiter.peek(hash, cost, read_time(time)?),
    };
    Ok(match decision {
        Decision::Allowed { remaining } => call.pair(atoms::allowed(), remaining),
        Decision::Denied {
            retry_after_milliseconds,
        } => call.pair(atoms::denied(), retry_after_milliseconds),
        Decision::Impossible => call.encode(atoms::impossible()),
    })
}

fn reset<'a>(call: &Call<'a>) -> Reply<'a> {
    let (limiter, hash) = locate(call)?;
    limiter.reset(hash);
    Ok(call.encode(crate::atoms::nil()))
}

fn active_keys<'a>(job: &mut Job<'_, 'a>) -> Reply<'a> {
    let cells = subject(job.call)?.cells();
    let time = read_time(job.call.argument(1))?;
    job.slices(cells.size(), cost::READ, |work, range| {
        work.total += Limiter::reopen(cells).active_keys_in(time, range);
        Ok(())
    })?;
    Ok(job.call.encode(job.work.total))
}
