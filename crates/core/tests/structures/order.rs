//! The limiter with given times that come in any order.

use atomic_array_core::limiter::{Clock, Rate, Verdict};
use fastrand::Rng;

use crate::support::*;

const MINUTE: u64 = 60 * SECOND;

fn at(time: u64) -> Clock<fn() -> u64> {
    Clock::Given(time)
}

#[test]
fn other_keys_late_times_refill_nobody() {
    let limiter = limiter(10, Rate::per_minute(5));
    assert_eq!(granted(limiter, 1, 5, START), 5);
    granted(limiter, 2, 1, START - 75 * SECOND);
    granted(limiter, 3, 1, START - 15 * SECOND);
    assert_eq!(granted(limiter, 1, 5, START), 0);
}

#[test]
fn an_hour_with_late_events_grants_the_rate() {
    let (limiter, random) = (limiter(10, Rate::per_minute(5)), &mut Rng::with_seed(1));
    let event = |tenth| {
        let late = random.u64(..30 * SECOND) * u64::from(random.u8(..20) == 0);
        granted(limiter, 1, 1, START + tenth * SECOND / 10 - late)
    };
    let total: u64 = (0..36_000).map(event).sum();
    assert!((300..=307).contains(&total), "{total}");
}

#[test]
fn a_time_far_ahead_and_looks_far_behind_grant_nothing() {
    let limiter = limiter(10, rate(5, 1000, 3));
    granted(limiter, 2, 1, START + HOUR);
    let look_and_take = |_| {
        let before = contents(limiter.cells());
        _ = (
            limiter.peek(1, 1, START - MINUTE),
            limiter.active_keys(START - MINUTE),
        );
        _ = limiter.preview(1, 1, Clock::Wall(|| START - MINUTE));
        assert_eq!(contents(limiter.cells()), before);
        granted(limiter, 1, 1, START)
    };
    assert_eq!((0..100).map(look_and_take).sum::<u64>(), 3);
}

#[test]
fn a_reset_holds_while_another_time_is_ahead_and_leaves_the_header_alone() {
    let limiter = limiter(10, rate(5, 1000, 5));
    assert_eq!(granted(limiter, 1, 9, START), 5);
    granted(limiter, 2, 1, START + SECOND);
    let header = contents(limiter.cells().window(0, 16));
    limiter.reset(1);
    assert_eq!(contents(limiter.cells().window(0, 16)), header);
    assert_eq!(granted(limiter, 1, 9, START), 5);
}

#[test]
fn reservations_are_paced_to_the_microsecond() {
    let limiter = limiter(1, Rate::per_second(10_000).with_burst(1));
    for turn in 0..2000 {
        let report = limiter.reserve(1, 1, SECOND, at(START));
        assert_eq!(report.verdict, Verdict::Granted);
        assert_eq!(report.retry_after_microseconds, 100 * turn);
    }
    let hasty = limiter.reserve(1, 1, 150 * MILLISECOND, at(START));
    assert_eq!(hasty.verdict, Verdict::OverLimit);
    assert_eq!(hasty.retry_after_microseconds, 50 * MILLISECOND);
}

#[test]
fn a_costly_reservation_does_not_starve() {
    let limiter = limiter(1, Rate::per_second(10));
    assert_eq!(granted(limiter, 1, 10, START), 10);
    let report = limiter.reserve(1, 10, MINUTE, at(START));
    assert_eq!(
        (report.verdict, report.retry_after_microseconds),
        (Verdict::Granted, SECOND)
    );
    assert!((0..=10).all(|tenth| granted(limiter, 1, 1, START + tenth * SECOND / 10) == 0));
}
