//! The structures of the library: its clock, and stored samples of version 1, which
//! must keep opening and which the same calls must keep making.

#![cfg(target_endian = "little")]

use atomic_array::{AtomicArray, Bloom, Decision, Histogram, Limiter, Rate};

fn sample(name: &str) -> AtomicArray<u64> {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../conformance/cases");
    AtomicArray::read(format!("{folder}/{name}-1.aarray")).unwrap()
}

/// In it, "alice" has taken 3 tokens and "bob" 1.
#[test]
fn the_limiter_remembers_its_keys() {
    const THEN: u64 = 1_800_000_000_000_000;
    const YEAR: u64 = 365 * 86_400_000_000;
    let rate = Rate {
        limit: 7,
        per_milliseconds: 60_000,
        burst: 3,
    };
    let limiter = Limiter::lay_over(&sample("limiter"), 10, rate).unwrap();

    assert_eq!(limiter.active_keys_at(THEN), 2);
    let denied = Decision::Denied {
        retry_after_milliseconds: 8572,
    };
    assert_eq!(limiter.take_at("alice", 1, THEN), denied);
    assert_eq!(
        limiter.take_at("bob", 1, THEN),
        Decision::Allowed { remaining: 1 }
    );
    assert_eq!(
        limiter.take_at("alice", 1, THEN + YEAR),
        Decision::Allowed { remaining: 2 }
    );
}

/// In it are the values from 1 to 1,000.
#[test]
fn the_histogram_has_its_values() {
    let histogram = Histogram::open(&sample("histogram")).unwrap();
    assert_eq!(
        histogram.percentiles(&[0.0, 50.0, 99.0]),
        Some(vec![1, 511, 991])
    );

    let again = Histogram::new(1).unwrap();
    again.record_all(1..=1000).unwrap();
    assert_eq!(again.array().to_vec(), histogram.array().to_vec());
}

#[test]
fn the_filter_has_its_keys() {
    const KEYS: [&str; 4] = ["", "alice", "bob", "żółć"];
    let filter = Bloom::open(&sample("bloom")).unwrap();
    assert_eq!(filter.contains_each(KEYS), [true; 4]);
    assert!(!filter.contains("carol"));

    let again = Bloom::new(100, 0.01).unwrap();
    again.insert_all(KEYS);
    assert_eq!(again.array().to_vec(), filter.array().to_vec());
}

#[test]
fn a_limiters_own_clock_is_in_microseconds_since_1970() {
    const DAY: u64 = 86_400_000;
    let rate = Rate {
        limit: 1,
        per_milliseconds: DAY,
        burst: 1,
    };
    let limiter = Limiter::new(1, rate).unwrap();
    assert_eq!(limiter.take("key", 1), Decision::Allowed { remaining: 0 });

    let now = std::time::UNIX_EPOCH.elapsed().unwrap().as_micros() as u64;
    assert_eq!(limiter.active_keys_at(now + DAY * 900), 1);
    assert_eq!(limiter.active_keys_at(now + DAY * 1100), 0);
}
