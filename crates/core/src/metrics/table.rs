//! A lock-free, insert-only hash table: a log of records, and slots that index it.
//!
//! A record is its head, its values and its key. It is claimed by writing its head at
//! the log's end. Whoever meets a head there enters it in a slot and moves the end past
//! it, and whoever finds a record that could still become theirs writes the rest of its
//! key. So racers build one record together, and one that dies blocks nobody.
//!
//! Reserving cells with one add would be simpler, but each loser of a race would waste
//! its cells, and every worker of a service races for every series when it starts.

use super::texts::Texts;
use super::{DECLARATION, Missing, Refusal};
use crate::hash::round;
use crate::structure::header::read;
use crate::{Cell, Cells};

/// The cell that holds the log's length.
const END: usize = 8;
const HEADER: usize = 16;

/// The cells of the log for each series.
const LOG: usize = 40;
/// The slots for each series. Even the shortest records fill only five in eight.
const SLOTS: usize = 8;
/// Room for declarations, counted in series.
const SPARE: u64 = 64;
/// Records start on multiples of this, so that two series seldom share a cache line.
const LINE: usize = 8;
/// At five in eight, the odds of a longer run are below 10^-10.
const PROBES: usize = 256;

const VALUE_BITS: u32 = 10;
const KEY_BITS: u32 = 12;
const HASH_BITS: u32 = 28;

/// A record's first cell: its key's hash, and the cells in its key and in its values.
#[derive(Clone, Copy)]
struct Head(u64);

impl Head {
    #[inline(always)]
    fn of(seed: u64, tag: u64, texts: impl Texts, values: usize) -> Self {
        let (mut hash, mut key) = (round(seed, tag), 1);
        texts.all(|cell| {
            (hash, key) = (round(hash, cell), key + 1);
            true
        });
        let values = values.min((1 << VALUE_BITS) - 1) as u64;
        Self(((hash >> (64 - HASH_BITS)) << KEY_BITS | key) << VALUE_BITS | values)
    }

    #[inline(always)]
    fn hash(self) -> u64 {
        self.0 >> (KEY_BITS + VALUE_BITS) & ((1 << HASH_BITS) - 1)
    }

    #[inline(always)]
    fn key(self) -> usize {
        (self.0 >> VALUE_BITS) as usize & ((1 << KEY_BITS) - 1)
    }

    #[inline(always)]
    fn values(self) -> usize {
        self.0 as usize & ((1 << VALUE_BITS) - 1)
    }

    #[inline(always)]
    fn length(self) -> usize {
        (1 + self.values() + self.key()).next_multiple_of(LINE)
    }
}

/// A finished record.
#[derive(Clone, Copy, Debug)]
pub struct Record<'a> {
    /// Where it starts in the array.
    pub offset: usize,
    /// What kind it is, or which family it belongs to.
    pub tag: u64,
    /// Its [packed](super::pack) texts.
    pub texts: Cells<'a>,
    /// Its values.
    pub values: Cells<'a>,
}

#[derive(Clone, Copy)]
pub(super) struct Table<'a> {
    /// With the header before it, so that an offset is an index here.
    log: Cells<'a>,
    slots: Cells<'a>,
}

impl<'a> Table<'a> {
    #[inline(always)]
    pub fn size_for(series: u64) -> u64 {
        (series.min(u32::MAX.into()) + SPARE) * (LOG + SLOTS) as u64 + HEADER as u64
    }

    /// It goes by their number alone, which no write can change.
    #[inline(always)]
    pub fn over(cells: Cells<'a>) -> Self {
        let end = HEADER + cells.size().saturating_sub(HEADER) / (LOG + SLOTS) * LOG;
        Self {
            log: cells.window(0, end),
            slots: cells.window(end, usize::MAX),
        }
    }

    pub fn used(self) -> f64 {
        let room = self.log.size().saturating_sub(HEADER);
        (read(self.log, END) as f64 / room as f64).min(1.0)
    }

    #[inline(always)]
    pub fn record(
        self,
        seed: u64,
        tag: u64,
        texts: impl Texts,
        values: usize,
        missing: Missing,
    ) -> Result<usize, Refusal> {
        let head = Head::of(seed, tag, texts, values);
        if let Ok(offset) = self.search(head, tag, texts, Missing::Leave) {
            return Ok(offset);
        } else if !texts.are_utf8() {
            return Err(Refusal::NotText);
        } else if missing == Missing::Leave {
            return Err(Refusal::Absent);
        }
        loop {
            // Every record before this end has its slot, so the search misses none.
            let end = read(self.log, END);
            match self.search(head, tag, texts, Missing::Create) {
                Err(Refusal::Absent) => self.append(head, end)?,
                found => return found,
            }
        }
    }

