//! The limiter under a wall clock that misbehaves.

use std::cell::Cell;

use atomic_array_core::limiter::{Clock, Limiter};
use fastrand::Rng;

use crate::support::*;

const KEY: u64 = 7;
const STEPS: [u64; 7] = [1, MILLISECOND, SECOND, 30 * SECOND, HOUR, 1 << 48, START];

/// How many of `tries` calls for one token are allowed while the clock shows `now`.
fn granted_by(limiter: Limiter<'_>, key: u64, tries: u64, now: u64) -> u64 {
    let take = |_: &u64| limiter.take_by(key, 1, || now).is_allowed();
    (0..tries).filter(take).count() as u64
}

#[test]
fn a_step_back_grants_nothing_and_the_wait_it_names_is_short_and_true() {
    for step in STEPS {
        let limiter = limiter(1, rate(5, 1000, 5));
        assert_eq!(granted_by(limiter, KEY, 5, START), 5);
        let back = START - step;
        let wait = wait_of(limiter.take_by(KEY, 1, || back));
        assert_eq!(wait, 200 * MILLISECOND, "{step}");
        assert_eq!(granted_by(limiter, KEY, 1, back + wait - 1), 0, "{step}");
        assert_eq!(granted_by(limiter, KEY, 5, back + wait), 1, "{step}");
    }
}

#[test]
fn the_rate_holds_after_a_step_back_and_while_the_clock_passes_its_old_reading() {
    let limiter = limiter(1, rate(1, 1000, 5));
    assert_eq!(granted_by(limiter, KEY, 5, START), 5);
    for second in 0..200 {
        let now = START - 60 * SECOND + second * SECOND;
        assert_eq!(granted_by(limiter, KEY, 5, now), second.min(1), "{second}");
    }
}

#[test]
fn a_late_retry_is_allowed_long_after_a_step_back() {
    let limiter = limiter(1, rate(10, 1000, 1));
    assert_eq!(granted_by(limiter, KEY, 1, START), 1);
    let mut now = START - 30 * SECOND;
    for _ in 0..600 {
        now += SECOND;
        granted_by(limiter, KEY, 1, now);
    }
    assert_eq!(wait_of(limiter.take_by(KEY, 1, || now)), 100 * MILLISECOND);
    assert_eq!(granted_by(limiter, KEY, 2, now + 21 * SECOND), 1);
}

#[test]
fn a_step_back_denies_no_newcomer() {
    let limiter = limiter(600, rate(1, 1000, 1));
    // A hundred newcomers a second keep a sixth of the keys active.
    for key in 0..3000_u64 {
        let step = if key < 2000 { 0 } else { 5 * SECOND };
        let now = START + key * 10 * MILLISECOND - step;
        let hash = limiter.hash(&key.to_le_bytes());
        assert_eq!(granted_by(limiter, hash, 1, now), 1, "{key}");
    }
}

#[test]
fn a_leap_forward_grants_one_burst_and_the_way_back_locks_nobody_out() {
    for rate in [rate(5, 1000, 5), rate(7, 1000, 5), rate(999, 60_000, 5)] {
        for leap in [HOUR, YEAR, 1 << 47, 100 * YEAR, u64::MAX - START] {
            let limiter = limiter(1, rate);
            assert_eq!(granted_by(limiter, KEY, 9, START), 5);
            assert_eq!(granted_by(limiter, KEY, 9, START + leap), 5, "{leap}");
            assert_eq!(granted_by(limiter, KEY, 9, START), 0, "{leap}");
            assert_eq!(granted_by(limiter, KEY + 1, 9, START), 5, "{leap}");
            assert_eq!(granted_by(limiter, KEY, 9, START + SECOND), 5, "{leap}");
        }
    }
}

/// Only the clock's forward moves earn tokens, and a call that waits as it was told gets them.
#[test]
fn any_steps_keep_the_bound_and_every_retry_time() {
    for seed in 0..scaled(300) {
        let (limiter, random) = (limiter(1, rate(3, 1000, 4)), &mut Rng::with_seed(seed));
        let (mut now, mut forward, mut tokens) = (START, 0, 0);
        for _ in 0..300 {
            let (size, cost) = (random.u64(..1 << 30) >> random.u32(..30), random.u64(1..=4));
            match random.u8(..8) {
                0 => now -= size,
                1 => _ = limiter.preview(KEY, cost, Clock::Wall(|| now - size)),
                2 => (now, forward) = (now + size % SECOND, forward + size % SECOND),
                _ => {
                    let report = limiter.attempt(KEY, cost, Clock::Wall(|| now));
                    let wait = report.retry_after_microseconds;
                    assert!(
                        wait <= (cost * SECOND).div_ceil(3) + MILLISECOND,
                        "seed {seed}"
                    );
                    (now, forward, tokens) = (now + wait, forward + wait, tokens + cost);
                    let again = || limiter.take_by(KEY, cost, || now).is_allowed();
                    assert!(report.is_allowed() || again(), "seed {seed}");
                }
            }
            assert!(tokens <= 4 + 3 * forward / SECOND, "seed {seed}");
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
    for early in [0, MILLISECOND, SECOND, 10 * SECOND] {
        let limiter = limiter(1, rate(5, 1000, 5));
        assert_eq!(granted(limiter, KEY, 9, START), 5);
        let now = START + (1 << 48) - early;
        assert!(granted(limiter, KEY, 9, now) <= 5);
        assert_eq!(granted(limiter, KEY, 9, now + 2 * SECOND), 5);
    }
}

#[test]
fn damage_to_the_clocks_cells_locks_nobody_out() {
    for (cell, value) in [10, 11, 13, 14]
        .into_iter()
        .flat_map(|cell| [u64::MAX, (3 << 62) - 1, 1 << 63].map(|value| (cell, value)))
    {
        let limiter = limiter(1, rate(5, 1000, 5));
        limiter.cells().cell(cell).unwrap().set(value);
        let each_minute = |minute: u64| granted_by(limiter, KEY, 9, START + minute * 60 * SECOND);
        assert!(
            (0..4).map(each_minute).all(|count| count >= 5),
            "{cell} {value}"
        );
    }
}

#[test]
fn a_caller_that_was_held_up_reads_the_clock_again_and_moves_nobodys_time() {
    let (limiter, later) = (limiter(1, rate(1, 1000, 2)), START + 5 * SECOND);
    let is_first = Cell::new(true);
    let held_up = || {
        if is_first.replace(false) {
            assert_eq!(granted_by(limiter, KEY, 1, later), 1);
            return START;
        }
        later
    };
    assert!(limiter.take_by(KEY, 1, held_up).is_allowed());
    assert_eq!(limiter.time(Clock::Wall(|| later)), later);
}

#[test]
fn a_cleared_table_is_as_good_as_new() {
    let limiter = limiter(10, rate(997, 1000, 10));
    let new = contents(limiter.cells());
    granted(limiter, 1, 1, 1000 * START);
    granted(limiter.with_rate(rate(1, 60_000, 9)).unwrap(), 2, 9, START);
    granted_by(limiter, 3, 1, START + YEAR);
    granted_by(limiter, 3, 1, START);
    limiter.clear();
    // The first cell has the layout's version, which never goes back.
    assert_eq!(contents(limiter.cells())[1..], new[1..]);
}
