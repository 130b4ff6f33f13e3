//! The steps that make a structure, and those on histograms and filters. Each opens the array anew.

use atomic_array::metrics::Registry;
use atomic_array::{
    AnyArray, AtomicArray, Bloom, Histogram, Kind, Limiter, OpenError, Prefer, Rate, RateError,
    StructureError,
};

use crate::text::{Number, Reply, list, name_of, narrow, path};

/// Gleam's `Error(Nil)` says no more than this.
const NONE: &str = "none";

type Made = Result<AtomicArray<u64>, StructureError>;

pub fn explain(error: StructureError) -> String {
    match error {
        StructureError::Invalid(parameter) => format!("invalid_parameter {}", parameter as u8),
        StructureError::Mismatch { parameter, .. } => format!("mismatch {}", parameter as u8),
        StructureError::WrongSize { expected, actual } => format!("wrong_size {expected} {actual}"),
        StructureError::WrongKind(Kind::Limiter) => "wrong_kind 1".into(),
        StructureError::WrongKind(Kind::Histogram) => "wrong_kind 2".into(),
        StructureError::WrongKind(Kind::Bloom) => "wrong_kind 3".into(),
        error => name_of(error),
    }
}

pub fn done<T>(result: Result<T, StructureError>) -> Reply {
    result.map(|_| String::new()).map_err(explain)
}

fn float(halves: &[u64]) -> f64 {
    f64::from_bits(halves[0] << 32 | halves[1])
}

pub fn explain_rate(error: RateError) -> String {
    match error {
        RateError::Invalid(parameter) => explain(StructureError::Invalid(parameter)),
        error => name_of(error),
    }
}

pub fn rate(numbers: &[u64]) -> Rate {
    Rate {
        limit: numbers[0],
        per_milliseconds: numbers[1],
        burst: numbers[2],
    }
}

fn digits(parameters: &[u64]) -> u32 {
    parameters[0].try_into().unwrap_or(u32::MAX)
}

fn bytes(numbers: &[u64]) -> Vec<u8> {
    numbers.iter().map(|&byte| byte as u8).collect()
}

pub fn keys(mut numbers: &[u64]) -> Vec<Vec<u8>> {
    let mut keys = Vec::new();
    while let [_, length, times, rest @ ..] = numbers {
        let units;
        (units, numbers) = rest.split_at(narrow(*length));
        keys.push(bytes(units).repeat(narrow(*times)));
    }
    keys
}

/// The array of a new structure, if the step makes one.
pub fn make(name: &str, a: &[u64]) -> Option<Result<AnyArray, String>> {
    let made: Made = match name {
        "limiter_new" => Limiter::new(a[0], rate(&a[1..])).map(|it| it.array()),
        "histogram_new" => Histogram::new(digits(a)).map(|it| it.array()),
        "bloom_new" => Bloom::new(a[0], float(&a[1..])).map(|it| it.array()),
        "metrics_new" => Registry::new(a[0]).map(|it| it.array()),
        "bloom_from_bytes" => Bloom::from_bytes(&bytes(a)).map(|it| it.array()),
        "metrics_open_transient" => return Some(open_file("transient", a)),
        _ => {
            return name
                .strip_suffix("_open_file")
                .map(|kind| open_file(kind, a));
        }
    };
    Some(made.map(AnyArray::from).map_err(explain))
}

fn open_file(kind: &str, a: &[u64]) -> Result<AnyArray, String> {
    let prefer = || [Prefer::StoredRate, Prefer::GivenRate][narrow(a[5])];
    let opened = match kind {
        "limiter" => {
            Limiter::open_file(path(a[0]), a[1], rate(&a[2..]), prefer()).map(|it| it.array())
        }
        "histogram" => Histogram::open_file(path(a[0]), digits(&a[1..])).map(|it| it.array()),
        "metrics" => Registry::open_file(path(a[0]), a[1]).map(|it| it.array()),
        "transient" => Registry::open_transient(path(a[0]), a[1]).map(|it| it.array()),
        _ => Bloom::open_file(path(a[0]), a[1], float(&a[2..])).map(|it| it.array()),
    };
    opened.map(AnyArray::from).map_err(|error| match error {
        OpenError::File(error) => name_of(error),
        OpenError::Structure(error) => explain(error),
        OpenError::Rate(error) => explain_rate(error),
        error => name_of(error),
    })
}

