use atomic_array_core::bloom::{Bloom, hash};
use atomic_array_core::hash::{Lanes, xxh64};
use atomic_array_core::structure::{Parameter, StructureError};
use fastrand::Rng;

use crate::support::*;

/// The chance that a key which was never added is found, worked out from the bits.
fn rate_of_false_positives(filter: Bloom<'_>) -> f64 {
    let full = |word: u32| f64::from(word.count_ones()) / 32.0;
    let of_cell = |cell: &u64| full(*cell as u32) * full((cell >> 32) as u32);
    let cells = contents(filter.bitset());
    let blocks = cells
        .chunks(4)
        .map(|block| block.iter().map(of_cell).product::<f64>());
    blocks.sum::<f64>() / (cells.len() / 4) as f64
}

#[test]
fn a_full_filter_misses_nothing_and_keeps_its_rate() {
    let random = &mut Rng::with_seed(1);
    for capacity in [1, 10, 100, 1000, 20_000] {
        for error_rate in [0.5, 0.1, 0.01, 0.001, 0.000_01] {
            let filter = bloom(capacity, error_rate);
            let hashes: Vec<_> = (0..capacity)
                .map(|_| hash(&random.u64(..).to_le_bytes()))
                .collect();
            hashes.iter().for_each(|&hash| filter.insert(hash));
            assert!(hashes.iter().all(|&hash| filter.contains(hash)));

            let rate = rate_of_false_positives(filter);
            assert!(rate <= error_rate, "{rate} for {capacity} at {error_rate}");
            assert!(
                capacity < 20_000 || rate > error_rate / 2.0,
                "{rate} wastes memory"
            );
            let miss = filter.estimate_count().abs_diff(capacity);
            assert!(
                miss <= 2 + capacity / 10,
                "{miss} for {capacity} at {error_rate}"
            );
        }
    }
}

#[test]
fn queries_meet_false_positives_at_the_rate_of_the_bits() {
    let filter = bloom(5000, 0.05);
    let key = |number: u32| hash(format!("user:{number}").as_bytes());
    (0..5000).for_each(|number| filter.insert(key(number)));
    let found = (5000..55_000).filter(|&number| filter.contains(key(number)));
    let ratio = found.count() as f64 / 50_000.0 / rate_of_false_positives(filter);
    assert!((0.9..1.1).contains(&ratio), "{ratio}");
}

#[test]
fn threads_that_share_blocks_lose_no_bit() {
    let (shared, alone) = (bloom(20_000, 0.01), bloom(20_000, 0.01));
    let key = |number: usize| hash(&number.to_le_bytes());
    race(4, |first| {
        (first..20_000)
            .step_by(4)
            .for_each(|number| shared.insert(key(number)))
    });
    (0..20_000).for_each(|number| alone.insert(key(number)));
    assert_eq!(contents(shared.cells()), contents(alone.cells()));
}

#[test]
fn a_long_key_has_one_hash_however_it_is_split() {
    let key: Vec<u8> = (0..(1 << 20) + 13).map(|at| (at % 251) as u8).collect();
    let (pieces, last) = key.as_chunks::<65_536>();
    let lanes = pieces
        .iter()
        .fold(Lanes::new(9), |lanes, piece| lanes.absorb(piece));
    assert_eq!(lanes.finish(last, key.len() as u64), xxh64(&key, 9));
    assert_eq!(hash(b""), 0xef46_db37_51d8_e999);
}

#[test]
fn a_merge_names_the_difference_or_takes_every_key() {
    let filter = bloom(1000, 0.01);
    let length = filter.bitset().size() as u64 * 8;
    let imported = |length| {
        Bloom::lay_over_for_bitset(zeroed(Bloom::size_for_bitset(length).unwrap()), length).unwrap()
    };
    for (source, expected) in [
        (bloom(1001, 0.01), Some(Parameter::Capacity)),
        (bloom(1000, 0.02), Some(Parameter::ErrorRate)),
        (imported(length + 32), Some(Parameter::Length)),
        (imported(length), None),
        (bloom(1000, 0.01), None),
    ] {
        source.insert(hash(b"key"));
        let named = filter.merge(source).err().map(|error| match error {
            StructureError::Mismatch { parameter, .. } => parameter,
            other => panic!("{other}"),
        });
        assert_eq!(named, expected);
        assert_eq!(filter.contains(hash(b"key")), expected.is_none());
        filter.clear();
        assert_eq!(Bloom::open(filter.cells()).unwrap().estimate_count(), 0);
    }
}
