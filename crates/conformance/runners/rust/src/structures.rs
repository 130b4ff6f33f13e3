//! The steps on limiters, histograms and filters. Each opens the array anew.

use atomic_array::{
    AnyArray, AtomicArray, Bloom, Decision, Histogram, Kind, Limiter, Rate, StructureError,
};

use crate::text::{Number, Reply, list, name_of, narrow};

/// Gleam's `Error(Nil)` says no more than this.
const NONE: &str = "none";

type Made = Result<AtomicArray<u64>, StructureError>;

fn explain(error: StructureError) -> String {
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

fn done<T>(result: Result<T, StructureError>) -> Reply {
    result.map(|_| String::new()).map_err(explain)
}

fn float(halves: &[u64]) -> f64 {
    f64::from_bits(halves[0] << 32 | halves[1])
}

fn rate(parameters: &[u64]) -> Rate {
    Rate {
        limit: parameters[1],
        per_milliseconds: parameters[2],
        burst: parameters[3],
    }
}

fn digits(parameters: &[u64]) -> u32 {
    parameters[0].try_into().unwrap_or(u32::MAX)
}

fn bytes(numbers: &[u64]) -> Vec<u8> {
    numbers.iter().map(|&byte| byte as u8).collect()
}

fn keys(mut numbers: &[u64]) -> Vec<Vec<u8>> {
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
        "limiter_new" => Limiter::new(a[0], rate(a)).map(|it| it.array()),
        "histogram_new" => Histogram::new(digits(a)).map(|it| it.array()),
        "bloom_new" => Bloom::new(a[0], float(&a[1..])).map(|it| it.array()),
        "bloom_from_bytes" => Bloom::from_bytes(&bytes(a)).map(|it| it.array()),
        _ => return None,
    };
    Some(made.map(AnyArray::from).map_err(explain))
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

pub fn limiter<T: Number>(array: &AtomicArray<T>, name: &str, a: &[u64]) -> Reply {
    let open = || Limiter::open(array).map_err(explain);
    let key = |position: usize| keys(&a[position..]).remove(0);
    let time = |position: usize| match a[position] as i64 {
        ..0 => 0,
        0 => a[position + 1],
        _ => u64::MAX,
    };
    let decision = match name {
        "size_for" => return list([Limiter::size_for(a[0], rate(a)).map_err(explain)?]),
        "lay_over" => return done(Limiter::lay_over(array, a[0], rate(a))),
        "open" => return done(Limiter::open(array)),
        "active_keys" => return list([open()?.active_keys()]),
        "active_keys_at" => return list([open()?.active_keys_at(time(0))]),
        "reset" => return open().map(|it| it.reset(key(0))).map(|()| String::new()),
        "take" => open()?.take(key(1), a[0]),
        "take_at" => open()?.take_at(key(3), a[0], time(1)),
        "take_unkeyed" => open()?.take_unkeyed(a[0]),
        "take_unkeyed_at" => open()?.take_unkeyed_at(a[0], time(1)),
        "peek" => open()?.peek(key(1), a[0]),
        "peek_at" => open()?.peek_at(key(3), a[0], time(1)),
        _ => panic!("unknown step limiter_{name}"),
    };
    Ok(match decision {
        Decision::Allowed { remaining } => format!(" allowed {remaining}"),
        Decision::Denied {
            retry_after_milliseconds,
        } => format!(" denied {retry_after_milliseconds}"),
        Decision::Impossible => " impossible".into(),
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
