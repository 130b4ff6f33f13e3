//! Copying a registry while others write to it.
//!
//! A copy that went cell by cell would catch new records half written. This one creates
//! each finished record anew in the target. It leaves out the removed series, so records
//! may move, and every offset of a declaration has to be translated.

use super::log::{Allowance, END, FIRST_RECORD, IndexedLog};
use super::record::{DECLARATION, Missing, NAME, PART_OF_DISTRIBUTION, Record, VALUE};
use super::repair::repair;
use super::texts::Packed;
use crate::structure::header::read;

/// Copies `source` into a zeroed `target` of the same size.
pub(super) fn copy(source: IndexedLog<'_>, target: IndexedLog<'_>) {
    let header = source.cells.window(0, FIRST_RECORD).values().enumerate();
    write(
        target,
        0,
        header.map(|(index, value)| if index == END { 0 } else { value }),
    );
    for record in source.records() {
        if record.tag == NAME {
            copy_name(source, target, record);
        } else if record.tag == DECLARATION {
            copy_record(target, record, DECLARATION);
        } else if !source.head(record.offset).is_removed()
            && let Some(family) = copy_declaration(source, target, record.tag)
        {
            copy_record(target, record, family);
        }
    }
    // The repair recounts the cells that the series take, which is less now that the removed
    // series are gone. It also completes any declaration that was being made during the copy.
    repair(target);
}

fn write(target: IndexedLog<'_>, start: usize, values: impl Iterator<Item = u64>) {
    for (cell, value) in target.cells.window(start, usize::MAX).each().zip(values) {
        cell.set(value);
    }
}

/// Finds or creates the record in `target`, under `tag`. Copies its values, and gives its
/// new offset.
fn copy_record(target: IndexedLog<'_>, record: Record<'_>, tag: u64) -> Option<usize> {
    // A power loss can leave a zero cell in the middle of a key. Such a record is left out.
    if record.texts.values().any(|cell| cell == 0) {
        return None;
    }
    let (texts, value_cells) = (Packed(record.texts), record.values.size());
    let found = target.find(
        tag,
        texts,
        value_cells,
        Missing::Create,
        Allowance::WholeLog,
    );
    let offset = found.ok()?;
    write(target, offset + VALUE, record.values.values());
    Some(offset)
}

/// The new offset of the declaration at `offset`. The declaration may still have been
/// unfinished when the copy passed it, so it is copied here if need be.
fn copy_declaration(source: IndexedLog<'_>, target: IndexedLog<'_>, offset: u64) -> Option<u64> {
    let declaration = source.record_at(offset as usize);
    let declaration = declaration.filter(|record| record.tag == DECLARATION)?;
    copy_record(target, declaration, DECLARATION).map(|offset| offset as u64)
}

fn copy_name(source: IndexedLog<'_>, target: IndexedLog<'_>, name: Record<'_>) {
    let Some(offset) = copy_record(target, name, NAME) else {
        return;
    };
    let holder = read(target.cells, offset + VALUE);
    if holder > PART_OF_DISTRIBUTION {
        let translated = copy_declaration(source, target, holder).unwrap_or(0);
        write(target, offset + VALUE, [translated].into_iter());
    }
}
