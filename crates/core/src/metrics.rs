//! A registry of metrics: finding a series by its label values, and updating it.
//!
//! A registry is a hash table of [records](Registry::record) that only grows. A family has
//! a declaration record and a name record, and one more record for each of its series.
//! Writing a declaration and making an export need an allocator, so the caller does those.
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

mod copy;
mod log;
mod record;
mod repair;
mod texts;

pub use log::FIRST_RECORD;
pub use record::{
    BOUNDS, BUCKETS, COUNTS, DECLARATION, LABELS, Missing, NAME, PART_OF_DISTRIBUTION, Record,
    Refusal, SUFFIXES, VALUE,
};
pub use texts::{
    MAX_KEY_BYTES, MAX_LABELS, MAX_NAME_BYTES, MAX_VALUE_BYTES, Texts, pack, packed_length, unpack,
};

use log::{Allowance, IndexedLog, SEED};
use record::REMOVED;

use crate::structure::header::{self, Draft, checked_size, intact, read, require};
use crate::structure::{Kind, Parameter, StructureError};
use crate::{Cells, Operation};

/// The header cell that holds the number of series that the registry was sized for.
const CAPACITY: usize = 2;
/// The header cell that counts the dropped updates.
const DROPPED: usize = 9;
/// The header cell in which the owner of a file may note when it last ran
/// [`Registry::repair`]. The core neither reads nor writes it.
pub const LAST_REPAIR: usize = 11;

/// A change to a series.
///
/// The numbers are the codes by which the adapters name an update.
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

/// An array seen as a registry. A record is identified by its offset in the array.
#[derive(Clone, Copy, Debug)]
pub struct Registry<'a> {
    cells: Cells<'a>,
}

impl<'a> Registry<'a> {
    /// The cells needed for `series` counters with 100 bytes of label values each.
    #[inline(always)]
    pub fn size_for(series: u64) -> Result<usize, StructureError> {
        require(series > 0, Parameter::Capacity)?;
        checked_size(IndexedLog::size_for(series))
    }

    /// Lays a registry over zeroed cells, or checks the registry that is there. The `seed`
    /// of its hash should be random. If callers race, the first one's seed is kept.
    #[inline(always)]
    pub fn lay_over(cells: Cells<'a>, series: u64, seed: u64) -> Result<Self, StructureError> {
        let draft = Draft::begin(cells, Kind::Metrics, Self::size_for(series)?, SEED)?;
        draft.agree(CAPACITY, Parameter::Capacity, series)?;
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

    /// Views cells that [`open`](Self::open) has accepted before, without checking them
    /// again. On other cells the answers mean nothing, but nothing panics.
    #[inline(always)]
    pub const fn reopen(cells: Cells<'a>) -> Self {
        Self { cells }
    }

    /// The whole array, header included.
    #[inline(always)]
    pub const fn cells(self) -> Cells<'a> {
        self.cells
    }

    /// The number of series that the registry was sized for.
    #[inline(always)]
    pub fn capacity(self) -> u64 {
        read(self.cells, CAPACITY)
    }

    /// How many updates were refused, for lack of room or for their data.
    #[inline(always)]
    pub fn dropped(self) -> u64 {
        read(self.cells, DROPPED)
    }

    /// Counts an update that an adapter has refused for its data, before it reached
    /// [`series`](Self::series).
    #[inline(always)]
    pub fn count_dropped(self) {
        if let Ok(dropped) = self.cells.cell(DROPPED) {
            dropped.fetch(Operation::Add, 1);
        }
    }

    /// The share of the room for series that is in use, from 0 to 1.
    #[inline(always)]
    pub fn used(self) -> f64 {
        self.log().share_in_use()
    }

    /// Moves the registry to layout 2, which a program that knows only layout 1 refuses to
    /// open. Call this before giving a name to a counter or a gauge that has decimals.
    #[inline(always)]
    pub fn upgrade(self) {
        header::upgrade_to(self.cells, Kind::Metrics, 2);
    }

