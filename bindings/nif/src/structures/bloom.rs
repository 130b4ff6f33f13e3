//! The Bloom filter.

use atomic_array::ByteOrder;
use atomic_array::raw::core::CELL_BYTES;
use atomic_array::raw::core::bloom::Bloom;

use super::chunks;
use super::error::refuse;
use super::key::{self, BLOOM_SEED};
use crate::array::{self, access_cost, subject};
use crate::atoms::nil;
use crate::call::{Call, NifTable, Reply, Stop, cost, nifs};
use crate::job::{self, Job};
use crate::list;

pub const FUNCTIONS: NifTable = nifs! {
    c"bloom_insert_nif" / 2 => insert,
    c"bloom_insert_new_nif" / 2 => insert_new,
    c"bloom_contains_nif" / 2 => contains,
    c"bloom_insert_all" / 2 => |call| job::run(call, insert_all),
    c"bloom_contains_each" / 2 => |call| job::run(call, contains_each),
    c"bloom_merge" / 2 => |call| job::run(call, merge),
    c"bloom_clear" / 1 => |call| job::run(call, clear),
    c"bloom_estimate_count" / 1 => |call| job::run(call, estimate_count),
    c"bloom_write" / 2 => |call| job::run(call, write),
};

#[inline(always)]
fn read<'a>(call: &Call<'a>, position: usize) -> Result<Bloom<'a>, Stop> {
    Ok(Bloom::reopen(array::read(call.argument(position))?.cells()))
}

#[inline(always)]
fn insert<'a>(call: &Call<'a>) -> Reply<'a> {
    read(call, 0)?.insert(key::hash(call, call.argument(1), BLOOM_SEED)?);
    Ok(call.encode(nil()))
}

#[inline(always)]
fn insert_new<'a>(call: &Call<'a>) -> Reply<'a> {
    let hash = key::hash(call, call.argument(1), BLOOM_SEED)?;
    Ok(call.encode(read(call, 0)?.insert_new(hash)))
}

#[inline(always)]
fn contains<'a>(call: &Call<'a>) -> Reply<'a> {
    let hash = key::hash(call, call.argument(1), BLOOM_SEED)?;
    Ok(call.encode(read(call, 0)?.contains(hash)))
}

/// Runs the stages that hash a list of keys into the job's words, and then pass each word
/// to `act`, which may replace it with a result.
#[inline]
fn each_key(job: &mut Job<'_, '_>, act: impl Fn(Bloom<'_>, &mut u64)) -> Result<(), Stop> {
    let (call, bloom) = (job.call, read(job.call, 0)?);
    list::read(job, 1, |term| Ok([key::hash(call, term, BLOOM_SEED)?]))?;
    let each = access_cost(subject(call)?) + 4 * cost::WRITE;
    job.slices(job.work.words.len(), each, |work, range| {
        work.words[range]
            .iter_mut()
            .for_each(|word| act(bloom, word));
        Ok(())
    })
}

fn insert_all<'a>(job: &mut Job<'_, 'a>) -> Reply<'a> {
    each_key(job, |bloom, hash| bloom.insert(*hash))?;
    Ok(job.call.encode(nil()))
}

fn contains_each<'a>(job: &mut Job<'_, 'a>) -> Reply<'a> {
    each_key(job, |bloom, word| *word = bloom.contains(*word).into())?;
    let length = job.work.words.len();
    list::expect(job, length)?;
    let booleans = [false, true].map(|answer| job.call.encode(answer));
    list::make(job, |word| booleans[usize::from(word != 0)])
}

fn merge<'a>(job: &mut Job<'_, 'a>) -> Reply<'a> {
    let (bloom, source) = (read(job.call, 0)?, read(job.call, 1)?);
    if let Err(error) = bloom.check_merge(source.capacity(), source.error_rate(), source.length()) {
        return refuse(job.call, error);
    }
    let bitset = source.bitset();
    job.slices(bitset.size(), cost::READ + cost::WRITE, |_, range| {
        let part = bitset.window(range.start, range.len());
        bloom.add_bits(range.start, part.values());
        Ok(())
    })?;
    job.call.ok(nil())
}

fn clear<'a>(job: &mut Job<'_, 'a>) -> Reply<'a> {
    let bloom = read(job.call, 0)?;
    job.slices(bloom.bitset().size(), cost::WRITE, |_, range| {
        bloom.clear_part(range);
        Ok(())
    })?;
    Ok(job.call.encode(nil()))
}

fn estimate_count<'a>(job: &mut Job<'_, 'a>) -> Reply<'a> {
    let bloom = read(job.call, 0)?;
    job.slices(bloom.bitset().size(), cost::READ, |work, range| {
        let part = bloom.bitset().window(range.start, range.len());
        work.total += part.bits().count_ones();
        Ok(())
    })?;
    Ok(job.call.encode(bloom.estimate_from_ones(job.work.total)))
}

/// Copies a Parquet bitset, given as a list of chunks, into a new filter.
fn write<'a>(job: &mut Job<'_, 'a>) -> Reply<'a> {
    let bitset = read(job.call, 0)?.bitset();
    chunks::each(job, 1, 2 * cost::WRITE / CELL_BYTES, |work, chunk, _| {
        let part = bitset.window(work.position / CELL_BYTES, usize::MAX);
        part.write(ByteOrder::Little.decode_all(chunk));
    })?;
    Ok(job.call.encode(nil()))
}
