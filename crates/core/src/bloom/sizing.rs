//! Computes the size of a new filter, and estimates how many keys a filter holds.
//!
//! The floating-point arithmetic uses only `+ − × /`, in a fixed order. Every target, and
//! the portable Erlang engine, therefore gets exactly the same results.

/// More blocks than any array holds.
const TOO_MANY_BLOCKS: u64 = 1 << 30;
/// The mean number of keys per block above which nearly every lookup is a false positive.
const MAX_LOAD: f64 = 200.0;

/// Returns the fewest blocks that keep a filter with `capacity` keys under `error_rate`.
///
/// The actual rate of a filter varies around the expected rate, and varies more in a small
/// filter. As a margin, the search aims at a rate 15% lower and allows for 4√capacity extra
/// keys.
pub(super) fn blocks_for(capacity: u64, error_rate: f64) -> u64 {
    let keys = capacity as f64 + 4.0 * square_root(capacity) as f64;
    let (mut low, mut high) = (1, TOO_MANY_BLOCKS);
    while low < high {
        let middle = (low + high) / 2;
        if expected_rate(keys / middle as f64) <= 0.85 * error_rate {
            high = middle;
        } else {
            low = middle + 1;
        }
    }
    low
}

/// Returns the square root, rounded down. `u64::isqrt` reads a lookup table, and the wasm
/// build may not have static data.
fn square_root(number: u64) -> u64 {
    let mut root = 0;
    for bit in (0..32).rev() {
        let trial = root | 1 << bit;
        if trial * trial <= number {
            root = trial;
        }
    }
    root
}

/// Returns the expected rate of false positives when blocks hold `load` keys on average.
///
/// The number of keys in a block has a Poisson distribution. In a block of `k` keys, a
/// given bit is still clear with probability (31/32)^k, and a false positive needs eight
/// bits to be set. The result is the mean of (1 − (31/32)^k)^8, weighted by that
/// distribution.
fn expected_rate(load: f64) -> f64 {
    if load > MAX_LOAD {
        return 1.0;
    }
    let (mut weight, mut weights, mut clear, mut sum) = (1.0, 1.0, 1.0, 0.0);
    for keys in 1..2 * load as u32 + 41 {
        weight = weight * load / f64::from(keys);
        weights += weight;
        clear *= 31.0 / 32.0;
        let squared = (1.0 - clear) * (1.0 - clear);
        let fourth_power = squared * squared;
        sum += weight * (fourth_power * fourth_power);
    }
    sum / weights
}

/// Estimates how many keys it takes to set `ones` bits in a bitset of `bits` bits.
pub(super) fn keys_for(ones: u64, bits: u64) -> u64 {
    let clear = bits.saturating_sub(ones).max(1);
    let keys = (bits / 8) as f64 * logarithm(bits.max(1) as f64 / clear as f64);
    (keys + 0.5) as u64
}

/// Returns the natural logarithm of a number that is at least 1. The number is halved until
/// it is below 2, and the rest is the series for ln x = 2 artanh((x − 1) / (x + 1)).
fn logarithm(mut number: f64) -> f64 {
    let mut halvings = 0.0;
    while number >= 2.0 {
        number /= 2.0;
        halvings += 1.0;
    }
    let ratio = (number - 1.0) / (number + 1.0);
    let (mut power, mut sum) = (ratio, 0.0);
    for term in 0..20 {
        sum += power / f64::from(2 * term + 1);
        power *= ratio * ratio;
    }
    halvings * core::f64::consts::LN_2 + 2.0 * sum
}
