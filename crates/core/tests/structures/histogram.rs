use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use atomic_array_core::Error;
use atomic_array_core::histogram::MAX_VALUE;
use atomic_array_core::structure::{Parameter, StructureError};

use crate::support::*;

#[test]
fn every_edge_lands_in_a_narrow_bucket_that_contains_it() {
    let mut edges: Vec<u64> = (0..63)
        .flat_map(|power| [(1 << power) - 1, 1 << power, (1 << power) + 1])
        .collect();
    edges.push(MAX_VALUE);
    for digits in 1..=3 {
        let histogram = histogram(digits);
        histogram.record_all(edges.iter().copied()).unwrap();
        assert_eq!(histogram.count(), edges.len() as u64);
        for bucket in histogram.buckets() {
            let range = bucket.lowest..=bucket.highest;
            let inside = edges.iter().filter(|edge| range.contains(edge));
            assert_eq!(inside.count() as u64, bucket.count, "{bucket:?}");
            assert!(bucket.highest - bucket.lowest <= bucket.lowest / 10_u64.pow(digits as u32));
        }
        assert_eq!(
            (histogram.minimum(), histogram.maximum()),
            (Some(0), Some(MAX_VALUE))
        );
    }
}

#[test]
fn a_value_that_is_too_large_changes_nothing() {
    let histogram = histogram(1);
    for value in [MAX_VALUE + 1, u64::MAX] {
        assert_eq!(histogram.record(value), Err(Error::OutOfBounds));
        assert_eq!(
            histogram.record_all([1, value].into_iter()),
            Err(Error::OutOfBounds)
        );
    }
    assert_eq!(histogram.count(), 0);
}

#[test]
fn percentiles_run_from_the_first_bucket_to_the_last() {
    let histogram = histogram(1);
    assert_eq!(histogram.percentile(50.0), None);
    assert_eq!(
        (histogram.minimum(), histogram.maximum(), histogram.mean()),
        (None, None, None)
    );
    histogram.record_all([100, 500, 1000].into_iter()).unwrap();
    let mut walk = histogram.percentiles().unwrap();
    for (percent, expected) in [(-0.0, 103), (100.0, 1023), (50.0, 511), (0.0, 103)] {
        assert_eq!(walk.at(percent), Some(expected));
    }
    for percent in [f64::NAN, 101.0, -1e-300, f64::INFINITY] {
        assert_eq!(histogram.percentile(percent), None);
    }
}

#[test]
fn a_rank_does_not_depend_on_how_the_float_rounds() {
    let ranks = (1..10_000).step_by(37).chain([7, 9990, 9999]);
    for (rank, scale) in ranks.flat_map(|rank| [(rank, 1), (rank, 1 << 50)]) {
        let histogram = histogram(1);
        histogram.record_times(1, rank * scale - 1).unwrap();
        histogram.record(2).unwrap();
        histogram.record_times(3, (10_000 - rank) * scale).unwrap();
        assert_eq!(histogram.percentile(rank as f64 / 100.0), Some(2), "{rank}");
    }
}

#[test]
fn the_float_nearest_to_a_share_means_that_rank() {
    for count in 1..=200 {
        let histogram = histogram(2);
        histogram.record_all(1..=count).unwrap();
        for rank in 1..=count {
            let percent = 100.0 * rank as f64 / count as f64;
            assert_eq!(histogram.percentile(percent), Some(rank), "of {count}");
        }
    }
}

#[test]
fn readings_are_ordered_and_drains_lose_nothing_while_others_record() {
    let (live, drained) = (histogram(1), histogram(1));
    let (each, recording) = (scaled(50_000), AtomicUsize::new(2));
    race(4, |role| match role {
        0 | 1 => {
            (0..each).for_each(|value| live.record(value % 1000).unwrap());
            recording.fetch_sub(1, SeqCst);
        }
        _ => {
            while recording.load(SeqCst) > 0 {
                if role == 2 {
                    live.drain_into(drained).unwrap();
                } else if let Some(mut walk) = live.percentiles() {
                    let values = [0.0, 10.0, 50.0, 99.0, 100.0].map(|at| walk.at(at).unwrap());
                    assert!(values.is_sorted() && values[4] <= 1023, "{values:?}");
                }
            }
        }
    });
    drained.merge(live).unwrap();
    let expected = histogram(1);
    (0..1000).for_each(|value| expected.record_times(value, 2 * each / 1000).unwrap());
    assert_eq!(contents(drained.cells()), contents(expected.cells()));
}

#[test]
fn other_digits_neither_merge_nor_drain() {
    let (one, two) = (histogram(1), histogram(2));
    two.record(5).unwrap();
    let mismatch = Err(StructureError::Mismatch {
        parameter: Parameter::Digits,
        expected: 1,
        actual: 2,
    });
    assert_eq!((one.merge(two), two.drain_into(one)), (mismatch, mismatch));
    assert_eq!((one.count(), two.count()), (0, 1));
}
