//! A lock-free, insert-only hash table: an append-only log of records, and an index of
//! slots that is searched by linear probing.
//!
//! A record's first cell is its *head*, which holds the hash of its key and the lengths of
//! its parts. A writer claims a record by a compare-and-swap of the head into the cell at
//! the log's end. Any writer that meets a head there enters the record in the index and
//! moves the end past it. Any writer that finds a record with its own head, and a key that
//! agrees with its own as far as that is written, fills in the rest of the key, with one
//! compare-and-swap for each cell. So racing writers build one record together, and a
//! writer that dies at any point blocks nobody.
//!
//! For example, take a registry for one series. Its log is cells 16 to 2,615, and 520
//! slots follow. The declaration of a counter takes the 16 cells from 16 on, and its name
//! record the next 8. Two threads now both count the label value `/home`:
//!
//! 1. Both compute the same head, for 1 value and 2 key cells: the tag 16 and one text.
//!    Say that its hash is 2^27, half of the range, so their search starts at slot 260.
//! 2. Both find slot 260 empty and the log's end at cell 40, and try to write the head
//!    there. One succeeds, and the other sees the same head.
//! 3. Both try to write 40 into slot 260, and to move the end to cell 48.
//! 4. Both search again, and find a record with their head and an empty key. They write
//!    the tag into cell 42 and the text into cell 43, and then add to the value in cell 41.
//!
//! Reserving cells with one atomic add would be simpler. But each loser of a race would
//! waste its cells, and every worker of a service races for every series when it starts.
//!
//! Records are entered in the index in the order of the log. So the index follows from
//! the log alone, which is what lets [a repair](super::repair) put back lost slots.

use super::record::{HASH_BITS, Head, Missing, REMOVED, Record, Refusal};
use super::texts::Texts;
use crate::structure::header::read;
use crate::{Cell, Cells, Operation};

/// The header cell that holds the seed of the hash.
pub(super) const SEED: usize = 3;
/// The header cell that holds how many cells of the log are in use.
pub(super) const END: usize = 8;
/// The header cell that holds how many cells of the log the labelled series have taken.
pub(super) const SERIES_CELLS: usize = 10;
/// The offset of the first record, which follows the header.
pub const FIRST_RECORD: usize = 16;

const LOG_CELLS_PER_SERIES: usize = 40;
/// The index has this many slots for every 40 cells of the log. Even a log of the shortest
/// records, which take 8 cells, therefore fills only five slots in eight.
const SLOTS_PER_SERIES: usize = 8;
const CELLS_PER_SERIES: usize = LOG_CELLS_PER_SERIES + SLOTS_PER_SERIES;
/// The room that a registry has for declarations on top of its capacity, counted in series.
const DECLARATION_ROOM: usize = 64;
/// The most cells at the end of the log that series leave free, however much room the
/// declarations have already taken. It is enough for about 32 more families.
const MAX_RESERVE: usize = 1280;
/// The longest search. With five slots in eight taken, the odds of a longer run of taken
/// slots are below 10^-10.
const MAX_PROBES: usize = 256;

/// How much of the log a new record may use.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Allowance {
    /// The record may use any free cells.
    WholeLog,
    /// A labelled series must leave the room for declarations free.
    LeaveDeclarationRoom,
}

/// A registry's cells, divided into the log and its index.
#[derive(Clone, Copy)]
pub(super) struct IndexedLog<'a> {
    /// The header and the log, so that a record's offset is an index into these cells.
    pub cells: Cells<'a>,
    /// The index. A slot holds a record's offset, or zero.
    pub slots: Cells<'a>,
}

impl<'a> IndexedLog<'a> {
    #[inline(always)]
    pub fn size_for(series: u64) -> u64 {
        let room = series.min(u32::MAX.into()) + DECLARATION_ROOM as u64;
        room * CELLS_PER_SERIES as u64 + FIRST_RECORD as u64
    }

