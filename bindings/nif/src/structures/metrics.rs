//! The registry's functions, which find, create and change its records, and export it.
//!
//! A lookup replies with a record's offset, or with the code of the core's `Refusal`. The
//! Erlang callers have limited the number and the length of the texts, so no lookup takes long.

use std::collections::VecDeque;

use arrayvec::ArrayVec;
use atomic_array::metrics::raw::Export;
use atomic_array::raw::core::metrics::{
    MAX_KEY_BYTES, MAX_LABELS, Missing, Refusal, Registry, Texts, Update, pack,
};
use rustler::{Binary, OwnedBinary, Term};

use crate::array::subject;
use crate::call::{Call, NifTable, Reply, Stop, cost, has_room, nifs};
use crate::job::{self, Job, Work};
use crate::{atoms, integer};

pub const FUNCTIONS: NifTable = nifs! {
    c"metrics_record_nif" / 5 => record,
    c"metrics_series_nif" / 4 => series,
    c"metrics_update_nif" / 5 => update,
    c"metrics_update_bound" / 5 => update_bound,
    c"metrics_remove_series" / 2 => remove_series,
    c"metrics_upgrade" / 1 => upgrade,
    c"metrics_count_dropped" / 1 => count_dropped,
    c"metrics_share_in_use" / 1 => |call| Ok(call.encode(registry(call)?.used())),
    c"metrics_export" / 2 => |call| job::run(call, export),
};

/// The nanoseconds that it takes to hash a byte of a key, and to compare or write it.
const BYTE_COST: usize = 2;
/// The nanoseconds that one step of an export takes, by a cautious estimate.
const EXPORT_STEP_COST: usize = 100_000;
/// The nanoseconds that it takes to copy a byte of an export, with its share of a page fault.
const COPY_COST: usize = 1;
/// The most values that a series has: a sum, and the counts of 257 buckets.
const MAX_SERIES_VALUES: usize = 258;

/// Room for the cells of the longest texts that the core accepts. A cell holds six bytes, and
/// each text ends with a cell that is not full.
type Buffer = ArrayVec<u64, { MAX_KEY_BYTES / 6 + MAX_LABELS }>;

/// A list of binaries, with the cells that they pack into. The core reads a key's cells once to
/// hash them and again to compare them, so packing them beforehand saves work.
#[derive(Clone, Copy)]
struct PackedTexts<'a, 'b> {
    list: Term<'a>,
    count: usize,
    bytes: usize,
    cells: &'b [u64],
}

impl<'a, 'b> PackedTexts<'a, 'b> {
    /// Packs the list that is the third argument of every lookup. Texts beyond the core's
    /// limits are only counted, which is enough for the core to refuse them.
    #[inline(always)]
    fn read(call: &Call<'a>, buffer: &'b mut Buffer) -> Result<Self, Stop> {
        let list = call.argument(2);
        let (mut count, mut bytes) = (0, 0);
        for item in list.into_list_iterator().map_err(|_| Stop::BadArgument)? {
            let text = Binary::from_term(item).map_err(|_| Stop::BadArgument)?;
            (count, bytes) = (count + 1, bytes + text.len());
            if count <= MAX_LABELS && bytes <= MAX_KEY_BYTES {
                // `ArrayVec::extend` is not inlined, which costs an update about 80 instructions.
                pack(&text).for_each(|cell| buffer.push(cell));
            }
        }
        call.charge(bytes, BYTE_COST);
        Ok(Self {
            list,
            count,
            bytes,
            cells: buffer,
        })
    }
}

impl Texts for PackedTexts<'_, '_> {
    #[inline(always)]
    fn count(self) -> usize {
        self.count
    }

    #[inline(always)]
    fn bytes(self) -> usize {
        self.bytes
    }

    fn are_utf8(self) -> bool {
        let texts = self.list.into_list_iterator();
        texts.is_ok_and(|mut texts| texts.all(|text| text.decode::<&str>().is_ok()))
    }

    #[inline(always)]
    fn all(self, mut visit: impl FnMut(u64) -> bool) -> bool {
        // `Iterator::all` is not inlined here, which costs an update about 100 instructions.
        for &cell in self.cells {
            if !visit(cell) {
                return false;
            }
        }
        true
    }
}

/// The registry that is every function's first argument.
#[inline(always)]
fn registry<'a>(call: &Call<'a>) -> Result<Registry<'a>, Stop> {
    Ok(Registry::reopen(subject(call)?.cells()))
}

fn read_missing(call: &Call<'_>, position: usize) -> Result<Missing, Stop> {
    let creates: bool = call.decode(position)?;
    Ok(if creates {
        Missing::Create
    } else {
        Missing::Leave
    })
}

