//! Removing the series that have some labels, in steps that a caller can pause between.

use std::collections::BTreeMap;

use atomic_array_core::Cells;
use atomic_array_core::metrics::{
    DECLARATION, FIRST_RECORD, MAX_LABELS, MAX_VALUE_BYTES, Record, Registry, pack, packed_length,
};

use super::declaration::{Declaration, holder};

/// The label by which Prometheus selects a family.
const NAME_LABEL: &[u8] = b"__name__";

/// About how many cells of the log one step walks.
const STEP_CELLS: usize = 2048;

/// For each label of a family, the packed value that a series must have, if any.
type Pattern = Vec<Option<Vec<u64>>>;

/// A removal in progress. It borrows nothing, so it can be kept between calls.
pub struct Removal {
    /// The value that is wanted for each label. An empty map means that no series can match.
    wanted: BTreeMap<Vec<u8>, Vec<u8>>,
    /// The families whose series may match, by the offset of their declaration.
    patterns: BTreeMap<u64, Pattern>,
    next_record: usize,
    removed: usize,
}

impl Removal {
    /// Prepares to remove each series that has all of these pairs of a label and its value.
    pub fn new<'a>(pairs: impl IntoIterator<Item = (&'a [u8], &'a [u8])>) -> Self {
        Self {
            wanted: satisfiable(pairs).unwrap_or_default(),
            patterns: BTreeMap::new(),
            next_record: FIRST_RECORD,
            removed: 0,
        }
    }

    /// Does all of the remaining work, and gives the number of series that were removed.
    pub fn finish(mut self, registry: Registry<'_>) -> usize {
        loop {
            if let Some(removed) = self.step(registry) {
                return removed;
            }
        }
    }

    /// Does the next part of the work. At the end it gives the number of series that were
    /// removed. Every call must get the same `registry`.
    pub fn step(&mut self, registry: Registry<'_>) -> Option<usize> {
        if self.wanted.is_empty() {
            return Some(0);
        }
        let pause = self.next_record + STEP_CELLS;
        while self.next_record < pause {
            let Some(next) = registry.offset_after(self.next_record) else {
                return Some(self.removed);
            };
            if let Some(record) = registry.record_at(self.next_record) {
                self.visit(registry, record);
            }
            self.next_record = next;
        }
        None
    }

    /// Notes the pattern of a declaration, or removes a series that matches its family's pattern.
    /// One pass is enough, because a declaration always comes before its series in the log.
    fn visit(&mut self, registry: Registry<'_>, record: Record<'_>) {
        if record.tag == DECLARATION {
            let offset = record.offset as u64;
            if let Some(declaration) = Declaration::read(record.texts)
                && holder(registry, &declaration.name) == offset
                && let Some(pattern) = self.pattern_for(&declaration)
            {
                self.patterns.insert(offset, pattern);
            }
        } else if let Some(pattern) = self.patterns.get(&record.tag)
            && matches(pattern, record.texts)
        {
            self.removed += usize::from(registry.remove_series(record.offset));
        }
    }

    /// Puts the wanted values in the order of the family's labels. Gives `None` if no series of
    /// the family can match.
    fn pattern_for(&self, family: &Declaration) -> Option<Pattern> {
        let mut pattern = vec![None; family.labels.len()];
        for (label, value) in &self.wanted {
            if label != NAME_LABEL {
                let mut labels = family.labels.iter();
                let position = labels.position(|own| own.as_bytes() == label)?;
                pattern[position] = Some(pack(value).collect());
            } else if value != family.name.as_bytes() {
                return None;
            }
        }
        Some(pattern)
    }
}

/// The `pairs` without repeats. Gives `None` if no series can have them all, because they
/// give one label two values or are larger than a series can be.
fn satisfiable<'a>(
    pairs: impl IntoIterator<Item = (&'a [u8], &'a [u8])>,
) -> Option<BTreeMap<Vec<u8>, Vec<u8>>> {
    let mut wanted = BTreeMap::new();
    for (label, value) in pairs {
        if label.len().max(value.len()) > MAX_VALUE_BYTES {
            return None;
        }
        let first = wanted.entry(label.to_vec()).or_insert(value.to_vec());
        // A series has `__name__` as well as its own labels.
        if first != value || wanted.len() > MAX_LABELS + 1 {
            return None;
        }
    }
    Some(wanted)
}

/// Whether a series with these packed label `values` fits the `pattern`.
fn matches(pattern: &Pattern, mut values: Cells<'_>) -> bool {
    pattern.iter().all(|wanted| {
        let last = values.values().position(|cell| packed_length(cell).1);
        let length = last.map_or(0, |last| last + 1);
        let value = values.window(0, length);
        values = values.window(length, usize::MAX);
        wanted
            .as_ref()
            .is_none_or(|wanted| value.values().eq(wanted.iter().copied()))
    })
}
