//! Exporting a registry as Prometheus's text, in steps that a caller can pause between.
//!
//! An export is a merge sort. It first walks the log once, reading each family's series
//! into runs of a limited size and sorting each run. It then writes the families in the
//! order of their names, merging each family's runs through a heap. Each cell is read only
//! once, so the lines of a distribution agree with each other while others write to it.

use std::cmp::Reverse;
use std::collections::binary_heap::PeekMut;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap, TryReserveError};
use std::mem;

use atomic_array_core::metrics::{DECLARATION, FIRST_RECORD, NAME, Record, Registry};

use super::declaration::{Declaration, Shape};
use super::labels::LabelWriter;
use super::run::{OpenRun, SortedRun};
use super::snapshot::dropped_updates;
use super::text::{LineWriter, Sample, write_family};

/// About how many bytes one step reads, sorts or writes. A run ends at this size too.
const STEP_BYTES: usize = 16 * 1024;
/// What handling a record or a line costs whatever its length, counted in bytes.
const ITEM_BYTES: usize = 32;

/// An export in progress. It borrows nothing, so it can be kept between calls.
pub struct Export {
    step_bytes: usize,
    /// The offset of the next record to read, until the walk has reached the log's end.
    next_record: Option<usize>,
    /// Each family that is still to be written, by the offset of its declaration.
    families: BTreeMap<u64, Box<FamilyExport>>,
    /// The name and offset of each of those families.
    order: BTreeSet<(String, u64)>,
    /// The offsets of the declarations that are in force for their names. Any other declaration
    /// lost a race or was left by a writer that died, and is not exported.
    in_force: BTreeSet<u64>,
    /// The family that is being written.
    current: Option<Box<FamilyExport>>,
}

impl Default for Export {
    /// An export whose steps take some tens of microseconds each.
    fn default() -> Self {
        Self::with_step_bytes(STEP_BYTES)
    }
}

impl Export {
    fn with_step_bytes(step_bytes: usize) -> Self {
        Self {
            step_bytes,
            next_record: Some(FIRST_RECORD),
            families: BTreeMap::new(),
            order: BTreeSet::new(),
            in_force: BTreeSet::new(),
            current: None,
        }
    }

    /// Exports the whole text in one call. Each family is then one run, which needs no merging.
    pub fn whole(registry: Registry<'_>) -> Result<String, TryReserveError> {
        let (mut export, mut text) = (Self::with_step_bytes(usize::MAX), String::new());
        while !export.step(registry, &mut text)? {}
        Ok(text)
    }

    /// Does the next part of the work, and appends any whole lines that it makes to `out`.
    /// Returns true once the text is complete. Every call must get the same `registry`.
    pub fn step(
        &mut self,
        registry: Registry<'_>,
        out: &mut String,
    ) -> Result<bool, TryReserveError> {
        let mut spent = 0;
        while spent < self.step_bytes {
            let done = if let Some(offset) = self.next_record {
                self.next_record = registry.offset_after(offset);
                match registry.record_at(offset) {
                    Some(record) => self.read(registry, record)?,
                    None => 0,
                }
            } else if let Some(family) = &mut self.current {
                let written = family.write_series(out, self.step_bytes - spent)?;
                self.current.take_if(|family| family.runs.is_empty());
                written
            } else if let Some((_, offset)) = self.order.pop_first() {
                self.begin_family(offset, out)?
            } else {
                if let Some(dropped) = dropped_updates(registry.dropped()) {
                    // Writing to a string cannot fail.
                    _ = write_family(out, &dropped);
                }
                return Ok(true);
            };
            spent += ITEM_BYTES + done;
        }
        Ok(false)
    }

    /// Takes in one record, and gives the bytes of work that this took.
    #[inline]
    fn read(
        &mut self,
        registry: Registry<'_>,
        record: Record<'_>,
    ) -> Result<usize, TryReserveError> {
        let mut work = size_of::<u64>() * (record.texts.size() + record.values.size());
        if record.tag == NAME {
            self.in_force.extend(record.values.values().next());
        } else if record.tag == DECLARATION {
            if let Some(declaration) = Declaration::read(record.texts) {
                let (offset, family) = (record.offset as u64, FamilyExport::new(&declaration));
                self.families.insert(offset, Box::new(family));
                self.order.insert((declaration.name, offset));
            }
            // A declaration is parsed and formatted, which is slower than copying it.
            work *= 8;
        } else if let Some(family) = self.families.get_mut(&record.tag)
            && record.values.size() == 1 + family.buckets
        {
            family.open_run.push(registry, record, &family.labels)?;
            if family.open_run.size() >= self.step_bytes {
                work += family.close_run()?;
            }
        }
        Ok(work)
    }

    /// Writes the comments of the family at `offset`, and makes it the current one.
    fn begin_family(&mut self, offset: u64, out: &mut String) -> Result<usize, TryReserveError> {
        let family = self.families.remove(&offset);
        let Some(mut family) = family.filter(|_| self.in_force.remove(&offset)) else {
            return Ok(0);
        };
        let work = family.close_run()? + family.lines.comments.len();
        out.try_reserve(family.lines.comments.len())?;
        out.push_str(&family.lines.comments);
        self.current = Some(family);
        Ok(work)
    }
}

/// What an export keeps of one family.
struct FamilyExport {
    shape: Shape,
    buckets: usize,
    labels: LabelWriter,
    lines: LineWriter,
    open_run: OpenRun,
    /// The family's sorted runs. The run that has the next series to write is on top.
    runs: BinaryHeap<Reverse<Box<SortedRun>>>,
    /// How many lines of the next series have been written. A step may end inside a distribution.
    lines_written: usize,
}

impl FamilyExport {
    fn new(declaration: &Declaration) -> Self {
        Self {
            shape: declaration.shape,
            buckets: declaration.buckets(),
            labels: LabelWriter::new(&declaration.labels),
            lines: LineWriter::new(declaration),
            open_run: OpenRun::default(),
            runs: BinaryHeap::new(),
            lines_written: 0,
        }
    }

    /// Sorts the open run and starts a new one. Gives the bytes that were sorted.
    fn close_run(&mut self) -> Result<usize, TryReserveError> {
        let size = self.open_run.size();
        self.runs.try_reserve(1)?;
        let sorted = mem::take(&mut self.open_run).sort();
        self.runs.extend(sorted.map(Box::new).map(Reverse));
        Ok(size)
    }

    /// Writes lines until none is left or about `limit` bytes are spent, and gives those bytes.
    fn write_series(&mut self, out: &mut String, limit: usize) -> Result<usize, TryReserveError> {
        let mut spent = 0;
        while let Some(mut top) = self.runs.peek_mut() {
            let (bits, counts) = top.0.first_values(self.buckets);
            let sample = Sample {
                labels: top.0.first_labels(),
                value: self.shape.value_of(bits),
                counts,
            };
            let room = self.lines.room_for(sample);
            while self.lines_written < self.lines.lines_per_series() {
                if spent >= limit {
                    return Ok(spent);
                }
                out.try_reserve(room)?;
                self.lines.push_line(out, sample, self.lines_written);
                self.lines_written += 1;
                spent += room;
            }
            self.lines_written = 0;
            if !top.0.advance() {
                PeekMut::pop(top);
            }
        }
        Ok(spent)
    }
}
