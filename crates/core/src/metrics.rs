//! A registry of metrics: finding a series by its label values, and updating it.
//!
//! It is a [table](Registry::record) of records that only grows. A family's declaration
//! is one record, and each of its series another. Writing declarations and reading
//! them for an export takes an allocator, so that is left to the caller.
//!
//! ```
//! use atomic_array_core::metrics::{DECLARATION, LABELS, Missing, Registry, Update, VALUE};
//! # use atomic_array_core::{*, structure::*};
//! let memory: Vec<_> = (0..Registry::size_for(10)?).map(|_| 0.into()).collect();
//! let cells = Cells::new(&memory, Signedness::Unsigned);
//! let registry = Registry::lay_over(cells, 10, 12345)?;
//!
//! let family = registry.record(DECLARATION, &["hits"][..], 2, Missing::Create).unwrap();
//! cells.cell(family + LABELS).unwrap().set(1);
//! let series = registry.series(family, &["/home"][..], Missing::Create).unwrap();
//! registry.update(family, series, Update::Add, 5);
//! assert_eq!(cells.cell(series + VALUE).unwrap().get(), 5);
//! # Ok::<(), StructureError>(())
//! ```

mod table;
mod texts;

pub use table::Record;
use table::Table;
pub use texts::{Texts, pack, unpack};

use crate::structure::header::{self, Draft, checked_size, intact, read, require};
use crate::structure::{Kind, Parameter, StructureError};
use crate::{Cells, Operation};

const SERIES: usize = 2;
const SEED: usize = 3;
const DROPPED: usize = 9;

/// The tag of a record whose one text is a name, and whose value is the offset of
/// the declaration that holds for it.
pub const NAME: u64 = 1;
/// The tag of a declaration. That of a series is its declaration's offset.
pub const DECLARATION: u64 = 2;

/// In a series, from its offset: the value, or a distribution's sum.
pub const VALUE: usize = 1;
/// Likewise, the first of a distribution's counts.
pub const COUNTS: usize = 2;
/// In a declaration, from its offset: the number of labels.
pub const LABELS: usize = 1;
/// Likewise, the number of buckets, which is zero or one more than that of the bounds.
pub const BUCKETS: usize = 2;
/// Likewise, the first of the bounds.
pub const BOUNDS: usize = 3;

/// The most labels that a family has.
pub const MAX_LABELS: usize = 32;
/// The most bytes in all the label values of one series.
pub const MAX_VALUE_BYTES: usize = 4096;
/// The most bytes in all the texts of any record.
pub const MAX_KEY_BYTES: usize = 16_000;

/// Why there is no record to give.
///
/// The numbers are the codes by which the adapters name one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refusal {
    /// It does not exist, and was not to be created.
    Absent = 0,
    /// There is no room for it.
    Full = -1,
    /// The family has another number of labels.
    WrongValueCount = -2,
    /// The texts pass their limit.
    TooLong = -3,
    /// A text is not UTF-8.
    NotText = -4,
}

/// What to do about a record that does not exist.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Missing {
    /// Change nothing.
    Leave,
    /// Add it, with values of zero.
    Create,
}

/// A change to a series.
///
/// The numbers are the codes by which the adapters name one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Update {
    /// Adds to a counter or a gauge, wrapping.
    Add = 0,
    /// Writes a gauge.
    Set = 1,
    /// Raises a gauge that is below the amount.
    SetMax = 2,
    /// Counts the amount in its bucket, and then adds it to the sum.
    Observe = 3,
}

impl Update {
    /// The update with this number.
    #[inline(always)]
    pub const fn from_code(code: u64) -> Option<Self> {
        match code {
            0 => Some(Self::Add),
            1 => Some(Self::Set),
            2 => Some(Self::SetMax),
            3 => Some(Self::Observe),
            _ => None,
        }
    }
}

/// An array seen as a registry. Records are named by their offsets in it.
#[derive(Clone, Copy, Debug)]
pub struct Registry<'a> {
    cells: Cells<'a>,
}

impl<'a> Registry<'a> {
    /// The cells for so many series with 100 bytes of labels each.
    #[inline(always)]
    pub fn size_for(series: u64) -> Result<usize, StructureError> {
        require(series > 0, Parameter::Capacity)?;
        checked_size(Table::size_for(series))
    }

    /// Lays a registry over zeroed cells, or checks the one that is there. The `seed`
    /// should be random; the first caller's is kept.
    #[inline(always)]
    pub fn lay_over(cells: Cells<'a>, series: u64, seed: u64) -> Result<Self, StructureError> {
        let draft = Draft::begin(cells, Kind::Metrics, Self::size_for(series)?, SEED)?;
        draft.agree(SERIES, Parameter::Capacity, series)?;
        draft.offer(SEED, u64::from(seed as u32).max(1));
        draft.seal()?;
        Self::open(cells)
    }

