//! Arrays as Erlang terms: where their memory is and when it is freed.

use std::ptr::NonNull;

use atomic_array::raw::RawArray;
use atomic_array::raw::core::{CELL_BYTES, check_size};
use atomic_array::{Error, MAX_SIZE, Signedness};
use rustler::{Atom, Encoder, Term};

use crate::call::{Call, Reply, Stop, cost, has_room};
use crate::resource::{Resource, ResourceType};
use crate::{atoms, integer, janitor};

/// Cells up to this many bytes live inside the resource.
///
/// Larger arrays are allocated apart, where failure is an error and not an
/// abort. Their resource still has this many bytes, never touched: the BEAM
/// collects by the size of resources, and would let dropped arrays pile up.
const INLINE_BYTES: usize = 512 << 10;

pub static TYPE: ResourceType<RawArray> = ResourceType::new();

impl Resource for RawArray {
    fn finish(self) {
        if self.owns_storage() {
            janitor::discard(self);
        }
    }
}

/// The array that is every function's first argument.
#[inline(always)]
pub fn subject<'a>(call: &Call<'a>) -> Result<&'a RawArray, Stop> {
    TYPE.get(call.argument(0))
}

/// What reaching an arbitrary cell may cost.
pub fn access_cost(array: &RawArray) -> usize {
    if array.owns_storage() {
        cost::FAULT
    } else {
        cost::WRITE
    }
}

pub fn read_signedness(call: &Call<'_>, position: usize) -> Result<Signedness, Stop> {
    let term = call.argument(position);
    if atoms::signed() == term {
        Ok(Signedness::Signed)
    } else if atoms::unsigned() == term {
        Ok(Signedness::Unsigned)
    } else {
        Err(Stop::BadArgument)
    }
}

pub fn signedness_atom(signedness: Signedness) -> Atom {
    match signedness {
        Signedness::Signed => atoms::signed(),
        Signedness::Unsigned => atoms::unsigned(),
    }
}

/// A size, with a negative or non-integer one as zero and a bignum as too large.
#[inline]
pub fn read_size(term: Term<'_>) -> u64 {
    let clamped = || integer::wide(term).unwrap_or(0).clamp(0, u64::MAX.into()) as u64;
    integer::unsigned(term).unwrap_or_else(clamped)
}

/// Gleam's `NewError`.
#[cold]
pub fn new_error<'a>(call: &Call<'a>, error: Error, size: impl Encoder) -> Term<'a> {
    match error {
        Error::InvalidSize => call.pair(atoms::invalid_size(), size),
        Error::SizeTooLarge => call.encode((atoms::size_too_large(), size, MAX_SIZE)),
        _ => call.pair(atoms::out_of_memory(), size),
    }
}

/// The term for an array that owns its storage.
pub fn adopt<'a>(call: &Call<'a>, array: RawArray) -> Result<Term<'a>, Error> {
    if !has_room(2 * INLINE_BYTES) {
        return Err(Error::OutOfMemory);
    }
    Ok(TYPE.make(call, INLINE_BYTES, |_| array))
}

/// A new array that starts with `values` and has zeros after them.
#[inline]
pub fn create<'a>(
    call: &Call<'a>,
    size: u64,
    signedness: Signedness,
    values: impl IntoIterator<Item = u64>,
) -> Result<Result<Term<'a>, Error>, Stop> {
    let cells = match check_size(size) {
        Ok(cells) => cells,
        Err(error) => return Ok(Err(error)),
    };
    call.spend(cells, cost::READ)?;
    let bytes = cells * CELL_BYTES;
    if bytes > INLINE_BYTES {
        call.may_run_long()?;
        janitor::catch_up();
        let array = RawArray::new(size, signedness).inspect(|array| array.cells().write(values));
        return Ok(array.and_then(|array| adopt(call, array)));
    }
    if bytes > INLINE_BYTES / 64 && !has_room(2 * bytes) {
        return Ok(Err(Error::OutOfMemory));
    }
    Ok(Ok(TYPE.make(call, bytes, |start| {
        // SAFETY: `start` has `bytes` aligned bytes that nobody else has seen.
        // They live as long as the resource, and the handle is never cloned.
        let array = unsafe {
            start.write_bytes(0, bytes);
            RawArray::borrowing(
                NonNull::slice_from_raw_parts(start.cast(), cells),
                signedness,
            )
        };
        array.cells().write(values);
        array
    })))
}

pub fn new<'a>(call: &Call<'a>) -> Reply<'a> {
    let size = call.argument(0);
    match create(call, read_size(size), read_signedness(call, 1)?, [])? {
        Ok(array) => call.ok(array),
        Err(error) => call.error(new_error(call, error, size)),
    }
}

pub fn size<'a>(call: &Call<'a>) -> Reply<'a> {
    Ok(call.encode(subject(call)?.cells().size()))
}

pub fn signedness<'a>(call: &Call<'a>) -> Reply<'a> {
    Ok(call.encode(signedness_atom(subject(call)?.cells().signedness())))
}