/// `name` is `histogram_merge` or `bloom_merge`.
pub fn merge<T: Number, S: Number>(
    name: &str,
    array: &AtomicArray<T>,
    source: &AtomicArray<S>,
) -> Reply {
    done(match name {
        "bloom_merge" => Bloom::open(array).and_then(|it| it.merge(&Bloom::open(source)?)),
        _ => Histogram::open(array).and_then(|it| it.merge(&Histogram::open(source)?)),
    })
}

fn buckets(histogram: &Histogram) -> impl Iterator<Item = u64> {
    let buckets = histogram.buckets();
    buckets.flat_map(|it| [it.lowest, it.highest, it.count])
}

pub fn histogram<T: Number>(array: &AtomicArray<T>, name: &str, a: &[u64]) -> Reply {
    let open = || Histogram::open(array).map_err(explain);
    let recorded = |result: Result<(), _>| result.map(|()| String::new()).or(Err(NONE.into()));
    match name {
        "size_for" => list([Histogram::size_for(digits(a)).map_err(explain)?]),
        "lay_over" => done(Histogram::lay_over(array, digits(a))),
        "open" => list([open()?.digits()]),
        "record" => recorded(open()?.record(a[0])),
        "record_times" => recorded(open()?.record_times(a[0], a[1])),
        "record_all" => recorded(open()?.record_all(a.iter().copied())),
        "clear" => open().map(|it| it.clear()).map(|()| String::new()),
        "count" => list([open()?.count()]),
        "minimum" => list([open()?.minimum().ok_or(NONE)?]),
        "maximum" => list([open()?.maximum().ok_or(NONE)?]),
        "mean" => {
            let bits = open()?.mean().ok_or(NONE)?.to_bits();
            list([bits >> 32, bits & 0xFFFF_FFFF])
        }
        "percentile" => list([open()?.percentile(float(a)).ok_or(NONE)?]),
        "percentiles" => {
            let percents: Vec<_> = a.chunks(2).map(float).collect();
            list(open()?.percentiles(&percents).ok_or(NONE)?)
        }
        "buckets" => list(buckets(&open()?)),
        "drain" => {
            let snapshot = open()?.drain().map_err(explain)?;
            let start = [snapshot.digits().into(), snapshot.count()];
            list(start.into_iter().chain(buckets(&snapshot)))
        }
        "record_until" => {
            let (histogram, mut turns) = (open()?, 0_u64);
            while array.get(narrow(a[0])).unwrap().bits() == 0 {
                histogram.record((turns % 64).pow(3)).unwrap();
                turns += 1;
            }
            list([turns])
        }
        "await" => {
            while open()?.count() == 0 {
                std::thread::yield_now();
            }
            Ok(String::new())
        }
        _ => panic!("unknown step histogram_{name}"),
    }
}

pub fn bloom<T: Number>(array: &AtomicArray<T>, name: &str, a: &[u64]) -> Reply {
    let open = || Bloom::open(array).map_err(explain);
    match name {
        "size_for" => return list([Bloom::size_for(a[0], float(&a[1..])).map_err(explain)?]),
        "lay_over" => return done(Bloom::lay_over(array, a[0], float(&a[1..]))),
        "open" => return done(Bloom::open(array)),
        "power_of_two_capacity" => {
            return list([Bloom::power_of_two_capacity(a[0], float(&a[1..])).map_err(explain)?]);
        }
        "insert_new" => return list([u8::from(open()?.insert_new(&keys(a)[0]))]),
        "contains" => return list([u8::from(open()?.contains(&keys(a)[0]))]),
        "contains_each" => return list(open()?.contains_each(keys(a)).into_iter().map(u8::from)),
        "estimate_count" => return list([open()?.estimate_count()]),
        "to_bytes" => return list(open()?.to_bytes()),
        "insert" => open()?.insert(&keys(a)[0]),
        "insert_all" => open()?.insert_all(keys(a)),
        "clear" => open()?.clear(),
        _ => panic!("unknown step bloom_{name}"),
    }
    Ok(String::new())
}