    /// The registry that was laid over `cells`.
    #[inline(always)]
    pub fn open(cells: Cells<'a>) -> Result<Self, StructureError> {
        header::check(cells, Kind::Metrics, SEED)?;
        let registry = Self { cells };
        intact(matches!(Self::size_for(registry.capacity()), Ok(size) if size == cells.size()))?;
        Ok(registry)
    }

    /// As [`open`](Self::open) without the checks, for cells that have passed
    /// them. On other cells the answers mean nothing, but nothing panics.
    #[inline(always)]
    pub const fn reopen(cells: Cells<'a>) -> Self {
        Self { cells }
    }

    /// The whole array, header included.
    #[inline(always)]
    pub const fn cells(self) -> Cells<'a> {
        self.cells
    }

    /// The number of series that it was sized for.
    #[inline(always)]
    pub fn capacity(self) -> u64 {
        read(self.cells, SERIES)
    }

    /// How often a series could not be created for lack of room.
    #[inline(always)]
    pub fn dropped(self) -> u64 {
        read(self.cells, DROPPED)
    }

    /// The share of its room that is in use, from 0 to 1.
    pub fn used(self) -> f64 {
        Table::over(self.cells).used()
    }

    /// The record with this tag and these texts, and with so many `values`. Callers that
    /// race to create it get the same one. Linear in the texts.
    #[inline(always)]
    pub fn record(
        self,
        tag: u64,
        texts: impl Texts,
        values: usize,
        missing: Missing,
    ) -> Result<usize, Refusal> {
        if texts.count() > MAX_LABELS || texts.bytes() > MAX_KEY_BYTES {
            return Err(Refusal::TooLong);
        }
        Table::over(self.cells).record(read(self.cells, SEED), tag, texts, values, missing)
    }

    /// The series that has these label `values` in the `family`. Linear in the values.
    #[inline(always)]
    pub fn series(
        self,
        family: usize,
        values: impl Texts,
        missing: Missing,
    ) -> Result<usize, Refusal> {
        let declaration = self.cells.window(family, BOUNDS);
        if values.count() as u64 != read(declaration, LABELS) {
            return Err(Refusal::WrongValueCount);
        } else if values.bytes() > MAX_VALUE_BYTES {
            return Err(Refusal::TooLong);
        }
        let cells = (read(declaration, BUCKETS) as usize).saturating_add(1);
        let series = self.record(family as u64, values, cells, missing);
        if series == Err(Refusal::Full)
            && let Ok(dropped) = self.cells.cell(DROPPED)
        {
            dropped.fetch(Operation::Add, 1);
        }
        series
    }

    /// Changes a `series` of the `family`. The `amount` is signed wherever it is compared.
    #[inline(always)]
    pub fn update(self, family: usize, series: usize, update: Update, amount: u64) {
        let series = self.cells.window(series, usize::MAX);
        let Ok(value) = series.cell(VALUE) else {
            return;
        };
        match update {
            Update::Add => _ = value.fetch(Operation::Add, amount),
            Update::Set => value.set(amount),
            Update::SetMax => {
                let is_below = |old: u64| old.cast_signed() < amount.cast_signed();
                _ = value.try_update(|old| if is_below(old) { Ok(amount) } else { Err(()) });
            }
            Update::Observe => {
                if let Ok(count) = series.cell(COUNTS + self.bucket(family, amount.cast_signed())) {
                    count.fetch(Operation::Add, 1);
                }
                value.fetch(Operation::Add, amount);
            }
        }
    }

    /// The record at `offset`, if it is finished.
    pub fn record_at(self, offset: usize) -> Option<Record<'a>> {
        Table::over(self.cells).record_at(offset)
    }

    /// Every finished record, oldest first.
    pub fn records(self) -> impl Iterator<Item = Record<'a>> {
        Table::over(self.cells).records()
    }

    /// Makes zeroed cells of the same size a working copy, while others write. Going cell by
    /// cell would not do: records that appear meanwhile would be copied in part.
    pub fn copy_into(self, target: Cells<'_>) {
        Table::over(self.cells).copy_into(Table::over(target));
    }

    /// The number of bounds that are below `value`.
    #[inline(always)]
    fn bucket(self, family: usize, value: i64) -> usize {
        let declaration = self.cells.window(family, usize::MAX);
        let buckets = read(declaration, BUCKETS) as usize;
        let bounds = declaration.window(BOUNDS, buckets.saturating_sub(1));
        let (mut low, mut high) = (0, bounds.size());
        while low < high {
            let middle = low + (high - low) / 2;
            if read(bounds, middle).cast_signed() < value {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        low
    }
}
