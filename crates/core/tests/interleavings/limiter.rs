use crate::cells::Cells;
use crate::explorer::{alone, explore, explore_with};
use crate::source::limiter::{Clock, Limiter, Rate};

const SIZE: usize = 32;
const SECOND: u64 = 1_000_000;
const HOUR: u64 = 3600 * SECOND;
const START: u64 = 1_800_000_000 * SECOND;
/// The search for this key starts at the set's first slot, as it does for every multiple of 16.
const KEY: u64 = 160;

fn threads() -> usize {
    if std::env::var("AARRAY_SCALE").is_ok_and(|scale| scale != "1") {
        3
    } else {
        2
    }
}

fn limiter() -> Limiter<'static> {
    Limiter::reopen(Cells::all(SIZE))
}

fn take(key: u64, now: u64) -> bool {
    limiter().take(key, 1, now).is_allowed()
}

/// A limiter of one set and one token an hour, in which these keys took at these times.
fn after(burst: u64, takes: impl IntoIterator<Item = (u64, u64)>) -> Vec<u64> {
    let prepare = || {
        let rate = Rate::per_hour(1).with_burst(burst);
        Limiter::lay_over(Cells::all(SIZE), 1, rate, 1).unwrap();
        takes
            .into_iter()
            .for_each(|(key, now)| assert!(take(key, now)));
    };
    alone(&[0; SIZE], prepare).1
}

/// A full set whose slots expire a microsecond apart from `START` on, the last slot first.
fn expiring(burst: u64) -> Vec<u64> {
    after(burst, (0..16).map(|at| (31 - at, START - HOUR + at)))
}

/// However the threads interleave, they and a later caller get `tokens` of `KEY` in all.
fn check(memory: &[u64], threads: usize, tokens: usize, later: u64, work: impl Fn(usize) -> bool) {
    for (grants, memory) in explore(memory, threads, work).endings {
        let rest = alone(&memory, || (0..9).filter(|_| take(KEY, later)).count()).0;
        let granted = grants.iter().filter(|&&granted| granted).count();
        assert_eq!(granted + rest, tokens, "{grants:?} {memory:x?}");
    }
}

#[test]
fn racers_share_one_slot_on_a_keys_first_use() {
    for burst in 1..=3 {
        let memory = after(burst, []);
        for (grants, _) in explore(&memory, 3, |_| take(KEY, START)).endings {
            assert_eq!(
                grants.iter().filter(|&&granted| granted).count() as u64,
                burst
            );
        }
    }
}

#[test]
fn racers_whose_clocks_see_different_slots_expired_share_one() {
    for gap in [1, 20, 2000] {
        let work = |thread| take(KEY, START + gap * thread as u64);
        check(&expiring(1), threads(), 1, START + SECOND, work);
    }
}

/// The negative control of the test above, to show that it can fail.
#[test]
#[should_panic(expected = "[true, true]")]
fn claiming_the_first_expired_slot_would_grant_twice() {
    let work = |thread| {
        let now = (START + thread as u64) % (1 << 48);
        let table = Cells::all(SIZE).window(16, 16);
        let slots: Vec<_> = table.values().collect();
        let at = slots.iter().position(|slot| slot % (1 << 48) <= now);
        let claim = |at| {
            table
                .cell(at)
                .unwrap()
                .compare_exchange(slots[at], KEY << 48 | (now + HOUR))
        };
        slots.iter().all(|slot| slot >> 48 != KEY) && at.is_some_and(|at| claim(at).is_ok())
    };
    check(&expiring(1), 2, 1, START + SECOND, work);
}

#[test]
fn racers_share_one_slot_while_another_key_claims_or_renews_one() {
    for other in [KEY + 16, 31, 30] {
        let work = |thread| match thread {
            0 => {
                take(other, START + 20);
                false
            }
            _ => take(KEY, START + 10 * thread as u64),
        };
        check(&expiring(1), 3, 1, START + SECOND, work);
    }
}

