//! The Bloom filter's steps and what they mean.

use num_bigint::BigInt;
use num_traits::{FromPrimitive, Signed, Zero};

use super::header::{Layout, Parameter, Plan, read};
use crate::key::Key;
use crate::model::reply::{Outcome, Reply, done, list, one};
use crate::model::row::Kind::{self, Byte, Count, Flag, Float, Half};
use crate::model::row::{Row, making, whole};
use crate::model::state::State;
use crate::number::{float, from_halves, small};

const PARAMETERS: &[Kind] = &[Count, Float, Half];

/// `bloom_merge 1` merges the filter with itself, and `0` with the one before.
#[rustfmt::skip]
pub const OPERATIONS: &[Row] = &[
    making("bloom_new", PARAMETERS, |s, a| LAYOUT.create(s, plan(a)?)),
    making("bloom_from_bytes", &[], from_bytes).then_many(&[Byte]),
    whole("bloom_size_for", PARAMETERS, |_, a| one(plan(a)?.size)),
    whole("bloom_power_of_two_capacity", PARAMETERS, power_of_two_capacity),
    whole("bloom_lay_over", PARAMETERS, |s, a| LAYOUT.lay_over(&mut s.array, plan(a)?)),
    whole("bloom_open", &[], |s, _| LAYOUT.open(&s.array).and(done())),
    whole("bloom_insert", &[], insert).then_keys(),
    whole("bloom_insert_new", &[], insert_new).then_keys(),
    whole("bloom_insert_all", &[], insert).then_keys(),
    whole("bloom_contains", &[], contains).then_keys(),
    whole("bloom_contains_each", &[], contains).then_keys(),
    whole("bloom_merge", &[Flag], merge),
    whole("bloom_clear", &[], clear),
    whole("bloom_estimate_count", &[], estimate_count),
    whole("bloom_to_bytes", &[], to_bytes),
];

pub const LAYOUT: Layout = Layout {
    kind: 3,
    parameters: &[Parameter::Capacity, Parameter::ErrorRate, Parameter::Length],
    fields: 3,
    replan: |fields| with_length(fields[0].clone(), fields[1].clone(), fields[2].clone()),
};

const FIRST: usize = 8;
const SALTS: [u32; 8] = [
    0x47b6137b, 0x44974d91, 0x8824ad5b, 0xa2b7289d, 0x705495c7, 0x2df1424b, 0x9efc4947, 0x5c6bfb31,
];

fn with_length(capacity: BigInt, error_rate: BigInt, length: BigInt) -> Result<Plan, Reply> {
    Parameter::Length.require(length.is_positive() && (&length % 32_u8).is_zero())?;
    let size = FIRST + &length / 8;
    Plan::new(vec![capacity, error_rate, length], size)
}

/// The share of absent keys that are found, with `load` keys to a block on average.
fn false_positives(load: f64) -> f64 {
    if load > 200.0 {
        return 1.0;
    }
    let (mut weight, mut weights, mut clear, mut sum) = (1.0, 1.0, 1.0, 0.0);
    for keys in 1..=2 * load as u32 + 40 {
        weight = weight * load / f64::from(keys);
        weights += weight;
        clear *= 31.0 / 32.0;
        let all_eight = (0..3).fold(1.0 - clear, |chance, _| chance * chance);
        sum += weight * all_eight;
    }
    sum / weights
}

fn plan(parameters: &[BigInt]) -> Result<Plan, Reply> {
    let (capacity, error_rate) = (&parameters[0], from_halves(&parameters[1..]));
    Parameter::Capacity.require(capacity.is_positive())?;
    Parameter::ErrorRate.require(error_rate > 0.0 && error_rate < 1.0)?;
    let keys = float(capacity) + 4.0 * float(&capacity.sqrt());
    let (mut low, mut high) = (1_u32, 1 << 30);
    while low < high {
        let middle = low.midpoint(high);
        if false_positives(keys / f64::from(middle)) <= 0.85 * error_rate {
            high = middle;
        } else {
            low = middle + 1;
        }
    }
    let length = BigInt::from(low) * 32;
    with_length(capacity.clone(), error_rate.to_bits().into(), length)
}

/// Tries each capacity in turn, so it suits only small ones.
fn power_of_two_capacity(_: &mut State, parameters: &[BigInt]) -> Outcome {
    let mut parameters = parameters.to_vec();
    while plan(&parameters)?.fields[2].magnitude().count_ones() != 1 {
        parameters[0] += 1;
    }
    one(parameters[0].clone())
}