/// The kind of update and its amount, which are the last two arguments of either update.
#[inline(always)]
fn read_update(call: &Call<'_>) -> Result<(Update, u64), Stop> {
    let update = integer::unsigned(call.argument(3)).and_then(Update::from_code);
    Ok((
        update.ok_or(Stop::BadArgument)?,
        integer::bits(call.argument(4))?,
    ))
}

#[inline(always)]
fn offset_or_refusal<'a>(call: &Call<'a>, found: Result<usize, Refusal>) -> Reply<'a> {
    Ok(call.encode(found.map_or_else(|refusal| refusal as i64, |offset| offset as i64)))
}

fn record<'a>(call: &Call<'a>) -> Reply<'a> {
    let mut buffer = Buffer::new();
    let texts = PackedTexts::read(call, &mut buffer)?;
    let (tag, values, missing) = (call.decode(1)?, call.decode(3)?, read_missing(call, 4)?);
    offset_or_refusal(call, registry(call)?.record(tag, texts, values, missing))
}

fn series<'a>(call: &Call<'a>) -> Reply<'a> {
    let mut buffer = Buffer::new();
    let values = PackedTexts::read(call, &mut buffer)?;
    let (family, missing) = (call.decode(1)?, read_missing(call, 3)?);
    offset_or_refusal(call, registry(call)?.series(family, values, missing))
}

#[inline(always)]
fn update<'a>(call: &Call<'a>) -> Reply<'a> {
    let (registry, family) = (registry(call)?, integer::index(call.argument(1)));
    let (update, amount) = read_update(call)?;
    let mut buffer = Buffer::new();
    let values = PackedTexts::read(call, &mut buffer)?;
    let found = registry.series(family, values, Missing::Create);
    if let Ok(series) = found {
        registry.update(family, series, update, amount);
    }
    offset_or_refusal(call, found)
}

#[inline(always)]
fn update_bound<'a>(call: &Call<'a>) -> Reply<'a> {
    let (registry, series) = (registry(call)?, integer::index(call.argument(2)));
    let (update, amount) = read_update(call)?;
    // Only an observation needs the family's declaration, which has its bounds. The other
    // updates save the time of decoding that argument.
    let family = match update {
        Update::Observe => integer::index(call.argument(1)),
        _ => 0,
    };
    registry.update(family, series, update, amount);
    Ok(call.encode(true))
}

fn remove_series<'a>(call: &Call<'a>) -> Reply<'a> {
    let series = integer::index(call.argument(1));
    call.charge(MAX_SERIES_VALUES, cost::READ);
    Ok(call.encode(registry(call)?.remove_series(series)))
}

fn upgrade<'a>(call: &Call<'a>) -> Reply<'a> {
    registry(call)?.upgrade();
    Ok(call.encode(atoms::nil()))
}

fn count_dropped<'a>(call: &Call<'a>) -> Reply<'a> {
    registry(call)?.count_dropped();
    Ok(call.encode(atoms::nil()))
}

/// An export in progress. The text is kept in chunks, because growing a single buffer would
/// copy all of it within one turn.
#[derive(Default)]
struct Exporting {
    export: Export,
    chunks: VecDeque<String>,
    /// The bytes in all the chunks that have been written.
    length: usize,
}

fn exporting(work: &mut Work) -> Result<&mut Exporting, Stop> {
    let state = work
        .state
        .get_or_insert_with(|| Box::<Exporting>::default());
    state.downcast_mut().ok_or(Stop::Panicked)
}

/// Writes the text in steps, and then copies it into one binary a chunk at a time.
fn export<'a>(job: &mut Job<'_, 'a>) -> Reply<'a> {
    let (call, registry) = (job.call, registry(job.call)?);
    job.stage(|work, _| {
        let (state, mut chunk) = (exporting(work)?, String::new());
        let stepped = state.export.step(registry, &mut chunk);
        let is_finished = stepped.map_err(|_| Stop::OutOfMemory)?;
        call.charge(1, EXPORT_STEP_COST);
        state.length += chunk.len();
        state.chunks.push_back(chunk);
        Ok(is_finished)
    })?;
    job.stage(|work, _| {
        let state = exporting(work)?;
        let (length, chunk) = (state.length, state.chunks.pop_front());
        let Some(chunk) = chunk else {
            return Ok(true);
        };
        if work.bytes.is_none() && !has_room(length) {
            return Err(Stop::OutOfMemory);
        }
        let binary = work.bytes.get_or_insert_with(|| OwnedBinary::new(length));
        binary[work.position..][..chunk.len()].copy_from_slice(chunk.as_bytes());
        call.charge(chunk.len(), COPY_COST);
        work.position += chunk.len();
        Ok(false)
    })?;
    let binary = job.work.bytes.take().ok_or(Stop::Panicked)?;
    Ok(binary.release(call.env).into())
}
