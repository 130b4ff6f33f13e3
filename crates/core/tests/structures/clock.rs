//! The limiter under a clock that misbehaves.

use std::cell::Cell;

use crate::support::*;

const KEY: u64 = 7;
const STEPS: [u64; 9] = [
    MILLISECOND,
    SECOND,
    10 * SECOND,
    10 * SECOND + 1,
    11 * SECOND,
    HOUR,
    YEAR,
    1 << 48,
    START,
];

#[test]
fn a_step_back_grants_nothing_and_the_wait_it_names_is_short_and_true() {
    for step in STEPS {
        let limiter = limiter(1, rate(5, 1000, 5));
        assert_eq!(granted(limiter, KEY, 5, START), 5);
        let back = START - step;
        let wait = wait_of(limiter.take(KEY, 1, back));
        assert!(wait <= 11 * SECOND, "{step}");
        assert_eq!(granted(limiter, KEY, 1, back + wait / 2), 0, "{step}");
        assert_eq!(granted(limiter, KEY, 5, back + wait), 1, "{step}");
    }
}

#[test]
fn a_clock_that_steps_back_and_returns_gains_nothing() {
    let limiter = limiter(1, rate(5, 1000, 5));
    assert_eq!(granted(limiter, KEY, 5, START), 5);
    for step in STEPS.into_iter().chain(STEPS.into_iter().rev()) {
        assert_eq!(granted(limiter, KEY, 5, START - step), 0, "{step}");
        assert_eq!(granted(limiter, KEY, 5, START), 0, "{step}");
    }
}

#[test]
fn the_rate_holds_after_a_step_back_and_while_the_clock_passes_its_old_reading() {
    let limiter = limiter(1, rate(1, 1000, 5));
    assert_eq!(granted(limiter, KEY, 5, START), 5);
    for second in 0..200 {
        let now = START - 60 * SECOND + second * SECOND;
        assert_eq!(granted(limiter, KEY, 5, now), second.min(1), "{second}");
    }
}

#[test]
fn a_leap_forward_grants_one_burst_and_the_way_back_locks_nobody_out() {
    for rate in [rate(5, 1000, 5), rate(7, 1000, 5), rate(999, 60_000, 5)] {
        for leap in [
            HOUR,
            YEAR,
            5 * YEAR,
            1 << 47,
            100 * YEAR,
            10_u64.pow(18),
            u64::MAX - START,
        ] {
            let limiter = limiter(1, rate);
            assert_eq!(granted(limiter, KEY, 9, START), 5);
            assert_eq!(granted(limiter, KEY, 9, START + leap), 5, "{leap}");
            assert_eq!(granted(limiter, KEY, 9, START), 0, "{leap}");
            assert_eq!(granted(limiter, KEY + 1, 9, START), 5, "{leap}");
            assert_eq!(granted(limiter, KEY, 9, START + SECOND), 5, "{leap}");
        }
    }
}

#[test]
fn the_rate_holds_while_a_slots_time_wraps() {
    let limiter = limiter(1, rate(1, 1000, 2));
    let start = (7 << 48) - 10 * SECOND;
    assert_eq!(granted(limiter, KEY, 3, start), 2);
    for second in 1..20 {
        assert_eq!(granted(limiter, KEY, 3, start + second * SECOND - 1), 0);
        assert_eq!(granted(limiter, KEY, 3, start + second * SECOND), 1);
    }
}

#[test]
fn a_slot_left_for_a_whole_wrap_can_only_deny_and_not_for_long() {
    for early in [0, SECOND, 10 * SECOND, 11 * SECOND, 12 * SECOND] {
        let limiter = limiter(1, rate(5, 1000, 5));
        assert_eq!(granted(limiter, KEY, 9, START), 5);
        let now = START + (1 << 48) - early;
        assert!(granted(limiter, KEY, 9, now) <= 5);
        assert_eq!(granted(limiter, KEY, 9, now + 12 * SECOND), 5);
    }
}

#[test]
fn damage_to_the_clocks_cells_locks_nobody_out() {
    for (cell, value) in [
        (10, u64::MAX),
        (10, (3 << 62) - 1),
        (10, 1 << 63),
        (11, u64::MAX),
    ] {
        let limiter = limiter(1, rate(5, 1000, 5));
        limiter.cells().cell(cell).unwrap().set(value);
        let each_minute = |minute: u64| granted(limiter, KEY, 9, START + minute * 60 * SECOND);
        assert!((0..4).map(each_minute).all(|count| count >= 5), "{value}");
    }
}

#[test]
fn a_caller_that_was_held_up_reads_the_clock_again() {
    let limiter = limiter(1, rate(1, 1000, 2));
    assert_eq!(granted(limiter, KEY, 1, START), 1);
    let reading = Cell::new(START - 1);
    assert!(!is_allowed(limiter.peek(KEY, 1, reading.get())));
    assert!(is_allowed(
        limiter.take_by(KEY, 1, || reading.replace(START))
    ));
}
