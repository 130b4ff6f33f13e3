//! A batch of series that an export has read from one family, and then sorts by itself.
//!
//! A run keeps all of its label texts in one buffer and all of its values in another. So
//! an export makes a few allocations for each run, and none for each series.

use std::cmp::Ordering;
use std::collections::TryReserveError;
use std::ops::Range;

use atomic_array_core::metrics::{Record, Registry};

use super::labels::{LabelWriter, into_text};
use super::snapshot::cumulative;

/// Where a series lies in the buffers of its run.
struct Entry {
    labels: Range<usize>,
    first_value: usize,
    /// The eight bytes of the labels that the sort is comparing.
    sort_key: u64,
}

/// A run that is still being filled, in the order of the log.
#[derive(Default)]
pub(super) struct OpenRun {
    labels: Vec<u8>,
    /// For each series, the bits of its value or sum, and then its cumulative counts.
    values: Vec<u64>,
    entries: Vec<Entry>,
}

impl OpenRun {
    /// The bytes in the run's buffers.
    pub(super) fn size(&self) -> usize {
        self.labels.len() + size_of_val(&self.values[..]) + size_of_val(&self.entries[..])
    }

    /// Reads a `series` into the run, unless it is removed or does not fit its family's labels.
    pub(super) fn push(
        &mut self,
        registry: Registry<'_>,
        series: Record<'_>,
        writer: &LabelWriter,
    ) -> Result<(), TryReserveError> {
        self.labels.try_reserve(writer.room_for(series.texts))?;
        self.values.try_reserve(series.values.size())?;
        self.entries.try_reserve(1)?;
        let (start, first_value) = (self.labels.len(), self.values.len());
        let mut cells = series.values.values();
        self.values.extend(cells.next());
        self.values.extend(cumulative(cells));
        if !registry.is_removed(series.offset) && writer.push_packed(&mut self.labels, series.texts)
        {
            self.entries.push(Entry {
                labels: start..self.labels.len(),
                first_value,
                sort_key: 0,
            });
        } else {
            self.labels.truncate(start);
            self.values.truncate(first_value);
        }
        Ok(())
    }

    /// Sorts the run, if it has any series.
    pub(super) fn sort(mut self) -> Option<SortedRun> {
        let labels = into_text(self.labels);
        sort_by_labels(&mut self.entries, labels.as_bytes());
        let mut rest = self.entries.into_iter();
        Some(SortedRun {
            first: rest.next()?,
            rest,
            labels,
            values: self.values,
        })
    }
}

/// Sorts `entries` by their texts in `labels`, eight bytes at a time.
///
/// The texts of a family have long common prefixes, such as `method="GET",path="/api/`, which a
/// comparison of whole texts would read again and again. This sorts by the first eight bytes as an
/// integer, then sorts each group of equals by the next eight, and so on.
fn sort_by_labels(entries: &mut [Entry], labels: &[u8]) {
    // Each group agrees in all the bytes before its depth.
    let mut groups = vec![(entries, 0)];
    while let Some((group, depth)) = groups.pop() {
        let mut has_more = false;
        for entry in group.iter_mut() {
            let rest = labels[entry.labels.clone()].get(depth..).unwrap_or(&[]);
            has_more |= rest.len() > 8;
            entry.sort_key = first_eight_bytes(rest);
        }
        group.sort_unstable_by_key(|entry| entry.sort_key);
        if has_more {
            let equals = group.chunk_by_mut(|left, right| left.sort_key == right.sort_key);
            groups.extend(equals.filter(|it| it.len() > 1).map(|it| (it, depth + 8)));
        }
    }
}

/// The start of `text` as an integer that sorts as the text does. A short text is padded with
/// zeros. That causes no false tie, because no series' text is a prefix of another's.
fn first_eight_bytes(text: &[u8]) -> u64 {
    u64::from_be_bytes(
        text.first_chunk()
            .copied()
            .unwrap_or_else(|| std::array::from_fn(|index| text.get(index).copied().unwrap_or(0))),
    )
}

/// The series of a run that are still to be written, in the order of their labels. There
/// is at least one. Runs compare by the labels of their first series.
pub(super) struct SortedRun {
    labels: String,
    values: Vec<u64>,
    first: Entry,
    rest: std::vec::IntoIter<Entry>,
}

impl SortedRun {
    pub(super) fn first_labels(&self) -> &str {
        &self.labels[self.first.labels.clone()]
    }

    /// The first series' value or sum, and its `buckets` cumulative counts.
    pub(super) fn first_values(&self, buckets: usize) -> (u64, &[u64]) {
        let values = &self.values[self.first.first_value..];
        (values[0], &values[1..=buckets])
    }

    /// Moves on to the next series. Returns false if there is none.
    pub(super) fn advance(&mut self) -> bool {
        self.rest.next().map(|next| self.first = next).is_some()
    }
}

impl Ord for SortedRun {
    fn cmp(&self, other: &Self) -> Ordering {
        self.first_labels().cmp(other.first_labels())
    }
}

impl PartialOrd for SortedRun {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for SortedRun {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for SortedRun {}
