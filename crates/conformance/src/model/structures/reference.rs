//! Runs the core on the model's arrays, and turns its errors into replies.

use std::sync::atomic::AtomicU64;

use atomic_array_core::limiter::RateError;
use atomic_array_core::structure::StructureError;
use atomic_array_core::{Cells, Signedness};
use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive, Zero};

use crate::model::reply::{Outcome, Reply, with_number, words};
use crate::model::state::{Array, State};
use crate::number::wrap;

/// A copy of one of the model's arrays, in the form that the core works on.
pub struct Memory(Vec<AtomicU64>);

impl Memory {
    pub fn copy_of(array: &Array) -> Self {
        let bits = |cell| wrap(cell, false).to_u64().expect("a cell has 64 bits");
        Self(array.cells.iter().map(bits).map(AtomicU64::new).collect())
    }

    pub fn cells(&self) -> Cells<'_> {
        Cells::new(&self.0, Signedness::Unsigned)
    }
}

/// Runs `work` on the cells of the current array, and keeps whatever it writes.
pub fn on_cells(state: &mut State, work: impl FnOnce(Cells) -> Outcome) -> Outcome {
    let memory = Memory::copy_of(&state.array);
    let outcome = work(memory.cells());
    for (index, bits) in memory.cells().values().enumerate() {
        state.array.store(index, &bits.into());
    }
    outcome
}

/// Replaces the current array with `size` zeros, for a new structure to be laid over.
pub fn allocate(state: &mut State, size: usize) -> Outcome {
    let created = state.create(&BigInt::zero(), &size.into(), &[]);
    created.map_err(|_| StructureError::TooLarge.into())
}

/// The nearest `u64`. A number beyond that range means the same as the nearer end of it.
pub fn clamped(number: &BigInt) -> u64 {
    let nearer_end = if number.is_negative() { 0 } else { u64::MAX };
    number.to_u64().unwrap_or(nearer_end)
}

impl From<StructureError> for Reply {
    fn from(error: StructureError) -> Self {
        match error {
            StructureError::Invalid(parameter) => {
                with_number("error invalid_parameter", parameter as u8)
            }
            StructureError::TooLarge => words("error too_large"),
            StructureError::WrongSize { expected, actual } => Self {
                words: "error wrong_size",
                numbers: vec![expected.into(), actual.into()],
            },
            StructureError::NotLaidOut => words("error not_laid_out"),
            StructureError::Occupied => words("error occupied"),
            StructureError::WrongKind(kind) => with_number("error wrong_kind", kind as u8),
            StructureError::Mismatch { parameter, .. } => {
                with_number("error mismatch", parameter as u8)
            }
            StructureError::NewerVersion => words("error newer_version"),
            StructureError::Damaged => words("error damaged"),
            other => panic!("the protocol has no reply for {other:?}"),
        }
    }
}

impl From<RateError> for Reply {
    fn from(error: RateError) -> Self {
        match error {
            RateError::Invalid(parameter) => StructureError::Invalid(parameter).into(),
            RateError::TooFast => words("error too_fast"),
            RateError::TooLong => words("error too_long"),
            other => panic!("the protocol has no reply for {other:?}"),
        }
    }
}
