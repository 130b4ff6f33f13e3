use atomic_array_core::limiter::Decision::{Allowed, Denied, Impossible};
use atomic_array_core::limiter::{Clock, Limiter, Rate};
use fastrand::Rng;

use crate::support::*;

const KEY: u64 = 0x1234_5678_9ABC_DEF0;

#[test]
fn a_rest_refills_no_more_than_the_burst() {
    let limiter = limiter(1, rate(5, 1000, 5));
    assert_eq!(granted(limiter, KEY, 6, START), 5);
    assert_eq!(granted(limiter, KEY, 6, START + 2 * SECOND), 5);
}

/// The tokens granted to a caller that takes all it can at each of `polls + 1` moments.
fn polled(rate: Rate, pause: u64, polls: u64) -> u64 {
    let limiter = limiter(1, rate);
    let take_all = |poll| {
        let now = START + poll * pause;
        let Allowed { remaining } = limiter.peek(KEY, 0, now) else {
            panic!()
        };
        assert_eq!(limiter.take(KEY, remaining, now), Allowed { remaining: 0 });
        assert!(!limiter.take(KEY, 1, now).is_allowed());
        remaining
    };
    (0..=polls).map(take_all).sum()
}

#[test]
fn frequent_polling_neither_gains_nor_loses() {
    for (rate, pause, polls, expected) in [
        (rate(100, 1000, 10), MILLISECOND, 10_000, 1010),
        (rate(3, 1000, 2), MILLISECOND, 10_000, 32),
        (rate(3, 1000, 2), MILLISECOND, 9_999, 31),
        (rate(7, 3, 100), MILLISECOND, 3000, 7100),
        (rate(1, 86_400_000, 2), 60 * SECOND, 3 * 1440, 5),
        // These need more ticks than a slot can count, so theirs are coarser.
        (rate(7, 31_536_000_000, 9), 24 * HOUR, 3650, 79),
        (rate(1_000_003, 1000, 5000), MILLISECOND, 5000, 5_005_015),
        (rate(1 << 30, 86_400_000, 1 << 30), HOUR, 240, 11 << 30),
        (
            rate(100_000_000, 1, 1 << 40),
            SECOND,
            6000,
            (1 << 40) + 600_000_000_000_000,
        ),
    ] {
        assert_eq!(polled(rate, pause, polls), expected, "{rate:?}");
    }
}

fn any_size(random: &mut Rng, bits: u32) -> u64 {
    let bits = random.u32(0..=bits);
    random.u64(1..=1 << bits)
}

fn any_rate(random: &mut Rng) -> Rate {
    loop {
        let rate = rate(
            any_size(random, 50),
            any_size(random, 40),
            any_size(random, 40),
        );
        if Limiter::size_for(1, rate).is_ok() {
            return rate;
        }
    }
}

#[test]
fn any_rate_is_exact_to_the_token_and_its_waits_to_the_millisecond() {
    for seed in 0..scaled(3000) {
        let random = &mut Rng::with_seed(seed);
        let rate = any_rate(random);
        let (limiter, start) = (limiter(1, rate), random.u64(..1 << 62));
        assert_eq!(
            limiter.take(KEY, rate.burst, start),
            Allowed { remaining: 0 }
        );

        let cost = random.u64(1..=rate.burst);
        let wait = wait_of(limiter.take(KEY, cost, start));
        let early = limiter.take(KEY, cost, start + wait - MILLISECOND);
        assert_eq!(wait_of(early), MILLISECOND, "seed {seed}");
        assert!(
            limiter.take(KEY, cost, start + wait).is_allowed(),
            "seed {seed}"
        );

        let exact = |tokens: u64| {
            let milliseconds = u128::from(tokens) * u128::from(rate.per_milliseconds);
            milliseconds.div_ceil(rate.limit.into()) as u64 * MILLISECOND
        };
        assert!(
            (exact(cost - 1)..=exact(cost)).contains(&wait),
            "seed {seed}"
        );
    }
}