fn from_bytes(state: &mut State, bytes: &[BigInt]) -> Outcome {
    let plan = with_length(BigInt::zero(), BigInt::zero(), bytes.len().into())?;
    LAYOUT.create(state, plan)?;
    for (index, bytes) in (FIRST..).zip(bytes.chunks(8)) {
        let add = |cell, byte| cell * 256 + byte;
        state.array.cells[index] = bytes.iter().rev().fold(BigInt::zero(), add);
    }
    done()
}

/// The cells of the bitset, as unsigned numbers.
fn bitset(state: &State) -> Result<impl Iterator<Item = BigInt>, Reply> {
    LAYOUT.open(&state.array)?;
    Ok((FIRST..state.array.cells.len()).map(|index| read(&state.array, index)))
}

fn to_bytes(state: &mut State, _: &[BigInt]) -> Outcome {
    let bytes = |cell: BigInt| (0..8).map(move |at| (&cell >> (8 * at)) % 256);
    list(bitset(state)?.flat_map(bytes).collect())
}

/// For each key, the indexes in the array of its eight bits.
fn places(state: &State, keys: &[BigInt]) -> Result<Vec<[usize; 8]>, Reply> {
    let blocks: BigInt = &LAYOUT.open(&state.array)?[2] / 32;
    let of_key = |key: &Key| {
        let hash = key.hash(0);
        let block = small(&((&blocks * (hash >> 32)) >> 32));
        // Parquet sees a block as eight words of 32 bits, and sets one bit in each.
        let bit = |word: usize| (hash as u32).wrapping_mul(SALTS[word]) as usize >> 27;
        std::array::from_fn(|word| 64 * FIRST + 256 * block + 32 * word + bit(word))
    };
    Ok(Key::read_all(keys).iter().map(of_key).collect())
}

fn insert(state: &mut State, keys: &[BigInt]) -> Outcome {
    for place in places(state, keys)?.into_iter().flatten() {
        state.array.change_bit(place, |_| true);
    }
    done()
}

fn insert_new(state: &mut State, key: &[BigInt]) -> Outcome {
    let was_there = contains(state, key)?.numbers;
    insert(state, key).and(one(1 - &was_there[0]))
}

fn contains(state: &mut State, keys: &[BigInt]) -> Outcome {
    let is_set = |place: &usize| state.array.cells[place / 64].bit(*place as u64 % 64);
    let is_found = |places: [usize; 8]| u8::from(places.iter().all(is_set)).into();
    list(places(state, keys)?.into_iter().map(is_found).collect())
}

fn merge(state: &mut State, arguments: &[BigInt]) -> Outcome {
    let own = LAYOUT.open(&state.array)?;
    let source = [&state.previous, &state.array][small(&arguments[0])].clone();
    let other = LAYOUT.open(&source)?;
    let first = if own[0].is_zero() || other[0].is_zero() {
        2
    } else {
        0
    };
    for field in first..3 {
        LAYOUT.parameters[field].compare(&own[field], &other[field])?;
    }
    for index in FIRST..source.cells.len() {
        let both = read(&state.array, index) | read(&source, index);
        state.array.store(index, &both);
    }
    done()
}

fn clear(state: &mut State, _: &[BigInt]) -> Outcome {
    LAYOUT.open(&state.array)?;
    state.array.cells[FIRST..].fill(BigInt::zero());
    done()
}

fn estimate_count(state: &mut State, _: &[BigInt]) -> Outcome {
    let ones = bitset(state)?.map(|cell| cell.magnitude().count_ones());
    let bits = 64 * (state.array.cells.len() - FIRST) as u64;
    let mut x = bits as f64 / (bits - ones.sum::<u64>()).max(1) as f64;
    // The natural logarithm of x, by steps that round alike everywhere.
    let mut halvings = 0.0;
    while x >= 2.0 {
        (x, halvings) = (x / 2.0, halvings + 1.0);
    }
    let ratio = (x - 1.0) / (x + 1.0);
    let (mut power, mut sum) = (ratio, 0.0);
    for term in 0..20 {
        sum += power / f64::from(2 * term + 1);
        power *= ratio * ratio;
    }
    let logarithm = halvings * std::f64::consts::LN_2 + 2.0 * sum;
    let estimate = BigInt::from_f64(((bits / 8) as f64 * logarithm + 0.5).floor());
    one(estimate.expect("the estimate is finite"))
}
