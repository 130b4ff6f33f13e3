//! Repairing a registry after a power loss.
//!
//! The system writes a file's pages to the disk one by one. After a power loss, each page
//! is as it was at some moment since the last flush, and the pages need not agree. Records
//! never move, and their heads and keys are written only once. So whatever a page has
//! lost reads as zero, and was written after the last flush.
//!
//! For example, say that a flush found the log ending at cell 600, and that the log then
//! grew to cell 2,000. If the page of cells 512 to 1,023 is lost, there is no head at cell
//! 600, although records follow from cell 1,024 on and the index points at them. All of
//! those records are newer than the flush. The repair erases them and their slots, and
//! moves the log's end back to cell 600.
//!
//! No step moves a record, and each step can be repeated. If the repairing process is
//! killed, the next one starts again and comes to the same result.

use super::log::{Allowance, END, FIRST_RECORD, IndexedLog, SERIES_CELLS};
use super::record::{DECLARATION, Missing, NAME, PART_OF_DISTRIBUTION, Record, SUFFIXES, VALUE};
use super::texts::{MAX_NAME_BYTES, text_at};
use crate::Cells;
use crate::structure::Kind;
use crate::structure::header::{self, read};

// The positions of a declaration's texts.
const NAME_TEXT: usize = 0;
const TYPE_TEXT: usize = 2;
const LABELS_TEXT: usize = 3;
const BOUNDS_TEXT: usize = 4;
const DECIMALS_TEXT: usize = 5;

/// Makes the cells of `log` agree with each other, and says whether any had to change.
pub(super) fn repair(log: IndexedLog<'_>) -> bool {
    let mut repair = Repair {
        log,
        has_changed: false,
    };
    let end = repair.mend_records();
    repair.erase_from(end);
    repair.enter_records();
    for name in log.records().filter(|record| record.tag == NAME) {
        repair.mend_name(name);
    }
    repair.has_changed
}

struct Repair<'a> {
    log: IndexedLog<'a>,
    has_changed: bool,
}

impl Repair<'_> {
    /// Writes a cell only if it differs, so that a healthy file keeps its pages clean.
    fn put(&mut self, cells: Cells<'_>, index: usize, value: u64) {
        if let Ok(cell) = cells.cell(index)
            && cell.get() != value
        {
            cell.set(value);
            self.has_changed = true;
        }
    }

    fn zero(&mut self, cells: Cells<'_>) {
        for index in 0..cells.size() {
            self.put(cells, index, 0);
        }
    }

    fn require_layout_2(&mut self) {
        self.has_changed |= header::upgrade_to(self.log.cells, Kind::Metrics, 2);
    }

    /// Mends each record up to the first lost head, and gives the offset where they end.
    fn mend_records(&mut self) -> usize {
        let log = self.log;
        let (mut end, mut series_cells) = (FIRST_RECORD, 0);
        for (offset, head) in log.heads_from(FIRST_RECORD) {
            if offset + head.length() > log.cells.size() {
                break;
            }
            end = offset + head.length();
            // A key with a gap becomes an unfinished one, which its next user completes.
            let key = log.key(offset, head);
            if let Some(gap) = key.values().position(|cell| cell == 0) {
                self.zero(key.window(gap, usize::MAX));
            }
            if head.is_removed() {
                self.require_layout_2();
                self.zero(log.cells.window(offset + VALUE, head.value_cells()));
            }
            if head.is_labelled_series(read(key, 0)) {
                series_cells += head.length() as u64;
            }
        }
        self.put(log.cells, END, (end - FIRST_RECORD) as u64);
        self.put(log.cells, SERIES_CELLS, series_cells);
        end
    }

    /// Erases the log from the offset `end` on, and the slots that point there.
    fn erase_from(&mut self, end: usize) {
        let IndexedLog { cells, slots } = self.log;
        self.zero(cells.window(end, usize::MAX));
        for (index, offset) in slots.values().enumerate() {
            if offset >= end as u64 {
                self.put(slots, index, 0);
            }
        }
    }

    /// Enters every record in the index, unless it is there. The records are taken in the order
    /// of the log, so each one goes back into the slot that it had.
    fn enter_records(&mut self) {
        for (offset, head) in self.log.heads_from(FIRST_RECORD) {
            self.has_changed |= self.log.enter(head, offset) == Ok(true);
        }
    }

    /// Frees a name whose declaration is lost. If the declaration is there, puts back what
    /// its declarer wrote before giving the name to it.
    fn mend_name(&mut self, name: Record<'_>) {
        let offset = read(name.values, 0);
        if offset <= PART_OF_DISTRIBUTION {
            return;
        }
        let declaration = self.log.record_at(offset as usize);
        let Some(declaration) = declaration.filter(|record| record.tag == DECLARATION) else {
            return self.put(name.values, 0, 0);
        };
        let text = |position| text_at(declaration.texts, position);
        let is_distribution = text(TYPE_TEXT).eq(*b"histogram");
        self.mend_declaration(declaration, is_distribution);
        if is_distribution {
            for suffix in SUFFIXES {
                self.claim_part(text(NAME_TEXT).chain(suffix.bytes()));
            }
        } else if text(DECIMALS_TEXT).any(|digit| digit != b'0') {
            self.require_layout_2();
        }
    }

    /// Works out a declaration's values from its texts.
    fn mend_declaration(&mut self, declaration: Record<'_>, is_distribution: bool) {
        let list = |position| numbers_in(text_at(declaration.texts, position));
        let label_count = list(LABELS_TEXT).count() as u64;
        let bucket_count = list(BOUNDS_TEXT).count() as u64 + u64::from(is_distribution);
        let values = [label_count, bucket_count].into_iter();
        for (index, value) in values.chain(list(BOUNDS_TEXT)).enumerate() {
            self.put(declaration.values, index, value);
        }
    }

    /// Marks a name as part of a distribution, unless the name has a holder.
    fn claim_part(&mut self, name: impl Iterator<Item = u8>) {
        let mut buffer = [0; MAX_NAME_BYTES + "_bucket".len()];
        let copied = buffer.iter_mut().zip(name).map(|(to, byte)| *to = byte);
        let length = copied.count();
        let texts = &[&buffer[..length]][..];
        let found = self
            .log
            .find(NAME, texts, 1, Missing::Create, Allowance::WholeLog);
        if let Ok(offset) = found
            && read(self.log.cells, offset + VALUE) == 0
        {
            self.put(self.log.cells, offset + VALUE, PART_OF_DISTRIBUTION);
        }
    }
}

/// One item for each entry of a list with commas: the entry's value modulo 2^64, if the
/// entry is a decimal integer.
fn numbers_in(list: impl Iterator<Item = u8>) -> impl Iterator<Item = u64> {
    let mut bytes = list.peekable();
    core::iter::from_fn(move || {
        let is_negative = *bytes.peek()? == b'-';
        let entry = bytes.by_ref().take_while(|&byte| byte != b',');
        let magnitude = entry.filter(u8::is_ascii_digit).fold(0_u64, |sum, digit| {
            sum.wrapping_mul(10).wrapping_add(u64::from(digit - b'0'))
        });
        Some(if is_negative {
            magnitude.wrapping_neg()
        } else {
            magnitude
        })
    })
}
