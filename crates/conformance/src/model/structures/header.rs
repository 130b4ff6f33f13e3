//! The first cells of a structure, as docs/layouts.md gives them: the identity in cell 0,
//! the seal in cell 1, and then the fields.

use num_bigint::BigInt;
use num_traits::{One, ToPrimitive, Zero};

use crate::model::reply::{Reply, with_number, words};
use crate::model::state::Array;
use crate::number::wrap;

const MAGIC: u32 = 0x4141_5252;

/// The shape of one kind of structure's header.
pub struct Layout {
    pub kind: u16,
    /// How many of the first fields are parameters, on which all creators must agree.
    pub parameters: usize,
    /// How many fields the seal covers.
    pub fields: usize,
}

/// A cell, read as unsigned. A cell past the end reads as zero.
pub fn read(array: &Array, index: usize) -> BigInt {
    let cell = array.cells.get(index);
    cell.map(|cell| wrap(cell, false)).unwrap_or_default()
}

/// The newest layout of the limiter (kind 1), the histogram (2), the Bloom filter (3) and the
/// registry (4). Every version of another kind is from a later release.
fn newest_version(kind: &BigInt) -> u8 {
    match kind.to_u16() {
        Some(1) => 3,
        Some(2 | 3) => 1,
        Some(4) => 2,
        _ => 0,
    }
}

impl Layout {
    /// Cell 0 of the layout's first version.
    pub fn identity(&self) -> BigInt {
        BigInt::from(MAGIC) << 32 | BigInt::from(self.kind) << 16 | BigInt::one()
    }

    /// The seal that the array's fields call for.
    pub fn seal(&self, array: &Array) -> BigInt {
        let mix = |seal: BigInt, field: BigInt| {
            let sum = wrap(&(seal + field * 0xC2B2_AE3D_27D4_EB4F_u64), false);
            let rotated = &sum << 31 | &sum >> 33;
            wrap(&(rotated * 0x9E37_79B1_85EB_CA87_u64), false)
        };
        let fields = (2..2 + self.fields).map(|index| read(array, index));
        fields.fold(self.identity(), mix).max(BigInt::one())
    }

    /// Fails unless cell 0 names this kind of structure.
    pub fn check_identity(&self, array: &Array) -> Result<(), Reply> {
        let identity = read(array, 0);
        let kind: BigInt = (&identity >> 16) % 65_536;
        let version: BigInt = &identity % 65_536;
        Err(if identity.is_zero() {
            words("error not_laid_out")
        } else if &identity >> 32 != MAGIC.into() {
            words("error occupied")
        } else if kind.is_zero() || version.is_zero() {
            words("error damaged")
        } else if version > newest_version(&kind).into() {
            words("error newer_version")
        } else if kind == 4.into() {
            words("error occupied")
        } else if kind != self.kind.into() {
            with_number("error wrong_kind", kind)
        } else {
            return Ok(());
        })
    }
}