#[test]
fn a_key_that_is_evicted_as_it_expires_gains_nothing() {
    let others = (1..16).map(|at| (16 + at, START - HOUR + at));
    let memory = after(1, [(KEY, START - HOUR)].into_iter().chain(others));
    for first in [START - 1, START + 1] {
        let work = |thread| match thread {
            0 => {
                take(KEY + 16, START);
                false
            }
            1 => take(KEY, first),
            _ => take(KEY, START + 5),
        };
        check(&memory, 3, 1, START + SECOND, work);
    }
    let early = |thread| take(KEY + 16 * thread as u64, START - 1 + thread as u64);
    assert!(
        explore(&memory, 2, early)
            .endings
            .iter()
            .all(|(grants, _)| !grants[0])
    );
}

#[test]
fn racers_share_one_slot_while_another_key_is_reset() {
    let reset_and_claim = |thread| match thread {
        0 => {
            limiter().reset(16);
            false
        }
        _ => take(KEY, START + 10 * thread as u64),
    };
    check(
        &after(1, [(16, START)]),
        3,
        1,
        START + SECOND,
        reset_and_claim,
    );
}

/// The reset makes its slot the oldest, after one racer has seen it as the newest.
#[test]
fn racers_gain_nothing_from_a_reset_in_a_full_set() {
    let others = (1..16).map(|at| (16 + at, START - HOUR + at));
    let memory = after(1, others.chain([(16, START)]));
    let work = |thread| {
        if thread == 0 {
            limiter().reset(16);
        }
        take(KEY, START + 20)
    };
    check(&memory, 2, 1, START + SECOND, work);
}

/// One racer sees the first slot as the oldest, and the other as in use again. They can then
/// cancel each other's claims for as long as they take turns, so the turns are counted.
#[test]
fn racers_gain_nothing_from_a_neighbour_whose_time_wraps() {
    let window = HOUR + 1001;
    let ancient = START + window - (1 << 48) - HOUR + 5;
    let others = (1..16).map(|at| (16 + at, START - 2 * HOUR + at));
    let memory = after(1, [(16, ancient)].into_iter().chain(others));
    let work = |thread| take(KEY, START + 10 * thread as u64);
    for (grants, _) in explore_with(Some(4), &memory, 2, work).endings {
        assert_ne!(grants[0], grants[1]);
    }
}

#[test]
fn racers_whose_times_are_far_apart_gain_nothing() {
    for behind in [1, 2000, 11 * SECOND, HOUR - 1] {
        for used_before in [None, Some((KEY, START - 2000 * HOUR))] {
            let work = |thread| take(KEY, START - behind * (thread as u64 % 2));
            let memory = after(1, used_before.into_iter().chain([(17, START - 2 * SECOND)]));
            check(&memory, threads(), 1, START - behind, work);
        }
    }
}

#[test]
fn racers_that_see_the_clock_step_back_neither_gain_nor_lose() {
    let take_by = |key, now: u64| limiter().take_by(key, 1, || now).is_allowed();
    let memory = alone(&after(1, []), || assert!(take_by(17, START))).1;
    for step in [1, 2000, 11 * SECOND, 1000 * HOUR] {
        let work = |thread| take_by(KEY, START - step + thread as u64);
        for (grants, memory) in explore(&memory, 2, work).endings {
            assert_eq!(grants.iter().filter(|&&granted| granted).count(), 1);
            let later = |by| alone(&memory, || take_by(KEY, START - step + by)).0;
            assert!(!later(HOUR - SECOND) && later(HOUR + SECOND), "{step}");
        }
    }
}

#[test]
fn a_refund_among_takers_adds_just_its_token() {
    let work = |thread| {
        if thread == 0 {
            limiter().refund(KEY, 1, START);
        }
        thread > 0 && take(KEY, START)
    };
    check(&after(2, [(KEY, START); 2]), 3, 1, START, work);
}

/// The refund makes its slot the oldest, after one racer has seen it as the newest.
#[test]
fn racers_gain_nothing_from_a_neighbours_refund_in_a_full_set() {
    let others = (1..16).map(|at| (16 + at, START - HOUR + at));
    let memory = after(1, others.chain([(16, START)]));
    let work = |thread| {
        if thread == 0 {
            limiter().refund(16, 1, START);
        }
        take(KEY, START + 20)
    };
    check(&memory, 2, 1, START + SECOND, work);
}

