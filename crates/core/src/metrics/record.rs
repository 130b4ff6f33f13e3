//! The records of a registry: their kinds, and where their parts lie.
//!
//! A record is a head cell, then its values, and then its key. The key is a tag, which
//! says what kind of record this is, followed by some [packed](super::pack) texts.

use super::texts::Texts;
use crate::Cells;
use crate::hash::round;

/// The tag of a name record. Its one text is a family's name, and its one value is the
/// offset of the declaration in force for that name, or zero, or [`PART_OF_DISTRIBUTION`].
pub const NAME: u64 = 1;
/// The tag of a declaration record. A series has the offset of its declaration as its tag.
pub const DECLARATION: u64 = 2;

/// The value of a name record whose name a distribution needs for one of its [`SUFFIXES`].
pub const PART_OF_DISTRIBUTION: u64 = 1;
/// What a distribution appends to its name in an export.
pub const SUFFIXES: [&str; 3] = ["_bucket", "_sum", "_count"];

/// The position of a series' value, or of a distribution's sum, relative to the series.
pub const VALUE: usize = 1;
/// The position of a distribution's first bucket count, relative to the series.
pub const COUNTS: usize = 2;
/// The position of a family's number of labels, relative to its declaration.
pub const LABELS: usize = 1;
/// The position of a family's number of buckets, relative to its declaration. A
/// distribution has one more bucket than it has bounds, and other families have none.
pub const BUCKETS: usize = 2;
/// The position of a distribution's first bound, relative to its declaration.
pub const BOUNDS: usize = 3;

/// A record starts on a multiple of 8 cells, so that two series seldom share a cache line.
const ALIGNMENT: usize = 8;

const VALUE_BITS: u32 = 10;
const KEY_BITS: u32 = 12;
pub(super) const HASH_BITS: u32 = 28;

/// The bit of a head that marks a removed series. It lies below 2^53, so a head is
/// exact as a JavaScript number.
pub(super) const REMOVED: u64 = 1 << (HASH_BITS + KEY_BITS + VALUE_BITS);

/// Why a record was not found or created.
///
/// The numbers are the codes by which the adapters report a refusal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refusal {
    /// The record does not exist, and the caller did not ask to create it.
    Absent = 0,
    /// The registry has no room for the record.
    Full = -1,
    /// The family has another number of labels.
    WrongValueCount = -2,
    /// There are too many texts, or they are too long.
    TooLong = -3,
    /// A text is not UTF-8.
    NotText = -4,
}

/// What to do about a record that does not exist.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Missing {
    /// Change nothing.
    Leave,
    /// Add the record, with values of zero.
    Create,
}

/// A record's first cell. From the lowest bit up, it holds the number of value cells,
/// the number of key cells, the key's hash, and the [`REMOVED`] bit.
#[derive(Clone, Copy)]
pub(super) struct Head(pub u64);

impl Head {
    /// The head of a record that has this key and `value_cells` values.
    #[inline(always)]
    pub fn of(seed: u64, tag: u64, texts: impl Texts, value_cells: usize) -> Self {
        let (mut hash, mut key_cells) = (round(seed, tag), 1);
        texts.all(|cell| {
            (hash, key_cells) = (round(hash, cell), key_cells + 1);
            true
        });
        let value_cells = value_cells.min((1 << VALUE_BITS) - 1) as u64;
        Self(((hash >> (64 - HASH_BITS)) << KEY_BITS | key_cells) << VALUE_BITS | value_cells)
    }

    #[inline(always)]
    pub fn is_removed(self) -> bool {
        self.0 & REMOVED != 0
    }

    #[inline(always)]
    pub fn hash(self) -> u64 {
        self.0 >> (KEY_BITS + VALUE_BITS) & ((1 << HASH_BITS) - 1)
    }

    #[inline(always)]
    pub fn key_cells(self) -> usize {
        (self.0 >> VALUE_BITS) as usize & ((1 << KEY_BITS) - 1)
    }

    #[inline(always)]
    pub fn value_cells(self) -> usize {
        self.0 as usize & ((1 << VALUE_BITS) - 1)
    }

    /// The cells that the whole record takes, with its padding.
    #[inline(always)]
    pub fn length(self) -> usize {
        (1 + self.value_cells() + self.key_cells()).next_multiple_of(ALIGNMENT)
    }

    /// Whether a record with this head and `tag` is a series that has labels. Only such
    /// records can flood a registry: there are few others for each family.
    #[inline(always)]
    pub fn is_labelled_series(self, tag: u64) -> bool {
        tag > DECLARATION && self.key_cells() > 1
    }
}

/// A finished record, which is one whose whole key has been written.
#[derive(Clone, Copy, Debug)]
pub struct Record<'a> {
    /// The index in the array at which the record starts.
    pub offset: usize,
    /// [`NAME`], [`DECLARATION`], or for a series the offset of its declaration.
    pub tag: u64,
    /// The record's [packed](super::pack) texts.
    pub texts: Cells<'a>,
    /// The record's values.
    pub values: Cells<'a>,
}