#[test]
fn denials_peeks_and_odd_costs_take_nothing() {
    let limiter = limiter(1, rate(5, 1000, 5));
    assert_eq!(limiter.take(KEY, 3, START), Allowed { remaining: 2 });
    let before = contents(limiter.cells());
    assert_eq!(
        limiter.take(KEY, 3, START),
        Denied {
            retry_after_milliseconds: 200
        }
    );
    assert_eq!(limiter.take(KEY, 6, START), Impossible);
    assert_eq!(limiter.take(KEY, -1_i64 as u64, START), Impossible);
    assert_eq!(limiter.take(KEY, 0, START), Allowed { remaining: 2 });
    assert_eq!(limiter.take(!KEY, 0, START), Allowed { remaining: 5 });
    assert_eq!(limiter.peek(KEY, 2, START), Allowed { remaining: 0 });
    assert_eq!(limiter.peek(KEY, 5, START + YEAR), Allowed { remaining: 0 });
    assert_eq!(limiter.active_keys(START + YEAR), 0);
    assert_eq!(contents(limiter.cells()), before);
}

#[test]
fn a_reset_frees_one_key_and_uses_no_room() {
    let limiter = limiter(1, rate(1, 60_000, 3));
    assert_eq!(granted(limiter, !KEY, 4, START), 3);
    for _ in 0..40 {
        assert_eq!(granted(limiter, KEY, 4, START), 3);
        limiter.reset(KEY);
        limiter.reset(KEY + 1);
    }
    assert_eq!(granted(limiter, !KEY, 1, START), 0);
    assert_eq!(limiter.active_keys(START), 1);
}

#[test]
fn racers_get_exactly_the_burst_on_first_use_and_after_expiry() {
    let limiter = limiter(1, rate(1, 1000, 50));
    for round in 0..scaled(6) {
        // Odd rounds meet the key's expired slot, and even rounds a new key.
        let (key, now) = (KEY + round / 2, START + round * 50 * SECOND);
        let counts = race(100, |_| granted(limiter, key, 1, now));
        assert_eq!(counts.iter().sum::<u64>(), 50);
    }
}

#[test]
fn threads_that_meet_many_new_keys_together_share_each_burst() {
    let keys = scaled(5000);
    let limiter = limiter(4 * keys, rate(1, 1000, 1));
    let take_each = |_| -> Vec<_> {
        let hashes = (0..keys).map(|key| limiter.hash(&key.to_le_bytes()));
        hashes
            .map(|hash| granted(limiter, hash, 1, START))
            .collect()
    };
    let counts = race(4, take_each);
    let totals = (0..keys as usize).map(|key| counts.iter().map(|own| own[key]).sum::<u64>());
    assert!(totals.clone().all(|total| total <= 1));
    assert_eq!(totals.sum::<u64>(), limiter.active_keys(START));
}

#[test]
fn the_room_asked_for_holds_all_but_a_few_keys() {
    let limiter = limiter(50_000, rate(1, 1000, 1));
    let hashes = (0..50_000).map(|key| limiter.hash(format!("user:{key}").as_bytes()));
    let allowed: u64 = hashes.map(|hash| granted(limiter, hash, 1, START)).sum();
    assert!(allowed >= 49_990, "{allowed}");
}

#[test]
fn a_full_set_denies_until_its_first_slot_expires() {
    let limiter = limiter(1, rate(1, 1000, 1));
    for key in 1..=16 {
        assert_eq!(granted(limiter, key, 1, START + key * MILLISECOND), 1);
    }
    let now = START + 16 * MILLISECOND;
    assert_eq!(limiter.take(17, 0, now), Allowed { remaining: 0 });
    assert_eq!(wait_of(limiter.take(17, 1, now)), 985 * MILLISECOND);
    assert_eq!(granted(limiter, 17, 2, now + 985 * MILLISECOND), 1);
}

#[test]
fn no_key_exceeds_its_limit_in_a_flood_with_times_out_of_order() {
    const INTERVAL: u64 = 100 * MILLISECOND;
    let (limiter, random) = (limiter(10, rate(10, 1000, 3)), &mut Rng::with_seed(1));
    let mut grants = vec![Vec::new(); 300];
    for step in 0..scaled(50_000) {
        let key = any_size(random, 8) as usize;
        let now = START + step * 200 - random.u64(..300 * MILLISECOND);
        if granted(limiter, limiter.hash(&key.to_le_bytes()), 1, now) == 1 {
            grants[key].push(now);
        }
    }
    assert!(grants.iter().flatten().count() > 2000);
    for mut times in grants {
        times.sort_unstable();
        let mut full_at = 0;
        for time in times {
            full_at = time.max(full_at) + INTERVAL;
            assert!(full_at - time <= 3 * INTERVAL);
        }
    }
}

