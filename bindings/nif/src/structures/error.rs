//! Gleam's `StructureError`.

use atomic_array::{Kind, Parameter, StructureError};
use rustler::{Atom, Encoder};

use super::atoms;
use crate::atoms as common;
use crate::call::{Call, Reply, Stop};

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
pub fn refuse<'a>(call: &Call<'a>, error: StructureError) -> Reply<'a> {
    match error {
        StructureError::Invalid(parameter) => {
            call.error((atoms::invalid_parameter(), parameter_atom(parameter)?))
        }
        StructureError::TooLarge => call.error(atoms::too_large()),
        StructureError::OutOfMemory => call.error(common::out_of_memory()),
        StructureError::WrongSize { expected, actual } => {
            call.error((common::wrong_size(), expected, actual))
        }
        StructureError::NotLaidOut => call.error(atoms::not_laid_out()),
        StructureError::Occupied => call.error(atoms::occupied()),
        StructureError::WrongKind(kind) => call.error((atoms::wrong_kind(), kind_atom(kind)?)),
        StructureError::Mismatch { parameter, .. } => {
            call.error((atoms::mismatch(), parameter_atom(parameter)?))
        }
        StructureError::NewerVersion => call.error(common::newer_version()),
        StructureError::Damaged => call.error(atoms::damaged()),
        _ => Err(Stop::Panicked),
    }
}

pub fn reply<'a>(call: &Call<'a>, result: Result<impl Encoder, StructureError>) -> Reply<'a> {
    match result {
        Ok(value) => call.ok(value),
        Err(error) => refuse(call, error),
    }
}
