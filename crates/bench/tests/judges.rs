//! `governor`, `hdrhistogram` and `parquet` must agree with the structures on
//! seeded random input. This is beside the benchmark so that they are built once.
//! `AARRAY_SCALE` multiplies the number of seeds.

use std::num::NonZeroU32;
use std::time::Duration;

use atomic_array::{Bloom, Decision, Histogram, Limiter, Rate};
use fastrand::Rng;
use governor::clock::{Clock, FakeRelativeClock};
use governor::middleware::StateInformationMiddleware;
use governor::{Quota, RateLimiter};
use parquet::bloom_filter::Sbbf;

fn for_seeds(count: u64, check: impl Fn(u64, &mut Rng)) {
    let scale = std::env::var("AARRAY_SCALE").map_or(1, |scale| scale.parse().unwrap());
    (0..count * scale).for_each(|seed| check(seed, &mut Rng::with_seed(seed)));
}

/// `governor` keeps a token's interval in whole nanoseconds, so the limits here
/// are those that give it no drift. Many do not divide a period into microseconds.
#[test]
fn governor_makes_the_same_decisions() {
    const START: u64 = 1_800_000_000_000_000;
    for_seeds(100, |seed, random| {
        let rate = Rate {
            limit: 2_u64.pow(random.u32(0..7)) * 5_u64.pow(random.u32(0..5)),
            per_milliseconds: random.u64(1..100_000),
            burst: random.u64(1..30),
        };
        let interval = rate.per_milliseconds * 1_000_000 / rate.limit;
        let quota = Quota::with_period(Duration::from_nanos(interval)).unwrap();
        let quota = quota.allow_burst(NonZeroU32::new(rate.burst as u32).unwrap());
        let clock = FakeRelativeClock::default();
        let theirs = RateLimiter::hashmap_with_clock(quota, clock.clone())
            .with_middleware::<StateInformationMiddleware>();
        let ours = limiter_without_collisions(rate);

        let mut now = START;
        for step in 0..500 {
            let tokens = if random.u8(..50) == 0 { 60 } else { 2 };
            let pause = random.u64(0..=tokens * interval / 1000);
            now += pause;
            clock.advance(Duration::from_micros(pause));
            let (key, cost) = (random.u8(..KEYS), random.u32(1..=rate.burst as u32 + 1));
            let expected = match theirs.check_key_n(&key, NonZeroU32::new(cost).unwrap()) {
                Ok(Ok(state)) => Decision::Allowed {
                    remaining: state.remaining_burst_capacity().into(),
                },
                Ok(Err(denial)) => {
                    let wait = denial.wait_time_from(clock.now()).as_nanos() as u64;
                    Decision::Denied {
                        retry_after_milliseconds: wait.div_ceil(1_000_000),
                    }
                }
                Err(_) => Decision::Impossible,
            };
            let actual = ours.take_at([key], cost.into(), now);
            assert_eq!(actual, expected, "seed {seed}, step {step}, {rate:?}");
        }
    });
}

const KEYS: u8 = 3;

/// A limiter's seed is random, and once in a long while gives two keys one slot.
fn limiter_without_collisions(rate: Rate) -> Limiter {
    let candidates = (0..5).map(|_| Limiter::new(100, rate).unwrap());
    let keeps_keys_apart = |limiter: &Limiter| {
        (0..KEYS).for_each(|key| _ = limiter.take_at([key], 1, 0));
        let active = limiter.active_keys_at(0);
        (0..KEYS).for_each(|key| limiter.reset([key]));
        active == KEYS.into()
    };
    candidates.into_iter().find(keeps_keys_apart).unwrap()
}

#[test]
fn hdrhistogram_gives_the_same_readings() {
    for_seeds(30, |seed, random| {
        let digits = 1 + seed as u32 % 3;
        let ours = Histogram::new(digits).unwrap();
        let mut theirs = hdrhistogram::Histogram::<u64>::new(digits as u8).unwrap();
        let bits = random.u32(1..=63);
        for _ in 0..random.usize(1..1000) {
            let value = random.u64(..) >> (64 - random.u32(1..=bits));
            let times = random.u64(1..4);
            ours.record_times(value, times).unwrap();
            theirs.record_n(value, times).unwrap();
        }

        assert_eq!(ours.count(), theirs.len(), "seed {seed}");
        assert_eq!(ours.minimum(), Some(theirs.min()), "seed {seed}");
        assert_eq!(ours.maximum(), Some(theirs.max()), "seed {seed}");
        let (mean, their_mean) = (ours.mean().unwrap(), theirs.mean());
        assert!((mean - their_mean).abs() <= mean * 1e-12, "seed {seed}");
        let buckets = ours.buckets().map(|b| (b.lowest, b.highest, b.count));
        let their_buckets = theirs.iter_recorded().map(|bucket| {
            let top = bucket.value_iterated_to();
            (theirs.lowest_equivalent(top), top, bucket.count_at_value())
        });
        assert!(buckets.eq(their_buckets), "seed {seed}");

        // The judge's rank comes from a float product, which is exact for these fractions.
        let quantiles: Vec<_> = (0..20)
            .map(|_| random.u32(1..=1024) as f64 / 1024.0)
            .collect();
        let percents: Vec<_> = quantiles.iter().map(|part| part * 100.0).collect();
        let expected = quantiles.iter().map(|&part| theirs.value_at_quantile(part));
        assert_eq!(
            ours.percentiles(&percents),
            Some(expected.collect()),
            "seed {seed}"
        );
    });
}

#[test]
fn parquet_sets_and_finds_the_same_bits() {
    fn key(random: &mut Rng) -> Vec<u8> {
        (0..random.usize(0..140)).map(|_| random.u8(..)).collect()
    }
    for_seeds(20, |seed, random| {
        let capacity = random.u64(1..500);
        let ours = Bloom::new(capacity, 0.3 / (1 + seed % 20 * 50) as f64).unwrap();
        let mut theirs = Sbbf::new(&vec![0; ours.byte_length()]);
        let long = vec![seed as u8; (1 << 16) + seed as usize % 64];
        for key in (0..capacity).map(|_| key(random)).chain([vec![], long]) {
            ours.insert(&key);
            theirs.insert(&key[..]);
        }

        let mut bitset = Vec::new();
        theirs.write_bitset(&mut bitset).unwrap();
        assert!(ours.to_bytes() == bitset, "seed {seed}");
        let imported = Bloom::from_bytes(&bitset).unwrap();
        for key in (0..500).map(|_| key(random)) {
            assert_eq!(
                imported.contains(&key),
                theirs.check(&key[..]),
                "seed {seed}"
            );
        }
    });
}