#[test]
fn a_new_rate_is_never_faster_than_was_asked_nor_much_slower() {
    let mut accepted = 0;
    for seed in 0..scaled(20_000) {
        let random = &mut Rng::with_seed(seed);
        let (first, asked) = (any_rate(random), any_rate(random));
        let limiter = limiter(1, first);
        let before = contents(limiter.cells());
        if limiter.set_rate(asked).is_err() {
            assert_eq!(contents(limiter.cells()), before, "seed {seed}");
            continue;
        }
        accepted += 1;
        assert_eq!(limiter.rate().burst, asked.burst);
        let report = limiter.attempt(KEY, asked.burst, Clock::<fn() -> u64>::Given(0));
        let refill = asked.burst as f64 * asked.per_milliseconds as f64 * 1e3 / asked.limit as f64;
        let actual = report.reset_after_microseconds as f64;
        assert!(actual >= refill * (1.0 - 1e-12), "seed {seed}");
        // The price of a call is rounded up to a tick, and no tick is longer than a first token.
        let tick = first.per_milliseconds as f64 * 1e3 / first.limit as f64;
        assert!(actual <= refill / 0.99 + tick.max(1.0) + 1.0, "seed {seed}");
    }
    assert!(accepted > 2000, "{accepted}");
}

#[test]
fn any_rate_from_a_tenth_to_ten_times_the_first_is_accepted_and_read_back() {
    for seed in 0..scaled(20_000) {
        let random = &mut Rng::with_seed(seed);
        let first = any_rate(random);
        let limit = random.u64(first.limit.div_ceil(10)..=first.limit * [1, 10][seed as usize % 2]);
        let (limiter, asked) = (limiter(1, first), Rate { limit, ..first });
        if Limiter::size_for(1, asked).is_err() {
            continue;
        }
        assert_eq!(limiter.set_rate(asked), Ok(()), "{first:?} {asked:?}");
        let speed = |rate: Rate| rate.limit as f64 / rate.per_milliseconds as f64;
        let kept = speed(limiter.rate()) / speed(asked);
        assert!((0.99..=1.0).contains(&kept), "{first:?} {asked:?} {kept}");
    }
}

/// Many small calls and refunds must not turn the rounding of their prices into tokens.
#[test]
fn a_rate_with_fractional_prices_is_never_exceeded() {
    for seed in 0..scaled(300) {
        let random = &mut Rng::with_seed(seed);
        let limiter = limiter(1, Rate::per_second(1_000_000));
        let (limit, burst) = (random.u64(100_000..=10_000_000), random.u64(1..300));
        limiter.set_rate(rate(limit, 1000, burst)).unwrap();
        let (mut elapsed, mut tokens) = (0, 0_i64);
        for _ in 0..500 {
            elapsed += u64::from(random.u8(..4) == 0);
            let cost = any_size(random, 6);
            if random.u8(..10) == 0 {
                limiter.refund(KEY, cost, START + elapsed);
                tokens -= cost as i64;
            } else if limiter.take(KEY, cost, START + elapsed).is_allowed() {
                tokens += cost as i64;
            }
            assert!(
                tokens <= (burst + limit * elapsed / SECOND) as i64,
                "seed {seed}"
            );
        }
    }
}

/// The manual's odds, with newcomers that arrive at random and are each active for a second.
#[test]
fn a_newcomers_odds_in_steady_traffic() {
    for (load, odds) in [(1, 0.0..0.0004), (2, 0.019..0.026), (10, 0.67..0.72)] {
        let (limiter, random) = (limiter(5000, rate(1, 1000, 1)), &mut Rng::with_seed(load));
        let (each_second, calls) = (5000 * load, 150_000);
        let mut arrive = |call| granted(limiter, random.u64(..), 1, call * SECOND / each_second);
        (0..each_second).for_each(|call| _ = arrive(call));
        let allowed: u64 = (each_second..each_second + calls).map(arrive).sum();
        let denied = 1.0 - allowed as f64 / calls as f64;
        assert!(odds.contains(&denied), "{denied} at {load} times the room");
    }
}
