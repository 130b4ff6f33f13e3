//! The first cells of a structure: opening them, and laying them out.

use num_bigint::BigInt;
use num_traits::{One, Zero};

use crate::model::reply::{Outcome, Reply, done, with_number, words};
use crate::model::state::{Array, State};
use crate::number::{power, wrap};

const MAGIC: u32 = 0x4141_5252;

/// What an error can name, in the order of their codes.
#[derive(Clone, Copy)]
pub enum Parameter {
    Keys,
    Limit,
    Period,
    Burst,
    Digits,
    Capacity,
    ErrorRate,
    Length,
}

impl Parameter {
    pub fn require(self, is_valid: bool) -> Result<(), Reply> {
        let error = || with_number("error invalid_parameter", self as u8);
        is_valid.then_some(()).ok_or_else(error)
    }

    pub fn compare(self, left: &BigInt, right: &BigInt) -> Result<(), Reply> {
        let error = || with_number("error mismatch", self as u8);
        (left == right).then_some(()).ok_or_else(error)
    }
}

/// One kind of structure.
pub struct Layout {
    pub kind: u16,
    /// What its first fields are.
    pub parameters: &'static [Parameter],
    pub fields: usize,
    /// The plan that a sealed header must match.
    pub replan: fn(&[BigInt]) -> Result<Plan, Reply>,
}

/// What some parameters come to.
pub struct Plan {
    pub fields: Vec<BigInt>,
    pub size: BigInt,
}

impl Plan {
    pub fn new(fields: Vec<BigInt>, size: BigInt) -> Result<Self, Reply> {
        if size > power(32) {
            return Err(words("error too_large"));
        }
        Ok(Self { fields, size })
    }
}

/// A cell, read as unsigned. One past the end is zero.
pub fn read(array: &Array, index: usize) -> BigInt {
    let cell = array.cells.get(index);
    cell.map(|cell| wrap(cell, false)).unwrap_or_default()
}

impl Layout {
    fn identity(&self) -> BigInt {
        BigInt::from(MAGIC) << 32 | BigInt::from(self.kind) << 16 | BigInt::one()
    }

    fn fields(&self, array: &Array) -> Vec<BigInt> {
        (2..2 + self.fields).map(|at| read(array, at)).collect()
    }

    /// The seal that the array's fields call for.
    pub fn seal(&self, array: &Array) -> BigInt {
        let mix = |seal: BigInt, field: &BigInt| {
            let sum = wrap(&(seal + field * 0xC2B2_AE3D_27D4_EB4F_u64), false);
            let rotated = &sum << 31 | &sum >> 33;
            wrap(&(rotated * 0x9E37_79B1_85EB_CA87_u64), false)
        };
        let seal = self.fields(array).iter().fold(self.identity(), mix);
        seal.max(BigInt::one())
    }

    fn check_identity(&self, array: &Array) -> Result<(), Reply> {
        let identity = read(array, 0);
        let kind: BigInt = (&identity >> 16) % 65_536;
        let version: BigInt = &identity % 65_536;
        Err(if identity.is_zero() {
            words("error not_laid_out")
        } else if &identity >> 32 != MAGIC.into() {
            words("error occupied")
        } else if kind.is_zero() || version.is_zero() {
            words("error damaged")
        } else if kind > 4.into() || version > (1 + u8::from(kind.is_one())).into() {
            words("error newer_version")
        } else if kind == 4.into() {
            words("error occupied")
        } else if kind != self.kind.into() {
            with_number("error wrong_kind", kind)
        } else {
            return Ok(());
        })
    }

    /// Checks the header and gives its fields.
    pub fn open(&self, array: &Array) -> Result<Vec<BigInt>, Reply> {
        self.check_identity(array)?;
        if read(array, 1).is_zero() {
            return Err(words("error not_laid_out"));
        }
        let fields = self.fields(array);
        let fits = |plan: Plan| plan.fields == fields && plan.size == array.cells.len().into();
        if read(array, 1) != self.seal(array) || !(self.replan)(&fields).is_ok_and(fits) {
            return Err(words("error damaged"));
        }
        Ok(fields)
    }

    pub fn lay_over(&self, array: &mut Array, plan: Plan) -> Outcome {
        let fits = plan.size == array.cells.len().into();
        let wrong_size = Reply {
            words: "error wrong_size",
            numbers: vec![plan.size, array.cells.len().into()],
        };
        if read(array, 0).is_zero() {
            if !array.cells.iter().all(Zero::is_zero) {
                return Err(words("error occupied"));
            }
            if !fits {
                return Err(wrong_size);
            }
            array.store(0, &self.identity());
        }
        self.check_identity(array)?;
        let is_sealed = !read(array, 1).is_zero();
        if is_sealed && read(array, 1) != self.seal(array) {
            return Err(words("error damaged"));
        }
        for (position, field) in plan.fields.iter().enumerate() {
            if !is_sealed && fits && read(array, 2 + position).is_zero() {
                array.store(2 + position, field);
            }
            let held = read(array, 2 + position);
            match self.parameters.get(position) {
                Some(parameter) if is_sealed || !held.is_zero() => {
                    parameter.compare(field, &held)?
                }
                _ => {}
            }
        }
        if !fits {
            return Err(wrong_size);
        }
        array.store(1, &self.seal(array));
        self.open(array).and(done())
    }

    /// Makes the current array a new structure.
    pub fn create(&self, state: &mut State, plan: Plan) -> Outcome {
        let created = state.create(&BigInt::zero(), &plan.size, &[]);
        created.map_err(|_| words("error too_large"))?;
        self.lay_over(&mut state.array, plan)
    }
}