    /// Divides `cells` into the log and the index. The boundary depends only on the number of
    /// cells, so no write to them can move it.
    #[inline(always)]
    pub fn over(cells: Cells<'a>) -> Self {
        let room = cells.size().saturating_sub(FIRST_RECORD) / CELLS_PER_SERIES;
        let first_slot = FIRST_RECORD + room * LOG_CELLS_PER_SERIES;
        Self {
            cells: cells.window(0, first_slot),
            slots: cells.window(first_slot, usize::MAX),
        }
    }

    #[inline(always)]
    fn log_size(self) -> usize {
        self.cells.size().saturating_sub(FIRST_RECORD)
    }

    /// The most cells that all the labelled series may take.
    #[inline(always)]
    fn series_budget(self) -> usize {
        let declaration_cells = DECLARATION_ROOM * LOG_CELLS_PER_SERIES;
        self.log_size().saturating_sub(declaration_cells)
    }

    /// How far into the log a labelled series may reach. A small registry reserves only a
    /// tenth of its budget, so that the reserve does not crowd out its series.
    #[inline(always)]
    fn series_limit(self) -> usize {
        self.log_size() - MAX_RESERVE.min(self.series_budget() / 10)
    }

    /// The share of the room for labelled series that is in use, from 0 to 1. They have two
    /// limits, `series_budget` and `series_limit`, and this is the larger of the two shares.
    #[inline(always)]
    pub fn share_in_use(self) -> f64 {
        let of_budget = read(self.cells, SERIES_CELLS) as f64 / self.series_budget() as f64;
        let of_limit = read(self.cells, END) as f64 / self.series_limit() as f64;
        of_budget.max(of_limit).min(1.0)
    }

    /// The offset of the record that has this key and `value_cells` values.
    #[inline(always)]
    pub fn find(
        self,
        tag: u64,
        texts: impl Texts,
        value_cells: usize,
        missing: Missing,
        allowance: Allowance,
    ) -> Result<usize, Refusal> {
        let head = Head::of(read(self.cells, SEED), tag, texts, value_cells);
        if let Ok(offset) = self.search(head, tag, texts, Missing::Leave) {
            return Ok(offset);
        } else if !texts.are_utf8() {
            return Err(Refusal::NotText);
        } else if missing == Missing::Leave {
            return Err(Refusal::Absent);
        }
        let is_limited =
            allowance == Allowance::LeaveDeclarationRoom && head.is_labelled_series(tag);
        loop {
            // Every record before this end is in the index, so the search misses none of them.
            let end = read(self.cells, END);
            match self.search(head, tag, texts, Missing::Create) {
                Err(Refusal::Absent) => self.append(head, end, is_limited)?,
                found => return found,
            }
        }
    }

    /// Probes the index for a key. The search ends with `Absent` at an empty slot, and with
    /// `Full` if it meets none. With `Missing::Create` it finishes a matching unfinished key.
    #[inline(always)]
    fn search(
        self,
        head: Head,
        tag: u64,
        texts: impl Texts,
        missing: Missing,
    ) -> Result<usize, Refusal> {
        for probe in 0..MAX_PROBES {
            let offset = self.slot(head, probe)?.get() as usize;
            if offset == 0 {
                return Err(Refusal::Absent);
            } else if read(self.cells, offset) & !REMOVED == head.0 {
                let key = self.key(offset, head);
                let mut index = 0;
                let is_same = key_cell_matches(key, 0, tag, missing)
                    && texts.all(|cell| {
                        index += 1;
                        key_cell_matches(key, index, cell, missing)
                    });
                if is_same {
                    return Ok(offset);
                }
            }
        }
        Err(Refusal::Full)
    }

