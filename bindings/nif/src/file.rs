//! Arrays kept in a file. Every call that opens, reads or flushes a file runs on a dirty
//! I/O scheduler.

use std::path::Path;

use atomic_array::Error;
use atomic_array::file::FileError;
use atomic_array::raw::RawArray;
use atomic_array::raw::core::CELL_BYTES;
use rustler::Term;

use crate::array::{self, read_signedness, signedness_atom};
use crate::call::{Call, NifTable, Reply, Stop, nifs};
use crate::storage::{self, INLINE_BYTES};
use crate::{atoms, reclaimer};

pub const FUNCTIONS: NifTable = nifs! {
    c"open" / 4 => open,
    c"open_existing" / 1 => open_existing,
    c"read" / 1 => read,
    c"flush" / 1 => flush,
};

/// Encodes an error as Gleam's `FileError`. `size` is the size that the caller asked for.
/// If the call has no size, pass any term that is not a number.
pub fn file_error<'a>(call: &Call<'a>, error: FileError, size: Term<'a>) -> Term<'a> {
    match error {
        FileError::NotFound => call.encode(atoms::not_found()),
        FileError::MissingFolder => call.encode(atoms::missing_folder()),
        FileError::PermissionDenied => call.encode(atoms::permission_denied()),
        FileError::IsDirectory => call.encode(atoms::is_directory()),
        FileError::NotRegularFile => call.encode(atoms::not_regular_file()),
        FileError::Empty => call.encode(atoms::empty()),
        FileError::Truncated => call.encode(atoms::truncated()),
        FileError::NotArrayFile => call.encode(atoms::not_array_file()),
        FileError::DamagedHeader => call.encode(atoms::damaged_header()),
        FileError::ForeignByteOrder => call.encode(atoms::foreign_byte_order()),
        FileError::NoSpace => call.encode(atoms::no_space()),
        FileError::NewerVersion { found } => call.pair(atoms::newer_version(), found),
        FileError::WrongSize { found } => call.pair(atoms::wrong_size(), found),
        FileError::WrongSignedness { found } => {
            call.pair(atoms::wrong_signedness(), signedness_atom(found))
        }
        FileError::Size(error) if size.is_number() => {
            call.pair(atoms::cannot_create(), array::new_error(call, error, size))
        }
        other => call.pair(atoms::system_error(), other.to_string()),
    }
}

const NO_MEMORY: FileError = FileError::Size(Error::OutOfMemory);

/// Moves the call to a dirty I/O scheduler, and returns the path in its first argument. It
/// also frees the arrays that await the reclaimer, so that their files are closed first.
pub fn path<'a>(call: &Call<'a>) -> Result<&'a Path, Stop> {
    call.may_block()?;
    reclaimer::catch_up();
    Ok(Path::new(call.decode::<&str>(0)?))
}

/// Opens an array in a file with `open`, and returns its resource.
pub fn mapped<'a, E: From<FileError>>(
    call: &Call<'a>,
    open: impl FnOnce() -> Result<RawArray, E>,
) -> Result<Term<'a>, E> {
    // The cells are in the system's page cache, so the resource's weight is capped. Memory
    // for the resource is checked before the file is opened, so that a failure leaves no
    // new file behind.
    let max_weight = storage::weight(INLINE_BYTES).ok_or(NO_MEMORY)?;
    let array = open()?;
    let weight = max_weight.min(array.cells().size() * CELL_BYTES);
    Ok(array::adopt(call, array.into(), weight))
}

fn reply<'a>(call: &Call<'a>, result: Result<Term<'a>, FileError>, size: Term<'a>) -> Reply<'a> {
    match result {
        Ok(term) => call.ok(term),
        Err(error) => call.error(file_error(call, error, size)),
    }
}

fn open<'a>(call: &Call<'a>) -> Reply<'a> {
    let (path, size, signedness) = (path(call)?, call.argument(1), read_signedness(call, 2)?);
    let permissions = call.decode(3).unwrap_or(u32::MAX);
    let open = || RawArray::open(path, array::read_size(size), signedness, permissions);
    reply(call, mapped(call, open), size)
}

fn open_existing<'a>(call: &Call<'a>) -> Reply<'a> {
    let path = path(call)?;
    let opened = mapped(call, || RawArray::open_existing(path));
    reply(call, opened, call.encode(atoms::nil()))
}

fn read<'a>(call: &Call<'a>) -> Reply<'a> {
    let adopt = |copy: RawArray| {
        let weight = storage::weight(copy.cells().size() * CELL_BYTES).ok_or(NO_MEMORY)?;
        Ok(array::adopt(call, copy.into(), weight))
    };
    let copied = RawArray::read(path(call)?).and_then(adopt);
    reply(call, copied, call.encode(atoms::nil()))
}

fn flush<'a>(call: &Call<'a>) -> Reply<'a> {
    let array = array::subject(call)?;
    if array.owns_storage() {
        call.may_block()?;
    }
    let nil = call.encode(atoms::nil());
    reply(
        call,
        array.flush().map(|()| nil).map_err(FileError::from),
        nil,
    )
}
