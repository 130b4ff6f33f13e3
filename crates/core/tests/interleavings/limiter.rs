use crate::cells::Cells;
use crate::explorer::{alone, explore};
use crate::source::limiter::{Decision, Limiter, Rate};

const SIZE: usize = 32;
const SECOND: u64 = 1_000_000;
const HOUR: u64 = 3600 * SECOND;
const START: u64 = 1_800_000_000 * SECOND;
/// Its search starts at the set's first slot, as does that of every multiple of 16.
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
    matches!(limiter().take(key, 1, now), Decision::Allowed { .. })
}

/// A limiter of one set and one token an hour, in which these keys took at these times.
fn after(burst: u64, takes: impl IntoIterator<Item = (u64, u64)>) -> Vec<u64> {
    let prepare = || {
        let rate = Rate {
            limit: 1,
            per_milliseconds: 3_600_000,
            burst,
        };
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

/// One racer sees the first slot as the oldest, and the other as in use again.
#[test]
fn racers_gain_nothing_from_a_neighbour_whose_time_wraps() {
    let window = HOUR + 10 * SECOND + 1001;
    let ancient = START + window - (1 << 48) - HOUR + 5;
    let others = (1..16).map(|at| (16 + at, START - 2 * HOUR + at));
    let memory = after(1, [(16, ancient)].into_iter().chain(others));
    check(&memory, 2, 1, START + SECOND, |thread| {
        take(KEY, START + 10 * thread as u64)
    });
}

#[test]
fn a_caller_that_is_held_up_or_whose_clock_steps_back_gains_nothing() {
    for behind in [1, 2000, 9 * SECOND, 11 * SECOND, 1000 * HOUR] {
        for used_before in [None, Some((KEY, START - 2000 * HOUR))] {
            let work = |thread| take(KEY, START - behind * (thread as u64 % 2));
            let memory = after(1, used_before.into_iter().chain([(17, START - 2 * SECOND)]));
            check(&memory, threads(), 1, START, work);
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
