//! Sizing a structure, laying it over an array and opening it.

use std::hash::{BuildHasher, RandomState};
use std::path::Path;

use atomic_array::raw::RawArray;
use atomic_array::raw::core::Cells;
use atomic_array::raw::core::bloom::Bloom;
use atomic_array::raw::core::histogram::Histogram;
use atomic_array::raw::core::limiter::Limiter;
use atomic_array::raw::core::metrics::Registry;
use atomic_array::raw::core::structure::{claim, identify};
use atomic_array::{Kind, OpenError, Parameter, Prefer, Rate, StructureError};
use rustler::Term;
use rustler::types::tuple::get_tuple;

use super::atoms;
use super::error::{open_error, refuse, reply};
use super::limiter::read_rate;
use crate::array::{read_size, subject};
use crate::call::{Call, NifTable, Reply, Stop, cost, nifs};
use crate::file;
use crate::job::{self, Job};

pub const FUNCTIONS: NifTable = nifs! {
    c"structure_size" / 1 => |call| reply(call, Plan::read(call.argument(0))?.size(call)),
    c"structure_lay_over" / 3 => |call| job::run(call, lay_over),
    c"structure_open" / 2 => open,
    c"structure_open_file" / 3 => open_file,
};

/// The time that the search for a Bloom filter's size takes, in nanoseconds.
const SIZING_COST: usize = 30_000;

/// A structure's kind and parameters: Erlang's `atomic_array_layout:plan()`.
#[derive(Clone, Copy)]
enum Plan {
    /// The number of keys, and the rate.
    Limiter(u64, Rate),
    /// The number of significant digits.
    Histogram(u64),
    /// The capacity, and the error rate.
    Bloom(u64, f64),
    /// A Bloom filter with a bitset of this many bytes.
    Bitset(u64),
    /// The number of series.
    Metrics(u64),
}

impl Plan {
    fn read(term: Term<'_>) -> Result<Self, Stop> {
        match *get_tuple(term).map_err(|_| Stop::BadArgument)? {
            [tag, keys, limit, period, burst] if atoms::limiter() == tag => Ok(Self::Limiter(
                read_size(keys),
                read_rate([limit, period, burst]),
            )),
            [tag, digits] if atoms::histogram() == tag => Ok(Self::Histogram(read_size(digits))),
            [tag, capacity, rate] if atoms::bloom() == tag => Ok(Self::Bloom(
                read_size(capacity),
                rate.decode().unwrap_or(0.0),
            )),
            [tag, length] if atoms::bitset() == tag => Ok(Self::Bitset(read_size(length))),
            [tag, series] if atoms::metrics() == tag => Ok(Self::Metrics(read_size(series))),
            _ => Err(Stop::BadArgument),
        }
    }

    fn kind(self) -> Kind {
        match self {
            Self::Limiter(..) => Kind::Limiter,
            Self::Histogram(_) => Kind::Histogram,
            Self::Bloom(..) | Self::Bitset(_) => Kind::Bloom,
            Self::Metrics(_) => Kind::Metrics,
        }
    }

    fn size(self, call: &Call<'_>) -> Result<usize, StructureError> {
        match self {
            Self::Limiter(keys, rate) => Limiter::size_for(keys, rate),
            Self::Histogram(digits) => Histogram::size_for(digits),
            Self::Bloom(capacity, error_rate) => {
                call.charge(1, SIZING_COST);
                Bloom::size_for(capacity, error_rate)
            }
            Self::Bitset(length) => Bloom::size_for_bitset(length),
            Self::Metrics(series) => Registry::size_for(series),
        }
    }

    fn lay_over(self, cells: Cells<'_>) -> Result<(), StructureError> {
        let seed = RandomState::new().hash_one(0);
        match self {
            Self::Limiter(keys, rate) => Limiter::lay_over(cells, keys, rate, seed).map(drop),
            Self::Histogram(digits) => Histogram::lay_over(cells, digits).map(drop),
            Self::Bloom(capacity, rate) => Bloom::lay_over(cells, capacity, rate).map(drop),
            Self::Bitset(length) => Bloom::lay_over_for_bitset(cells, length).map(drop),
            Self::Metrics(series) => Registry::lay_over(cells, series, seed).map(drop),
        }
    }

