//! The histogram. It has at most 55,296 buckets, so one scan of them fits in a turn.

use atomic_array::raw::core::histogram::{Histogram, MAX_VALUE, is_percent};
use rustler::{Encoder, Term};

use super::atoms;
use super::error::refuse;
use crate::array::{self, subject};
use crate::atoms::nil;
use crate::call::{Call, NifTable, Reply, Stop, cost, nifs};
use crate::job::{self, Job};
use crate::{integer, list};

pub const FUNCTIONS: NifTable = nifs! {
    c"histogram_digits" / 1 => |call| Ok(call.encode(read(call, 0)?.digits())),
    c"histogram_record_nif" / 4 => record,
    c"histogram_record_all" / 2 => |call| job::run(call, record_all),
    c"histogram_clear" / 1 => |call| job::run(call, clear),
    c"histogram_count" / 1 => |call| Ok(call.encode(read_for_scan(call)?.count())),
    c"histogram_minimum" / 1 => |call| unless_empty(call, read_for_scan(call)?.minimum()),
    c"histogram_maximum" / 1 => |call| unless_empty(call, read_for_scan(call)?.maximum()),
    c"histogram_mean" / 1 => |call| unless_empty(call, read_for_scan(call)?.mean()),
    c"histogram_percentiles" / 2 => |call| job::run(call, percentiles),
    c"histogram_buckets" / 1 => |call| job::run(call, buckets),
    c"histogram_merge" / 2 => |call| job::run(call, |job| merge(job, false)),
    c"histogram_drain_into" / 2 => |call| job::run(call, |job| merge(job, true)),
};

/// The scan for percentiles cannot be paused, so a call with more percents than this moves
/// to a dirty scheduler.
const MAX_PERCENTS: usize = 10_001;

/// Returns the histogram in the argument at `position`. It refuses an array that is larger
/// than any histogram, because scanning that could block the scheduler.
fn read<'a>(call: &Call<'a>, position: usize) -> Result<Histogram<'a>, Stop> {
    let cells = array::read(call.argument(position))?.cells();
    match Histogram::size_for(3) {
        Ok(largest) if cells.size() <= largest => Ok(Histogram::reopen(cells)),
        _ => Err(Stop::BadArgument),
    }
}

/// Returns the histogram in the first argument, and charges the call for one scan of its
/// buckets.
fn read_for_scan<'a>(call: &Call<'a>) -> Result<Histogram<'a>, Stop> {
    let histogram = read(call, 0)?;
    call.charge(histogram.counts().size(), cost::READ);
    Ok(histogram)
}

fn unless_empty<'a>(call: &Call<'a>, reading: Option<impl Encoder>) -> Reply<'a> {
    call.ok(reading.ok_or(Stop::OutOfBounds)?)
}

#[inline(always)]
fn read_value(term: Term<'_>) -> Result<u64, Stop> {
    let value = Some(integer::bit_index(term));
    value
        .filter(|&value| value <= MAX_VALUE)
        .ok_or(Stop::OutOfBounds)
}

/// Records a value a number of times. The last argument is the reply, `{ok, nil}`.
#[inline(always)]
fn record<'a>(call: &Call<'a>) -> Reply<'a> {
    let histogram = Histogram::reopen(subject(call)?.cells());
    histogram.record_times(read_value(call.argument(1))?, read_value(call.argument(2))?)?;
    Ok(call.argument(3))
}

fn record_all<'a>(job: &mut Job<'_, 'a>) -> Reply<'a> {
    let histogram = read(job.call, 0)?;
    list::read(job, 1, |term| Ok([read_value(term)?]))?;
    job.slices(job.work.words.len(), cost::WRITE, |work, range| {
        Ok(histogram.record_all(work.words[range].iter().copied())?)
    })?;
    job.call.ok(nil())
}

fn clear<'a>(job: &mut Job<'_, 'a>) -> Reply<'a> {
    let histogram = read(job.call, 0)?;
    job.slices(histogram.counts().size(), 2 * cost::WRITE, |_, range| {
        histogram
            .drain_counts(range.start)
            .take(range.len())
            .for_each(drop);
        Ok(())
    })?;
    Ok(job.call.encode(nil()))
}

fn percentiles<'a>(job: &mut Job<'_, 'a>) -> Reply<'a> {
    let (call, histogram) = (job.call, read(job.call, 0)?);
    list::read(job, 1, |term| match term.decode() {
        Ok(percent) if is_percent(percent) => Ok([f64::to_bits(percent)]),
        Ok(_) => Err(Stop::OutOfBounds),
        Err(_) => Err(Stop::BadArgument),
    })?;
    let length = job.work.words.len();
    list::expect(job, length)?;
    job.stage(|work, _| {
        if length > MAX_PERCENTS {
            call.may_run_long()?;
        }
        // The Erlang caller sorts the percents. Each one out of order would restart the
        // scan, and take time that is not charged for.
        if !work.words.is_sorted_by_key(|&bits| f64::from_bits(bits)) {
            return Err(Stop::BadArgument);
        }
        call.charge(histogram.counts().size(), cost::READ);
        call.charge(length, cost::TERM);
        let mut percentiles = histogram.percentiles().ok_or(Stop::OutOfBounds)?;
        for word in &mut work.words {
            let value = percentiles.at(f64::from_bits(*word));
            *word = value.ok_or(Stop::OutOfBounds)?;
        }
        Ok(true)
    })?;
    call.ok(list::make(job, |value| call.encode(value))?)
}

fn buckets<'a>(job: &mut Job<'_, 'a>) -> Reply<'a> {
    let call = job.call;
    job.stage(|work, list| {
        for bucket in read_for_scan(call)?.buckets() {
            work.words.try_reserve(3).map_err(|_| Stop::OutOfMemory)?;
            work.words
                .extend([bucket.lowest, bucket.highest, bucket.count]);
        }
        call.charge(work.words.len(), cost::READ);
        *list = Term::list_new_empty(call.env);
        Ok(true)
    })?;
    job.stage(|work, list| {
        let left = work.words.len() / 3;
        let first = left - call.afford(left, 3 * cost::TERM);
        for &[lowest, highest, count] in work.words.as_chunks().0[first..].iter().rev() {
            *list = list.list_prepend((atoms::bucket(), lowest, highest, count));
        }
        work.words.truncate(3 * first);
        Ok(first == 0)
    })
}

/// Adds the counts of the second histogram to the first. If `drains`, it also empties the
/// second.
fn merge<'a>(job: &mut Job<'_, 'a>, drains: bool) -> Reply<'a> {
    let (histogram, source) = (read(job.call, 0)?, read(job.call, 1)?);
    if let Err(error) = histogram.check_merge(source.digits()) {
        return refuse(job.call, error);
    }
    job.slices(source.counts().size(), 2 * cost::WRITE, |_, range| {
        let (start, count) = (range.start, range.len());
        if drains {
            histogram.add_counts(start, source.drain_counts(start).take(count));
        } else {
            histogram.add_counts(start, source.counts().window(start, count).values());
        }
        Ok(())
    })?;
    job.call.ok(nil())
}
