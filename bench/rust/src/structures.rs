//! The three structures against the crates that Rust programs use for those jobs.

use std::num::NonZeroU32;
use std::sync::atomic::{AtomicU64, Ordering::SeqCst};

use atomic_array::raw::wall_clock;
use atomic_array::{Bloom, Decision, Histogram, Limiter, Rate};
use criterion::Criterion;
use governor::{Quota, RateLimiter};
use parquet::bloom_filter::Sbbf;

use crate::timing::{SIZE, each, pair};

pub fn measure(criterion: &mut Criterion) {
    limiter(criterion);
    histogram(criterion);
    bloom(criterion);
}

fn keys(count: usize) -> Vec<String> {
    (0..count).map(|number| format!("user:{number}")).collect()
}

/// Both sides have their default clock and store, and a rate that allows every call.
fn limiter(criterion: &mut Criterion) {
    const LIMIT: u32 = 1_000_000;
    let keys = &keys(SIZE);
    let rate = Rate {
        limit: LIMIT.into(),
        per_milliseconds: 1000,
        burst: LIMIT.into(),
    };
    let ours = Limiter::new(SIZE as u64, rate).unwrap();
    let theirs = RateLimiter::keyed(Quota::per_second(NonZeroU32::new(LIMIT).unwrap()));
    let is_allowed = |decision| assert!(matches!(decision, Decision::Allowed { .. }));
    let peer = |at: usize| theirs.check_key(&keys[at]).unwrap();
    let take = |at: usize| is_allowed(ours.take(&keys[at], 1));
    pair(criterion, "limiter by key", 1, each(take), each(peer));
    let clock = |_| wall_clock();
    pair(criterion, "wall clock alone", 1, each(clock), each(peer));

    let ours = Limiter::new(SIZE as u64, rate).unwrap();
    let time = std::cell::Cell::new(0);
    let take_at = |at: usize| is_allowed(ours.take_at(&keys[at], 1, time.replace(time.get() + 1)));
    let name = "limiter by key, time given";
    pair(criterion, name, 1, each(take_at), each(peer));
}

fn histogram(criterion: &mut Criterion) {
    // Latencies from a microsecond to a second, in no order.
    let values: Vec<_> = (0..SIZE)
        .map(|at| 10_f64.powf((at * 389 % SIZE) as f64 * 6.0 / SIZE as f64) as u64)
        .collect();
    let histogram = Histogram::new(2).unwrap();
    let counters: Vec<_> = (0..SIZE).map(|_| AtomicU64::new(0)).collect();
    pair(
        criterion,
        "histogram record",
        1,
        each(|at| histogram.record(values[at]).unwrap()),
        each(|at| _ = counters[at].fetch_add(1, SeqCst)),
    );
}

/// Both filters have the same bits. Half of the keys asked for are in them.
fn bloom(criterion: &mut Criterion) {
    const CAPACITY: usize = 100_000;
    let keys = keys(2 * CAPACITY);
    let ours = Bloom::new(CAPACITY as u64, 0.01).unwrap();
    ours.insert_all(&keys[..CAPACITY]);
    let theirs = Sbbf::new(&ours.to_bytes());
    let asked: Vec<_> = (0..SIZE)
        .map(|at| keys[at * at * 7919 % keys.len()].clone())
        .collect();
    pair(
        criterion,
        "Bloom query",
        1,
        each(|at| ours.contains(&asked[at])),
        each(|at| theirs.check(asked[at].as_str())),
    );
}
