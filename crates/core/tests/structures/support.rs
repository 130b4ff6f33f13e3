use std::sync::Barrier;
use std::sync::atomic::AtomicU64;
use std::thread;

use atomic_array_core::bloom::Bloom;
use atomic_array_core::histogram::Histogram;
use atomic_array_core::limiter::{Decision, Limiter, Rate};
use atomic_array_core::{Cells, Signedness};

pub const MILLISECOND: u64 = 1000;
pub const SECOND: u64 = 1_000_000;
pub const HOUR: u64 = 3600 * SECOND;
pub const YEAR: u64 = 365 * 24 * HOUR;
/// A moment in 2027 that is not on a round number.
pub const START: u64 = 1_800_000_000_123_457;

/// `AARRAY_SCALE` times as many.
pub fn scaled(count: u64) -> u64 {
    count * std::env::var("AARRAY_SCALE").map_or(1, |scale| scale.parse().unwrap())
}

pub fn zeroed(size: usize) -> Cells<'static> {
    let memory: Vec<_> = (0..size).map(|_| AtomicU64::new(0)).collect();
    Cells::new(memory.leak(), Signedness::Unsigned)
}

pub fn contents(cells: Cells<'_>) -> Vec<u64> {
    cells.values().collect()
}

pub fn rate(limit: u64, per_milliseconds: u64, burst: u64) -> Rate {
    Rate {
        limit,
        per_milliseconds,
        burst,
    }
}

pub fn limiter(keys: u64, rate: Rate) -> Limiter<'static> {
    let cells = zeroed(Limiter::size_for(keys, rate).unwrap());
    Limiter::lay_over(cells, keys, rate, 42).unwrap()
}

pub fn histogram(digits: u64) -> Histogram<'static> {
    Histogram::lay_over(zeroed(Histogram::size_for(digits).unwrap()), digits).unwrap()
}

pub fn bloom(capacity: u64, error_rate: f64) -> Bloom<'static> {
    let cells = zeroed(Bloom::size_for(capacity, error_rate).unwrap());
    Bloom::lay_over(cells, capacity, error_rate).unwrap()
}

pub fn wait_of(decision: Decision) -> u64 {
    match decision {
        Decision::Denied {
            retry_after_milliseconds,
        } => retry_after_milliseconds * MILLISECOND,
        other => panic!("{other:?} is no denial"),
    }
}

/// How many of `tries` calls for one token are allowed at the time `now`.
pub fn granted(limiter: Limiter<'_>, key: u64, tries: u64, now: u64) -> u64 {
    (0..tries)
        .filter(|_| limiter.take(key, 1, now).is_allowed())
        .count() as u64
}

/// Starts the threads together, and gives what each returns.
pub fn race<T: Send>(threads: usize, work: impl Fn(usize) -> T + Sync) -> Vec<T> {
    let (start, work) = (&Barrier::new(threads), &work);
    thread::scope(|scope| {
        let run = |number| {
            scope.spawn(move || {
                start.wait();
                work(number)
            })
        };
        let running: Vec<_> = (0..threads).map(run).collect();
        running
            .into_iter()
            .map(|thread| thread.join().unwrap())
            .collect()
    })
}
