//! Keys. A short one arrives as a binary. Any other is first hashed a chunk at
//! a time, and arrives as that hash.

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

/// Parquet's.
pub const BLOOM_SEED: u64 = 0;

/// Hashing a byte, and copying it first if its binary starts mid-byte.
const BYTE_COST: usize = 1;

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
