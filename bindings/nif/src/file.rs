//! Arrays kept in a file. Every function here runs on a dirty I/O scheduler.

use std::path::Path;

use atomic_array::file::FileError;
use atomic_array::raw::RawArray;
use rustler::Term;

use crate::array::{self, read_signedness, signedness_atom};
use crate::atoms;
use crate::call::{Call, Reply};

/// Gleam's `FileError`.
fn file_error<'a>(call: &Call<'a>, error: FileError, size: Term<'a>) -> Reply<'a> {
    call.error(match error {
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
    })
}

/// `size` is the size that was asked for, or any term but a number.
fn opened<'a>(call: &Call<'a>, array: Result<RawArray, FileError>, size: Term<'a>) -> Reply<'a> {
    match array.and_then(|array| array::adopt(call, array).map_err(FileError::Size)) {
        Ok(array) => call.ok(array),
        Err(error) => file_error(call, error, size),
    }
}

pub fn open<'a>(call: &Call<'a>) -> Reply<'a> {
    call.may_block()?;
    let (path, size) = (Path::new(call.decode::<&str>(0)?), call.argument(1));
    let permissions = call.decode(3).unwrap_or(u32::MAX);
    let array = RawArray::open(
        path,
        array::read_size(size),
        read_signedness(call, 2)?,
        permissions,
    );
    opened(call, array, size)
}

pub fn open_existing<'a>(call: &Call<'a>) -> Reply<'a> {
    call.may_block()?;
    let array = RawArray::open_existing(Path::new(call.decode::<&str>(0)?));
    opened(call, array, call.encode(atoms::nil()))
}

pub fn flush<'a>(call: &Call<'a>) -> Reply<'a> {
    call.may_block()?;
    match array::subject(call)?.flush() {
        Ok(()) => call.ok(atoms::nil()),
        Err(error) => file_error(call, error.into(), call.encode(atoms::nil())),
    }
}
