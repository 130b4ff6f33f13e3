//! The three structures against the crates that Rust programs use for those jobs.

use std::cell::Cell;
use std::num::NonZeroU32;
use std::sync::atomic::{AtomicU64, Ordering::SeqCst};

use atomic_array::raw::wall_clock;
use atomic_array::{Bloom, Decision, Histogram, Limiter, Rate};
use criterion::Criterion;
use governor::{DefaultKeyedRateLimiter, Quota, RateLimiter};
use parquet::bloom_filter::Sbbf;

use crate::timing::{SIZE, each, on_two_threads, pair};

pub fn measure(criterion: &mut Criterion) {
    limiter(criterion);
    after_giving_back(criterion);
    rate_changes(criterion, "change of rate, 10,000 keys", 10_000);
    rate_changes(criterion, "change of rate, 100,000 keys", 100_000);
    histogram(criterion);
    bloom(criterion);
}

fn keys(count: usize) -> Vec<String> {
    (0..count).map(|number| format!("user:{number}")).collect()
}

/// Both sides have their default clock and store.
fn limiter(criterion: &mut Criterion) {
    let keys = &keys(SIZE);
    for (name, is_allowed) in [("limiter by key", true), ("limiter by key, denied", false)] {
        let (ours, theirs) = &limiters(keys, is_allowed);
        let check = |decision| assert_eq!(matches!(decision, Decision::Allowed { .. }), is_allowed);
        let take = |at: usize| check(ours.take(&keys[at], 1));
        let peer = |at: usize| assert_eq!(theirs.check_key(&keys[at]).is_ok(), is_allowed);
        pair(criterion, name, 1, each(take), each(peer));
        pair(
            criterion,
            &format!("{name}, two threads"),
            1,
            on_two_threads(|side, count| each(|at| take(own_half(side, at)))(count)),
            on_two_threads(|side, count| each(|at| peer(own_half(side, at)))(count)),
        );

        let time = Cell::new(wall_clock());
        let step = u64::from(is_allowed);
        let take_at =
            |at: usize| check(ours.take_at(&keys[at], 1, time.replace(time.get() + step)));
        pair(
            criterion,
            &format!("{name}, time given"),
            1,
            each(take_at),
            each(peer),
        );

        let (ours, _) = &limiters(keys, is_allowed);
        let attempt = |at: usize| assert_eq!(ours.attempt(&keys[at], 1).is_allowed(), is_allowed);
        pair(
            criterion,
            &format!("{name}, attempt"),
            1,
            each(attempt),
            each(peer),
        );
    }
}

fn after_giving_back(criterion: &mut Criterion) {
    let keys = &keys(SIZE);
    let [used, fresh] = [(); 2].map(|()| limiters(keys, true).0);
    for key in keys {
        _ = used.take(key, 1000);
        used.refund(key, 500);
        used.reset(key);
    }
    let take = |limiter: &Limiter, at: usize| assert!(limiter.take(&keys[at], 1).is_allowed());
    pair(
        criterion,
        "limiter after resets and refunds",
        1,
        each(|at| take(&used, at)),
        each(|at| take(&fresh, at)),
    );
}

/// Times `set_rate` on a limiter whose keys are all active, against one take for each key. The
/// rate is doubled and halved in turn, so every change converts every key.
fn rate_changes(criterion: &mut Criterion, name: &str, key_count: usize) {
    const PER_HOUR: u64 = 1_000_000;
    let keys = keys(key_count);
    let slow = Rate::per_hour(PER_HOUR);
    let fast = Rate::per_hour(2 * PER_HOUR).with_burst(PER_HOUR);
    let limiter = Limiter::new(key_count as u64, slow).unwrap();
    // These tokens take over 7 minutes to come back, even at the doubled rate.
    for key in &keys {
        _ = limiter.take(key, PER_HOUR / 4);
    }
    // A few keys find no room in a full table, or share a slot.
    let nearly_all = key_count * 95 / 100;
    let changes = |rounds: u64| {
        for _ in 0..rounds {
            limiter.set_rate(fast).unwrap();
            limiter.set_rate(slow).unwrap();
        }
    };
    let takes = |rounds: u64| {
        for _ in 0..2 * rounds {
            let granted = keys.iter().filter(|&key| limiter.take(key, 1).is_allowed());
            assert!(granted.count() >= nearly_all);
        }
    };
    pair(criterion, name, 2 * key_count, changes, takes);
    assert!(limiter.active_keys() >= nearly_all as u64);
}

/// Ours and `governor`'s, which either allow every call or have no token left for any key.
fn limiters(keys: &[String], is_allowed: bool) -> (Limiter, DefaultKeyedRateLimiter<String>) {
    let (limit, per_milliseconds, quota) = match is_allowed {
        true => (1_000_000, 1000, Quota::per_second as fn(_) -> _),
        false => (1, 3_600_000, Quota::per_hour as fn(_) -> _),
    };
    let rate = Rate {
        limit: limit.into(),
        per_milliseconds,
        burst: limit.into(),
    };
    let ours = Limiter::new(SIZE as u64, rate).unwrap();
    let theirs = RateLimiter::keyed(quota(NonZeroU32::new(limit).unwrap()));
    for key in keys {
        _ = (ours.take(key, 1), theirs.check_key(key));
    }
    (ours, theirs)
}

/// Gives each of two threads its own keys, as it would have its own clients.
fn own_half(side: usize, at: usize) -> usize {
    side * SIZE / 2 + at % (SIZE / 2)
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
