//! The Bloom filter's steps. The core gives their replies.

use atomic_array_core::ByteOrder;
use atomic_array_core::bloom::Bloom;
use num_bigint::BigInt;

use super::header::Layout;
use super::reference::{Memory, allocate, clamped, on_cells};
use crate::key::Key;
use crate::model::reply::{Outcome, Reply, done, list, one};
use crate::model::row::Kind::{self, Byte, Count, Flag, Float, Half};
use crate::model::row::{Row, making, whole};
use crate::model::state::State;
use crate::number::{from_halves, small};

/// The capacity, and the two halves of the error rate.
const PARAMETERS: &[Kind] = &[Count, Float, Half];

/// `bloom_merge 1` merges the filter with itself, and `0` with the one before.
#[rustfmt::skip]
pub const OPERATIONS: &[Row] = &[
    making("bloom_new", PARAMETERS, |s, a| allocate(s, size_for(a)?).and_then(|_| lay_over(s, a))),
    making("bloom_from_bytes", &[], from_bytes).then_many(&[Byte]),
    whole("bloom_size_for", PARAMETERS, |_, a| one(size_for(a)?)),
    whole("bloom_power_of_two_capacity", PARAMETERS, power_of_two_capacity),
    whole("bloom_lay_over", PARAMETERS, lay_over),
    whole("bloom_open", &[], |s, _| on_filter(s, |_| done())),
    whole("bloom_insert", &[], insert).then_keys(),
    whole("bloom_insert_new", &[], insert_new).then_keys(),
    whole("bloom_insert_all", &[], insert).then_keys(),
    whole("bloom_contains", &[], contains).then_keys(),
    whole("bloom_contains_each", &[], contains).then_keys(),
    whole("bloom_merge", &[Flag], merge),
    whole("bloom_clear", &[], clear),
    whole("bloom_estimate_count", &[], |s, _| on_filter(s, |filter| one(filter.estimate_count()))),
    whole("bloom_to_bytes", &[], to_bytes),
];

pub const LAYOUT: Layout = Layout {
    kind: 3,
    parameters: 3,
    fields: 3,
};

fn hashes(keys: &[BigInt]) -> Vec<u64> {
    Key::read_all(keys).iter().map(|key| key.hash(0)).collect()
}

fn size_for(a: &[BigInt]) -> Result<usize, Reply> {
    Ok(Bloom::size_for(clamped(&a[0]), from_halves(&a[1..]))?)
}

fn power_of_two_capacity(_: &mut State, a: &[BigInt]) -> Outcome {
    let (capacity, error_rate) = (clamped(&a[0]), from_halves(&a[1..]));
    one(Bloom::power_of_two_capacity(capacity, error_rate)?)
}

fn lay_over(state: &mut State, a: &[BigInt]) -> Outcome {
    on_cells(state, |cells| {
        Bloom::lay_over(cells, clamped(&a[0]), from_halves(&a[1..]))?;
        done()
    })
}

fn from_bytes(state: &mut State, bytes: &[BigInt]) -> Outcome {
    let bytes: Vec<_> = bytes.iter().map(|byte| small(byte) as u8).collect();
    let length = bytes.len() as u64;
    allocate(state, Bloom::size_for_bitset(length)?)?;
    on_cells(state, |cells| {
        let bitset = Bloom::lay_over_for_bitset(cells, length)?.bitset();
        bitset.write(ByteOrder::Little.decode_all(&bytes));
        done()
    })
}

/// Opens the current array as a filter, and runs `step` on it.
fn on_filter(state: &mut State, step: impl FnOnce(Bloom) -> Outcome) -> Outcome {
    on_cells(state, |cells| step(Bloom::open(cells)?))
}

fn to_bytes(state: &mut State, _: &[BigInt]) -> Outcome {
    on_filter(state, |filter| {
        let bytes = filter.bitset().values().flat_map(u64::to_le_bytes);
        list(bytes.map(BigInt::from).collect())
    })
}

fn insert(state: &mut State, keys: &[BigInt]) -> Outcome {
    on_filter(state, |filter| {
        for hash in hashes(keys) {
            filter.insert(hash);
        }
        done()
    })
}

fn insert_new(state: &mut State, key: &[BigInt]) -> Outcome {
    on_filter(state, |filter| one(filter.insert_new(hashes(key)[0])))
}

fn contains(state: &mut State, keys: &[BigInt]) -> Outcome {
    on_filter(state, |filter| {
        let is_found = |hash| filter.contains(hash).into();
        list(hashes(keys).into_iter().map(is_found).collect())
    })
}

fn merge(state: &mut State, arguments: &[BigInt]) -> Outcome {
    let source = Memory::copy_of([&state.previous, &state.array][small(&arguments[0])]);
    on_filter(state, |filter| {
        filter.merge(Bloom::open(source.cells())?)?;
        done()
    })
}

fn clear(state: &mut State, _: &[BigInt]) -> Outcome {
    on_filter(state, |filter| {
        filter.clear();
        done()
    })
}