#[test]
fn racing_reservations_get_a_turn_each() {
    let work = |_| limiter().reserve(KEY, 1, 9 * HOUR, Clock::<fn() -> u64>::Given(START));
    for (reports, _) in explore(&after(1, []), threads(), work).endings {
        let mut waits: Vec<_> = reports
            .iter()
            .map(|it| it.retry_after_microseconds)
            .collect();
        waits.sort_unstable();
        assert!(reports.iter().all(|report| report.is_allowed()));
        assert_eq!(waits, [0, HOUR, 2 * HOUR][..threads()]);
    }
}

#[test]
fn a_change_of_rate_is_whole_wherever_its_caller_dies() {
    let first = Rate::per_hour(1).with_burst(2);
    let rates = [Rate::per_hour(2).with_burst(3), Rate::per_hour(4)];
    let work = |thread: usize| limiter().set_rate(rates[thread]).unwrap();
    for memory in explore(&after(2, []), 2, work).memories {
        let open = || Limiter::open(Cells::all(SIZE)).unwrap().rate();
        let rate = alone(&memory, open).0;
        assert!(rate == first || rates.contains(&rate), "{rate:?}");
        let granted = alone(&memory, || (0..9).filter(|_| take(KEY, START)).count()).0;
        assert_eq!(granted as u64, rate.burst);
    }
}

fn set_rate(rate: Rate) {
    let now = Clock::<fn() -> u64>::Given(START);
    limiter().set_rate_at(rate, now).unwrap();
}

/// How many tokens `KEY` gets one at a time, and the microseconds until the next one.
fn drain(memory: &[u64]) -> (usize, u64) {
    let work = || {
        let granted = (0..99).take_while(|_| take(KEY, START)).count();
        let denial = limiter().attempt(KEY, 1, Clock::<fn() -> u64>::Given(START));
        (granted, denial.retry_after_microseconds)
    };
    alone(memory, work).0
}

#[test]
fn a_key_that_takes_during_a_change_gains_one_burst_at_most_and_waits_for_one_token() {
    for (each_day, spent) in [2, 12, 48, 2400]
        .into_iter()
        .flat_map(|it| [(it, 0), (it, 3)])
    {
        let work = |thread| {
            if thread == 0 {
                set_rate(Rate::per_day(each_day).with_burst(4));
            }
            thread > 0 && take(KEY, START)
        };
        let memory = after(
            4,
            [(17, START)].into_iter().chain(vec![(KEY, START); spent]),
        );
        for (grants, memory) in explore(&memory, 2, work).endings {
            let (rest, wait) = drain(&memory);
            assert!(spent + usize::from(grants[1]) + rest <= 2 * 4);
            assert!(
                wait <= 24 * HOUR / each_day + 1001,
                "{wait} at {each_day} a day"
            );
        }
    }
}

#[test]
fn a_change_whose_caller_dies_locks_no_key_out() {
    let work = |_| set_rate(Rate::per_second(1).with_burst(4));
    for memory in explore(&after(4, [(KEY, START); 3]), 1, work).memories {
        if alone(&memory, || {
            limiter().rate().per_milliseconds / limiter().rate().limit
        })
        .0 == 1000
        {
            let (granted, wait) = drain(&memory);
            assert!(granted <= 1 && wait <= SECOND + 1001, "{granted} {wait}");
        }
    }
}

#[test]
fn racers_with_the_same_rate_convert_a_key_once() {
    for rate in [Rate::per_day(2), Rate::per_second(2)] {
        let work = |_| set_rate(rate.with_burst(4));
        for (_, memory) in explore(&after(4, [(KEY, START); 2]), 2, work).endings {
            assert_eq!(drain(&memory).0, 2);
        }
    }
}

#[test]
fn racers_share_one_slot_as_the_time_wraps() {
    let wrap = 7 << 48;
    let memory = after(1, (0..16).map(|at| (31 - at, wrap - HOUR - 8 + at)));
    check(&memory, threads(), 1, wrap + SECOND, |thread| {
        take(KEY, wrap - 4 + 8 * thread as u64)
    });
}
