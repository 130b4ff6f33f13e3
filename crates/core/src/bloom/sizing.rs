//! How large a filter must be, and how many keys its bits suggest.
//!
//! Only `+ − × /` are used, in a fixed order, so that every target and the
//! Erlang port get the same bits.

/// More blocks than any array holds.
const TOO_MANY_BLOCKS: u64 = 1 << 30;
/// With more keys than this to a block, nearly every query is a false positive.
const MAX_LOAD: f64 = 200.0;

/// The fewest blocks that keep a filter with `capacity` keys under `error_rate`.
///
/// One filter's rate scatters about the expected one, the more so the smaller
/// it is. So this aims 15% lower, and allows for 4√capacity keys more.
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

/// Rounded down. `u64::isqrt` reads a table, which the wasm build may not.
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

/// The rate of false positives with a mean of `load` keys to a block. The keys
/// in one block follow Poisson's law, and each sets one bit in each of eight words.
fn expected_rate(load: f64) -> f64 {
    if load > MAX_LOAD {
        return 1.0;
    }
    let (mut weight, mut weights, mut clear, mut sum) = (1.0, 1.0, 1.0, 0.0);
    for keys in 1..2 * load as u32 + 41 {
        weight = weight * load / f64::from(keys);
        weights += weight;
        clear *= 31.0 / 32.0;
        let two = (1.0 - clear) * (1.0 - clear);
        let four = two * two;
        sum += weight * (four * four);
    }
    sum / weights
}

/// The number of keys that would be expected to set `ones` of these `bits`.
pub(super) fn keys_for(ones: u64, bits: u64) -> u64 {
    let clear = bits.saturating_sub(ones).max(1);
    let keys = (bits / 8) as f64 * logarithm(bits.max(1) as f64 / clear as f64);
    (keys + 0.5) as u64
}

/// The natural logarithm of a number from 1 up, by the series for artanh.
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
