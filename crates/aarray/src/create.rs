//! `aarray create`.

use atomic_array::file::FileError;
use atomic_array::metrics::Registry;
use atomic_array::raw::core::check_size;
use atomic_array::raw::{RawArray, open_structure};
use atomic_array::{
    AtomicArray, Bloom, Histogram, Kind, Limiter, Rate, Signedness, StructureError,
};

use crate::duration;
use crate::failure::Failure;
use crate::target::{Target, kind_of};

#[derive(clap::Args)]
#[command(
    subcommand_value_name = "KIND",
    subcommand_help_heading = "Kinds",
    disable_help_subcommand = true
)]
pub struct Arguments {
    #[command(flatten)]
    target: Target,
    /// A new file's permissions, in octal. The umask does not apply
    #[arg(long, global = true, default_value = "600", value_parser = parse_mode)]
    mode: u32,
    #[command(subcommand)]
    plan: Plan,
}

#[derive(clap::Subcommand, Clone, Copy)]
enum Plan {
    /// A plain array, whose cells start at zero
    Array {
        /// The number of cells
        #[arg(long)]
        size: u64,
        /// Read the cells as signed integers [default: unsigned]
        #[arg(long)]
        signed: bool,
    },
    /// A rate limiter, which limits each key separately
    Limiter {
        /// The most keys that will be active at once. A key is active until it has regained all its tokens
        #[arg(long)]
        keys: u64,
        /// The tokens that a key regains in each period
        #[arg(long)]
        limit: u64,
        /// The period, such as 1s, 1m or 1h
        #[arg(long, value_name = "DURATION", value_parser = duration::parse_period)]
        per: u64,
        /// The most tokens that a key can hold [default: the limit]
        #[arg(long)]
        burst: Option<u64>,
    },
    /// A histogram, for percentiles
    Histogram {
        /// The significant digits to keep of each value: 1, 2 or 3
        #[arg(long, default_value = "2")]
        digits: u32,
    },
    /// A Bloom filter
    #[command(alias = "filter")]
    Bloom {
        /// The number of keys that the filter will hold
        #[arg(long)]
        capacity: u64,
        /// The share of false positives to allow when the filter is at its capacity
        #[arg(long, default_value = "0.01")]
        error_rate: f64,
    },
    /// A registry of metrics
    #[command(alias = "registry")]
    Metrics {
        /// The number of series to make room for. A series is one combination of label values
        #[arg(long)]
        series: u64,
    },
}

fn parse_mode(text: &str) -> Result<u32, &'static str> {
    let bits = u32::from_str_radix(text, 8)
        .ok()
        .filter(|&bits| bits <= 0o777);
    bits.ok_or("a mode is octal, such as 640")
}

fn rate(limit: u64, per_milliseconds: u64, burst: Option<u64>) -> Rate {
    let burst = burst.unwrap_or(limit);
    Rate {
        limit,
        per_milliseconds,
        burst,
    }
}

impl Plan {
    fn kind_and_size(self) -> Result<(Option<Kind>, usize), Failure> {
        let (kind, size) = match self {
            Self::Array { size, .. } => {
                return Ok((None, check_size(size).map_err(Failure::argument)?));
            }
            Self::Limiter {
                keys,
                limit,
                per,
                burst,
            } => (
                Kind::Limiter,
                Limiter::size_for(keys, rate(limit, per, burst)),
            ),
            Self::Histogram { digits } => (Kind::Histogram, Histogram::size_for(digits)),
            Self::Bloom {
                capacity,
                error_rate,
            } => (Kind::Bloom, Bloom::size_for(capacity, error_rate)),
            Self::Metrics { series } => (Kind::Metrics, Registry::size_for(series)),
        };
        Ok((Some(kind), size.map_err(Failure::argument)?))
    }

    fn lay_over(self, array: &AtomicArray<u64>) -> Result<(), StructureError> {
        match self {
            Self::Array { .. } => Ok(()),
            Self::Limiter {
                keys,
                limit,
                per,
                burst,
            } => {
                // An existing limiter matches if it has this rate now, or was created with it.
                // `lay_over` checks only the second.
                let rate = rate(limit, per, burst);
                match Limiter::open(array) {
                    Ok(limiter)
                        if limiter.keys() == keys
                            && limiter.with_rate(rate).map(|limiter| limiter.rate())
                                == Ok(limiter.rate()) =>
                    {
                        Ok(())
                    }
                    _ => Limiter::lay_over(array, keys, rate).map(drop),
                }
            }
            Self::Histogram { digits } => Histogram::lay_over(array, digits).map(drop),
            Self::Bloom {
                capacity,
                error_rate,
            } => Bloom::lay_over(array, capacity, error_rate).map(drop),
            Self::Metrics { series } => Registry::lay_over(array, series).map(drop),
        }
    }
}

fn create_array(target: &Target, size: usize, is_signed: bool, mode: u32) -> Result<(), Failure> {
    let signedness = if is_signed {
        Signedness::Signed
    } else {
        Signedness::Unsigned
    };
    // A file of another size may hold a structure, and then its kind is the difference to report.
    let (opened, difference) = match RawArray::open(&target.file, size as u64, signedness, mode) {
        Err(error @ (FileError::WrongSize { .. } | FileError::WrongSignedness { .. })) => {
            (RawArray::open_existing(&target.file), Some(error))
        }
        opened => (opened, None),
    };
    target.check_kind(opened.map_err(|error| target.failure(error))?.cells(), None)?;
    difference.map_or(Ok(()), |difference| Err(target.failure(difference)))
}

pub fn run(
    &Arguments {
        ref target,
        mode,
        plan,
    }: &Arguments,
) -> Result<(), Failure> {
    let (kind, size) = plan.kind_and_size()?;
    let Some(kind) = kind else {
        return create_array(
            target,
            size,
            matches!(plan, Plan::Array { signed: true, .. }),
            mode,
        );
    };
    // A new file gets its name only after the structure has been laid over it. An existing file is
    // returned as it is, so the checks below are for that case.
    let array = open_structure(&target.file, kind, size, mode, |array| plan.lay_over(array))
        .map_err(|error| target.failure(error))?;
    let raw = RawArray::from(array.clone());
    let cells = raw.cells();
    // A plain array of the right size becomes the structure, if its cells are still zero.
    let could_become_it = kind_of(cells).is_none()
        && (cells.size(), cells.signedness()) == (size, Signedness::Unsigned);
    if !could_become_it {
        target.check_kind(cells, Some(kind))?;
    }
    plan.lay_over(&array)
        .map_err(|error| target.failure(format!("the file exists, and {error}")))
}
