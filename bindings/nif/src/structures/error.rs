//! Converts the library's errors to the terms of the types in Gleam's `structure` module.
//!
//! The Rust enums are open and the Gleam types are closed. A variant that Gleam lacks
//! should never arrive here, so it is reported as a bug.

use atomic_array::{Kind, OpenError, Parameter, RateError, StructureError};
use rustler::{Atom, Encoder};

use super::atoms;
use crate::atoms as common;
use crate::call::{Call, Reply, Stop};
use crate::file::file_error;

fn parameter_atom(parameter: Parameter) -> Result<Atom, Stop> {
    Ok(match parameter {
        Parameter::Keys => atoms::keys(),
        Parameter::Limit => atoms::limit(),
        Parameter::Period => atoms::period(),
        Parameter::Burst => atoms::burst(),
        Parameter::Digits => atoms::digits(),
        Parameter::Capacity => atoms::capacity(),
        Parameter::ErrorRate => atoms::error_rate(),
        Parameter::Length => atoms::length(),
        _ => return Err(Stop::Panicked),
    })
}

fn kind_atom(kind: Kind) -> Result<Atom, Stop> {
    Ok(match kind {
        Kind::Limiter => atoms::limiter(),
        Kind::Histogram => atoms::histogram(),
        Kind::Bloom => atoms::bloom(),
        _ => return Err(Stop::Panicked),
    })
}

#[cold]
fn structure_error<'a>(call: &Call<'a>, error: StructureError) -> Reply<'a> {
    Ok(match error {
        StructureError::Invalid(parameter) => {
            call.encode((atoms::invalid_parameter(), parameter_atom(parameter)?))
        }
        StructureError::TooLarge => call.encode(atoms::too_large()),
        StructureError::OutOfMemory => call.encode(common::out_of_memory()),
        StructureError::WrongSize { expected, actual } => {
            call.encode((common::wrong_size(), expected, actual))
        }
        StructureError::NotLaidOut => call.encode(atoms::not_laid_out()),
        StructureError::Occupied => call.encode(atoms::occupied()),
        StructureError::WrongKind(kind) => call.encode((atoms::wrong_kind(), kind_atom(kind)?)),
        StructureError::Mismatch { parameter, .. } => {
            call.encode((atoms::mismatch(), parameter_atom(parameter)?))
        }
        StructureError::NewerVersion => call.encode(common::newer_version()),
        StructureError::Damaged => call.encode(atoms::damaged()),
        _ => return Err(Stop::Panicked),
    })
}

#[cold]
pub fn rate_error<'a>(call: &Call<'a>, error: RateError) -> Reply<'a> {
    Ok(match error {
        RateError::Invalid(parameter) => {
            call.pair(atoms::invalid_rate(), parameter_atom(parameter)?)
        }
        RateError::TooFast => call.encode(atoms::too_fast()),
        RateError::TooLong => call.encode(atoms::too_long()),
        _ => return Err(Stop::Panicked),
    })
}

#[cold]
pub fn open_error<'a>(call: &Call<'a>, error: OpenError) -> Reply<'a> {
    Ok(match error {
        OpenError::File(error) => call.pair(
            atoms::cannot_use_file(),
            file_error(call, error, call.encode(common::nil())),
        ),
        OpenError::Structure(error) => {
            call.pair(atoms::cannot_lay_over(), structure_error(call, error)?)
        }
        OpenError::Rate(error) => call.pair(atoms::cannot_set_rate(), rate_error(call, error)?),
        _ => return Err(Stop::Panicked),
    })
}

/// Replies with Gleam's `Error(error)`.
pub fn refuse<'a>(call: &Call<'a>, error: StructureError) -> Reply<'a> {
    call.error(structure_error(call, error)?)
}

/// Replies with the Gleam `Result` that corresponds to `result`.
pub fn reply<'a>(call: &Call<'a>, result: Result<impl Encoder, StructureError>) -> Reply<'a> {
    match result {
        Ok(value) => call.ok(value),
        Err(error) => refuse(call, error),
    }
}
