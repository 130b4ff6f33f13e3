//! Hashes the keys of limiters and Bloom filters.
//!
//! A key that is whole bytes and fits in one chunk is passed to an operation as a binary.
//! For any other key, Erlang first calls the `hash` job, which can yield, and then passes
//! the resulting integer in place of the key.

use atomic_array::raw::core::hash::{Lanes, xxh64};
use atomic_array::raw::core::limiter::Limiter;
use rustler::{Binary, Term};

use super::{atoms, chunks};
use crate::array::subject;
use crate::call::{Call, NifTable, Reply, Stop, nifs};
use crate::integer;
use crate::job::{self, Job};

pub const FUNCTIONS: NifTable = nifs! {
    c"hash" / 2 => |call| job::run(call, hash_chunks),
};

/// The seed that Parquet specifies for its Bloom filter.
pub const BLOOM_SEED: u64 = 0;

/// The cost of hashing one byte, including the copy that the BEAM makes of a binary that
/// starts in the middle of a byte.
const BYTE_COST: usize = 1;

/// Returns the hash of a key, which is either a binary or an integer that is already its
/// hash.
#[inline(always)]
pub fn hash(call: &Call<'_>, key: Term<'_>, seed: u64) -> Result<u64, Stop> {
    match Binary::from_term(key) {
        Ok(bytes) => {
            call.charge(bytes.len(), BYTE_COST);
            Ok(xxh64(&bytes, seed))
        }
        Err(_) => integer::unsigned(key).ok_or(Stop::BadArgument),
    }
}

/// Hashes a list of chunks. The first argument chooses the seed: it is a limiter, or the
/// atom `bloom`. Between chunks, the hash's four lanes are kept in the job's words.
fn hash_chunks<'a>(job: &mut Job<'_, 'a>) -> Reply<'a> {
    let call = job.call;
    let seed = if atoms::bloom() == call.argument(0) {
        BLOOM_SEED
    } else {
        Limiter::reopen(subject(call)?.cells()).seed()
    };
    chunks::each(job, 1, BYTE_COST, |work, chunk, is_last| {
        let lanes = match *work.words {
            [a, b, c, d] => Lanes(a, b, c, d),
            _ => Lanes::new(seed),
        };
        if !is_last {
            let Lanes(a, b, c, d) = lanes.absorb(chunk);
            work.words = vec![a, b, c, d];
        } else if work.position == 0 {
            work.total = xxh64(chunk, seed);
        } else {
            work.total = lanes.finish(chunk, (work.position + chunk.len()) as u64);
        }
    })?;
    Ok(call.encode(job.work.total))
}