    /// Claims the cells at the log's `end` for `head`, unless a rival has claimed them.
    /// Then enters whichever record is there in the index, and moves the end past it.
    /// With `is_limited`, the new record must stay within the room for labelled series.
    #[inline(always)]
    fn append(self, head: Head, end: u64, is_limited: bool) -> Result<(), Refusal> {
        let offset = (end as usize).saturating_add(FIRST_RECORD);
        let (Ok(head_cell), Ok(end_cell), Ok(series_cells)) = (
            self.cells.cell(offset),
            self.cells.cell(END),
            self.cells.cell(SERIES_CELLS),
        ) else {
            return Err(Refusal::Full);
        };
        let length = head.length();
        let fits = if is_limited {
            end as usize + length <= self.series_limit()
                && series_cells.get().saturating_add(length as u64) <= self.series_budget() as u64
        } else {
            end as usize + length <= self.log_size()
        };
        if fits && head_cell.compare_exchange(0, head.0).is_ok() && is_limited {
            series_cells.fetch(Operation::Add, length as u64);
        }
        let claimed = Head(head_cell.get());
        if claimed.0 == 0 {
            return Err(Refusal::Full);
        }
        let entered = self.enter(claimed, offset);
        _ = end_cell.compare_exchange(end, end.wrapping_add(claimed.length() as u64));
        entered.map(drop)
    }

    /// Puts a record in the index unless it is there, and says whether this call did so.
    #[inline(always)]
    pub fn enter(self, head: Head, offset: usize) -> Result<bool, Refusal> {
        for probe in 0..MAX_PROBES {
            let slot = self.slot(head, probe)?;
            // Even a compare-and-swap that fails dirties its page, so read the slot first.
            let outcome = match slot.get() {
                0 => slot.compare_exchange(0, offset as u64),
                taken => Err(taken),
            };
            match outcome {
                Err(taken) if taken != offset as u64 => {}
                _ => return Ok(outcome.is_ok()),
            }
        }
        Err(Refusal::Full)
    }

    /// The slot that a search for `head` reads after `probe` others.
    #[inline(always)]
    fn slot(self, head: Head, probe: usize) -> Result<Cell<'a>, Refusal> {
        let count = self.slots.size();
        let index = ((head.hash() * count as u64) >> HASH_BITS) as usize + probe;
        let wrapped = if index < count { index } else { index - count };
        self.slots.cell(wrapped).map_err(|_| Refusal::Full)
    }

    #[inline(always)]
    pub fn head(self, offset: usize) -> Head {
        Head(read(self.cells, offset))
    }

    /// The tag and the texts of the record at `offset`, whose `head` is not zero.
    #[inline(always)]
    pub fn key(self, offset: usize, head: Head) -> Cells<'a> {
        let start = offset + 1 + head.value_cells();
        self.cells.window(start, head.key_cells())
    }

    /// The record at `offset`, if it is finished.
    #[inline]
    pub fn record_at(self, offset: usize) -> Option<Record<'a>> {
        let head = self.head(offset);
        let last = head.key_cells().checked_sub(1)?;
        let key = self.key(offset, head);
        // A key is written in order and has no zero cell, so its last cell shows it whole.
        (read(key, last) != 0).then(|| Record {
            offset,
            tag: read(key, 0),
            texts: key.window(1, usize::MAX),
            values: self.cells.window(offset + 1, head.value_cells()),
        })
    }

    /// The offset and head of each record from the one at `start` on, finished or not.
    #[inline]
    pub fn heads_from(self, start: usize) -> impl Iterator<Item = (usize, Head)> {
        let at = move |offset| Some((offset, self.head(offset))).filter(|(_, head)| head.0 != 0);
        core::iter::successors(at(start), move |&(offset, head)| at(offset + head.length()))
    }

    /// Each finished record, oldest first.
    pub fn records(self) -> impl Iterator<Item = Record<'a>> {
        self.heads_from(FIRST_RECORD)
            .filter_map(move |(offset, _)| self.record_at(offset))
    }
}

/// Whether a cell of a key has the `wanted` value. With `Missing::Create`, this first
/// writes that value into the cell if the cell is still zero.
#[inline(always)]
fn key_cell_matches(key: Cells<'_>, index: usize, wanted: u64, missing: Missing) -> bool {
    let Ok(cell) = key.cell(index) else {
        return false;
    };
    match cell.get() {
        0 if missing == Missing::Create => {
            cell.compare_exchange(0, wanted).err().unwrap_or(wanted) == wanted
        }
        held => held == wanted,
    }
}
