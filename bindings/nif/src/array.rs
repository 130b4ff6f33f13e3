//! Creating arrays, and converting between arrays and Erlang terms.
//!
//! An array is a NIF resource. The cells of a small array are inside the resource, and
//! those of a large one are in a memory mapping. `storage.rs` explains why.

use std::ptr::NonNull;

use atomic_array::raw::RawArray;
use atomic_array::raw::core::{CELL_BYTES, check_size};
use atomic_array::{Error, MAX_SIZE, Signedness};
use rustler::{Atom, Encoder, Term};

use crate::call::{Call, NifTable, Reply, Stop, cost, has_room, nifs};
use crate::job::{self, Job};
use crate::resource::{Resource, ResourceType};
use crate::storage::{self, Array, INLINE_BYTES};
use crate::{atoms, integer, reclaimer};

pub const FUNCTIONS: NifTable = nifs! {
    c"new" / 2 => |call| job::run(call, new),
    c"size" / 1 => |call| Ok(call.encode(subject(call)?.cells().size())),
    c"signedness" / 1 => |call| Ok(call.encode(signedness_atom(subject(call)?.cells().signedness()))),
};

pub static TYPE: ResourceType<Array> = ResourceType::new();

impl Resource for Array {
    fn finish(self) {
        if !self.is_inline() {
            reclaimer::discard(self);
        }
    }
}

/// Returns the array that `term` refers to.
#[inline(always)]
pub fn read(term: Term<'_>) -> Result<&RawArray, Stop> {
    Ok(TYPE.get(term)?.raw())
}

/// Returns the array in the call's first argument.
#[inline(always)]
pub fn subject<'a>(call: &Call<'a>) -> Result<&'a RawArray, Stop> {
    read(call.argument(0))
}

/// Estimates the nanoseconds that it takes to access one cell at a random index. In a large
/// array or a file, any access may cause a page fault.
pub fn access_cost(array: &RawArray) -> usize {
    if array.owns_storage() || array.cells().size() > INLINE_BYTES / CELL_BYTES {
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

/// Reads a size without reducing it. A negative number or a term that is no integer becomes
/// zero, and a number above 64 bits becomes `u64::MAX`, so that the core refuses either.
#[inline]
pub fn read_size(term: Term<'_>) -> u64 {
    let clamped = || integer::wide(term).unwrap_or(0).clamp(0, u64::MAX.into()) as u64;
    integer::unsigned(term).unwrap_or_else(clamped)
}

/// Encodes an error as Gleam's `NewError`.
#[cold]
pub fn new_error<'a>(call: &Call<'a>, error: Error, size: impl Encoder) -> Term<'a> {
    match error {
        Error::InvalidSize => call.pair(atoms::invalid_size(), size),
        Error::SizeTooLarge => call.encode((atoms::size_too_large(), size, MAX_SIZE)),
        _ => call.pair(atoms::out_of_memory(), size),
    }
}

/// Makes the resource for an array whose cells are outside it. `weight` comes from
/// [`storage::weight`].
pub fn adopt<'a>(call: &Call<'a>, array: Array, weight: usize) -> Term<'a> {
    TYPE.make(call, weight, |_| array)
}

/// Creates an array whose cells are inside its resource. Returns `None` if memory is short.
#[inline]
fn create_inline<'a>(call: &Call<'a>, cells: usize, signedness: Signedness) -> Option<Term<'a>> {
    let bytes = cells * CELL_BYTES;
    if bytes > INLINE_BYTES / 64 && !has_room(2 * bytes) {
        return None;
    }
    call.charge(cells, cost::READ);
    Some(TYPE.make(call, bytes, |start| {
        // SAFETY: `start` points to `bytes` aligned bytes that no other code has seen. They
        // live as long as the resource, and no clone of the handle outlives the resource.
        unsafe {
            start.write_bytes(0, bytes);
            RawArray::borrowing(
                NonNull::slice_from_raw_parts(start.cast(), cells),
                signedness,
            )
            .into()
        }
    }))
}

/// Creates an array whose cells are in a mapping of their own. If memory is short, it frees
/// the arrays that await the reclaimer and tries once more, before it returns `None`.
fn create_mapped<'a>(
    call: &Call<'a>,
    cells: usize,
    signedness: Signedness,
) -> Result<Option<Term<'a>>, Stop> {
    let make = || {
        let array = Array::in_pages(cells, signedness)?;
        Some(adopt(call, array, storage::weight(cells * CELL_BYTES)?))
    };
    let array = make();
    if array.is_none() && reclaimer::is_behind() {
        call.may_run_long()?;
        reclaimer::catch_up();
    }
    Ok(array.or_else(make))
}

/// Runs the stages that create an array of zeros. The inner error is one that Gleam reports
/// as a `NewError`.
#[inline]
pub fn create<'a>(
    job: &mut Job<'_, 'a>,
    size: u64,
    signedness: Signedness,
) -> Result<Result<Term<'a>, Error>, Stop> {
    let (call, cells) = match check_size(size) {
        Ok(cells) => (job.call, cells),
        Err(error) => return Ok(Err(error)),
    };
    let is_inline = cells <= INLINE_BYTES / CELL_BYTES;
    if !is_inline {
        // First free as many bytes of discarded arrays as the new array needs. That keeps
        // memory use bounded even if the reclaimer's thread gets no time to run.
        job.stage(|work, _| {
            let freed = reclaimer::free_part();
            call.charge(freed / CELL_BYTES, 2);
            work.position += freed;
            Ok(freed == 0 || work.position >= cells * CELL_BYTES)
        })?;
    }
    let mut is_made = true;
    let array = job.stage(|_, array| {
        let made = if is_inline {
            create_inline(call, cells, signedness)
        } else {
            create_mapped(call, cells, signedness)?
        };
        (is_made, *array) = (made.is_some(), made.unwrap_or(*array));
        Ok(true)
    })?;
    Ok(is_made.then_some(array).ok_or(Error::OutOfMemory))
}

#[inline]
fn new<'a>(job: &mut Job<'_, 'a>) -> Reply<'a> {
    let (call, size) = (job.call, job.call.argument(0));
    match create(job, read_size(size), read_signedness(call, 1)?)? {
        Ok(array) => call.ok(array),
        Err(error) => call.error(new_error(call, error, size)),
    }
}