    /// The offset of the record that has this tag, these texts and so many `values`. Callers
    /// that race to create a record get the same one. The time is linear in the texts.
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
        self.log()
            .find(tag, texts, values, missing, Allowance::LeaveDeclarationRoom)
    }

    /// The offset of the series that has these label `values` in the `family`.
    ///
    /// With [`Missing::Create`], a removed series comes back, and every refusal but
    /// [`Refusal::WrongValueCount`] counts as a [dropped](Self::dropped) update.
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
        }
        let value_cells = (read(declaration, BUCKETS) as usize).saturating_add(1);
        let found = if values.bytes() > MAX_VALUE_BYTES {
            Err(Refusal::TooLong)
        } else {
            self.record(family as u64, values, value_cells, missing)
        };
        if missing == Missing::Create {
            match found {
                Ok(series) => self.revive(series),
                Err(_) => self.count_dropped(),
            }
        }
        found
    }

    /// Changes a `series` of the `family`, and brings the series back if it was removed.
    /// The `amount` is signed wherever it is compared.
    #[inline(always)]
    pub fn update(self, family: usize, series: usize, update: Update, amount: u64) {
        let record = self.cells.window(series, usize::MAX);
        let Ok(value) = record.cell(VALUE) else {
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
                if let Ok(count) = record.cell(COUNTS + self.bucket(family, amount.cast_signed())) {
                    count.fetch(Operation::Add, 1);
                }
                value.fetch(Operation::Add, amount);
            }
        }
        // A removal sets its mark before it zeroes the values, and an update looks for the
        // mark after it has changed them. So a change that escapes the zeroing sees the mark.
        self.revive(series);
    }

    /// Takes a `series` out of the export and zeroes its values. The series keeps its room,
    /// and its next update brings it back. Returns false if it was already removed.
    #[inline(always)]
    pub fn remove_series(self, series: usize) -> bool {
        let head = self.log().head(series);
        let Ok(head_cell) = self.cells.cell(series) else {
            return false;
        };
        self.upgrade();
        let was_exported = head_cell.fetch(Operation::Or, REMOVED) & REMOVED == 0;
        // A series that is already marked is zeroed too, in case its remover was killed.
        for value in self.cells.window(series + VALUE, head.value_cells()).each() {
            if value.get() != 0 {
                value.set(0);
            }
        }
        was_exported
    }

    /// Whether a `series` is removed. An export should ask after it has read the series'
    /// values, so that it does not show values that a removal has zeroed in part.
    #[inline(always)]
    pub fn is_removed(self, series: usize) -> bool {
        read(self.cells, series) & REMOVED != 0
    }

    #[inline(always)]
    fn revive(self, series: usize) {
        if let Ok(head) = self.cells.cell(series)
            && head.get() & REMOVED != 0
        {
            head.fetch(Operation::And, !REMOVED);
        }
    }

    /// The record at `offset`, if it is finished.
    #[inline]
    pub fn record_at(self, offset: usize) -> Option<Record<'a>> {
        self.log().record_at(offset)
    }

    /// The offset that follows the record at `offset`, or `None` if the log ends at `offset`.
    /// Starting from [`FIRST_RECORD`], this walks the log in steps that a caller can pause.
    #[inline]
    pub fn offset_after(self, offset: usize) -> Option<usize> {
        let head = self.log().head(offset);
        (head.0 != 0).then(|| offset + head.length())
    }

    /// Every finished record, oldest first. Removed series are among them.
    pub fn records(self) -> impl Iterator<Item = Record<'a>> {
        self.log().records()
    }

    /// Copies the registry into zeroed cells of the same size, while others may write to it.
    /// The copy leaves out the removed series, so their room is free there.
    pub fn copy_into(self, target: Cells<'_>) {
        copy::copy(self.log(), IndexedLog::over(target));
    }

    /// Mends what a power loss has left, and says whether any cell had to change. Nobody
    /// else may write to the registry meanwhile. The repair reads every cell.
    pub fn repair(self) -> bool {
        repair::repair(self.log())
    }

    #[inline(always)]
    fn log(self) -> IndexedLog<'a> {
        IndexedLog::over(self.cells)
    }

    /// The index of the bucket for `value`, which is the number of bounds below `value`.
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