    /// Opens or creates the structure's file. The atom `given_rate` as the `mode` changes a
    /// limiter to the plan's rate, and `transient` opens a registry as `open_transient` does.
    /// Any other `mode` keeps what the file holds.
    fn open_file(self, path: &Path, mode: Term<'_>) -> Result<RawArray, OpenError> {
        let array = match self {
            Self::Limiter(keys, rate) => {
                let prefer = if atoms::given_rate() == mode {
                    Prefer::GivenRate
                } else {
                    Prefer::StoredRate
                };
                atomic_array::Limiter::open_file(path, keys, rate, prefer)?.array()
            }
            Self::Histogram(digits) => {
                atomic_array::Histogram::open_file(path, digits.try_into().unwrap_or(0))?.array()
            }
            Self::Bloom(capacity, rate) => {
                atomic_array::Bloom::open_file(path, capacity, rate)?.array()
            }
            Self::Metrics(series) if atoms::transient() == mode => {
                atomic_array::metrics::Registry::open_transient(path, series)?.array()
            }
            Self::Metrics(series) => {
                atomic_array::metrics::Registry::open_file(path, series)?.array()
            }
            Self::Bitset(_) => return Err(StructureError::Invalid(Parameter::Capacity).into()),
        };
        Ok(array.into())
    }
}

/// Runs a stage of the job that tells whether the cells are all zero. The scan stops early,
/// with `false`, if another caller claims the array meanwhile.
fn scan_for_zeros(job: &mut Job<'_, '_>, cells: Cells<'_>) -> Result<bool, Stop> {
    let call = job.call;
    job.stage(|work, _| {
        if identify(cells) != Err(StructureError::NotLaidOut) {
            work.total = 1;
        } else {
            let count = call.afford(cells.size() - work.position, cost::READ);
            let values = cells.window(work.position, count).values();
            work.total = values.fold(0, |bits, value| bits | value);
            work.position += count;
        }
        Ok(work.total != 0 || work.position == cells.size())
    })?;
    Ok(job.work.total == 0)
}

fn lay_over<'a>(job: &mut Job<'_, 'a>) -> Reply<'a> {
    let call = job.call;
    let (cells, plan) = (subject(call)?.cells(), Plan::read(call.argument(1))?);
    let size = match plan.size(call) {
        Ok(size) => size,
        Err(error) => return refuse(call, error),
    };
    let is_new: bool = call.decode(2)?;
    let is_zeroed = is_new || scan_for_zeros(job, cells)?;
    let laid_out = claim(cells, plan.kind(), size, is_zeroed).and_then(|()| plan.lay_over(cells));
    reply(call, laid_out.map(|()| call.argument(0)))
}

fn open<'a>(call: &Call<'a>) -> Reply<'a> {
    let opened = match (subject(call)?.cells(), call.argument(1)) {
        (cells, kind) if atoms::limiter() == kind => Limiter::open(cells).map(drop),
        (cells, kind) if atoms::histogram() == kind => Histogram::open(cells).map(drop),
        (cells, kind) if atoms::bloom() == kind => Bloom::open(cells).map(drop),
        (cells, kind) if atoms::metrics() == kind => Registry::open(cells).map(drop),
        _ => return Err(Stop::BadArgument),
    };
    reply(call, opened.map(|()| call.argument(0)))
}

fn open_file<'a>(call: &Call<'a>) -> Reply<'a> {
    let (path, plan) = (file::path(call)?, Plan::read(call.argument(1))?);
    match file::mapped(call, || plan.open_file(path, call.argument(2))) {
        Ok(array) => call.ok(array),
        Err(error) => call.error(open_error(call, error)?),
    }
}