    /// Ends with `Absent` at a vacant slot, and with `Full` if there is none.
    #[inline(always)]
    fn search(
        self,
        head: Head,
        tag: u64,
        texts: impl Texts,
        missing: Missing,
    ) -> Result<usize, Refusal> {
        for probe in 0..PROBES {
            let offset = self.slot(head, probe)?.get() as usize;
            if offset == 0 {
                return Err(Refusal::Absent);
            } else if read(self.log, offset) == head.0 {
                let key = self.log.window(offset + 1 + head.values(), head.key());
                let mut index = 0;
                let is_same = holds(key, 0, tag, missing)
                    && texts.all(|cell| {
                        index += 1;
                        holds(key, index, cell, missing)
                    });
                if is_same {
                    return Ok(offset);
                }
            }
        }
        Err(Refusal::Full)
    }

    /// Claims the cells at the log's `end`, unless a rival has, and moves the end past
    /// whichever record is there.
    #[inline(always)]
    fn append(self, head: Head, end: u64) -> Result<(), Refusal> {
        let offset = (end as usize).saturating_add(HEADER);
        let (Ok(cell), Ok(end_cell)) = (self.log.cell(offset), self.log.cell(END)) else {
            return Err(Refusal::Full);
        };
        if head.length() <= self.log.size() - offset {
            _ = cell.compare_exchange(0, head.0);
        }
        let found = Head(cell.get());
        if found.0 == 0 {
            return Err(Refusal::Full);
        }
        let entered = self.enter(found, offset as u64);
        _ = end_cell.compare_exchange(end, end.wrapping_add(found.length() as u64));
        entered
    }

    #[inline(always)]
    fn enter(self, head: Head, offset: u64) -> Result<(), Refusal> {
        for probe in 0..PROBES {
            match self.slot(head, probe)?.compare_exchange(0, offset) {
                Err(other) if other != offset => {}
                _ => return Ok(()),
            }
        }
        Err(Refusal::Full)
    }

    #[inline(always)]
    fn slot(self, head: Head, probe: usize) -> Result<Cell<'a>, Refusal> {
        let count = self.slots.size();
        let index = ((head.hash() * count as u64) >> HASH_BITS) as usize + probe;
        let wrapped = if index < count { index } else { index - count };
        self.slots.cell(wrapped).map_err(|_| Refusal::Full)
    }

    pub fn record_at(self, offset: usize) -> Option<Record<'a>> {
        let record = self.log.window(offset, usize::MAX);
        let head = Head(read(self.log, offset));
        let key = record.window(1 + head.values(), head.key());
        // A key is written in order, so its last cell says that it is whole.
        (read(key, head.key().checked_sub(1)?) != 0).then(|| Record {
            offset,
            tag: read(key, 0),
            texts: key.window(1, usize::MAX),
            values: record.window(1, head.values()),
        })
    }

    /// Where each record starts, whether it is finished or not.
    fn offsets(self) -> impl Iterator<Item = (usize, Head)> {
        let at = move |offset| {
            Some((offset, Head(read(self.log, offset)))).filter(|found| found.1.0 != 0)
        };
        core::iter::successors(
            at(HEADER),
            move |&(offset, head)| at(offset + head.length()),
        )
    }

    pub fn records(self) -> impl Iterator<Item = Record<'a>> {
        self.offsets()
            .filter_map(move |(offset, _)| self.record_at(offset))
    }

    /// Copies the header and each record, and makes the slots and the log's end anew.
    pub fn copy_into(self, target: Self) {
        // Backwards, so that a key which is being written has no gap.
        let copy = |start: usize, length: usize| {
            for index in (start..start + length).rev() {
                _ = target
                    .log
                    .cell(index)
                    .map(|cell| cell.set(read(self.log, index)));
            }
        };
        let mut end = HEADER;
        copy(0, HEADER);
        for (offset, head) in self.offsets() {
            copy(offset, head.length());
            _ = target.enter(head, offset as u64);
            end = offset + head.length();
        }
        _ = target
            .log
            .cell(END)
            .map(|cell| cell.set((end - HEADER) as u64));
        // A name may hold a declaration that was still being written when it was passed.
        for (offset, head) in target.offsets() {
            if read(self.log, offset + 1 + head.values()) == DECLARATION {
                copy(offset, head.length());
            }
        }
    }
}

/// Whether a cell of a key has the `wanted` value, which a creator writes if it has none.
#[inline(always)]
fn holds(key: Cells<'_>, index: usize, wanted: u64, missing: Missing) -> bool {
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
