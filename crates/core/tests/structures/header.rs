//! Laying over and opening: bad parameters, other contents, and damage.

use atomic_array_core::Cells;
use atomic_array_core::bloom::Bloom;
use atomic_array_core::histogram::Histogram;
use atomic_array_core::limiter::{Clock, Limiter};
use atomic_array_core::structure::Kind;
use atomic_array_core::structure::Parameter::*;
use atomic_array_core::structure::StructureError::{self, *};
use fastrand::Rng;

use crate::support::*;

#[test]
fn a_bad_parameter_is_named() {
    let limiter = |keys, limit, period, burst| Limiter::size_for(keys, rate(limit, period, burst));
    for (result, expected) in [
        (limiter(0, 1, 1, 1), Invalid(Keys)),
        (limiter(1, 0, 1, 1), Invalid(Limit)),
        (limiter(1, u64::MAX, 1, 1), Invalid(Limit)),
        (limiter(1, 100_000_001, 1, 1), Invalid(Limit)),
        (limiter(1, 1, 0, 1), Invalid(Period)),
        (limiter(1, 1, u64::MAX, 1), Invalid(Period)),
        (limiter(1, 1, 1, 0), Invalid(Burst)),
        (limiter(1, 1, 1, (1 << 40) + 1), Invalid(Burst)),
        (limiter(1, 1, 1_000_000_000_000, 1001), Invalid(Burst)),
        (limiter(u64::MAX, 1, 1, 1), TooLarge),
        (Histogram::size_for(0), Invalid(Digits)),
        (Histogram::size_for((1 << 32) + 1), Invalid(Digits)),
        (Bloom::size_for(0, 0.01), Invalid(Capacity)),
        (Bloom::size_for(1, 0.0), Invalid(ErrorRate)),
        (Bloom::size_for(1, 1.0), Invalid(ErrorRate)),
        (Bloom::size_for(1, f64::NAN), Invalid(ErrorRate)),
        (Bloom::size_for(1, 1e-300), TooLarge),
        (Bloom::size_for(u64::MAX, 0.5), TooLarge),
        (Bloom::size_for_bitset(0), Invalid(Length)),
        (Bloom::size_for_bitset(40), Invalid(Length)),
    ] {
        assert_eq!(result, Err(expected));
    }
}

/// The text of the error, after checking that the call changed nothing.
fn refusal<T>(
    cells: Cells<'static>,
    call: impl Fn(Cells<'static>) -> Result<T, StructureError>,
) -> String {
    let before = contents(cells);
    let error = call(cells).err().expect("a refusal");
    assert_eq!(contents(cells), before);
    error.to_string()
}

#[test]
fn other_parameters_or_contents_are_named_and_left_alone() {
    let taken = limiter(10, rate(5, 1000, 2)).cells();
    for (keys, rate, expected) in [
        (99, rate(5, 1000, 2), "the number of keys is 10, not 99"),
        (10, rate(6, 1000, 2), "the limit is 5, not 6"),
        (10, rate(5, 999, 2), "the period is 1000, not 999"),
        (10, rate(5, 1000, 3), "the burst is 2, not 3"),
    ] {
        assert_eq!(
            refusal(taken, |cells| Limiter::lay_over(cells, keys, rate, 1)),
            expected
        );
    }
    let counters = zeroed(968);
    counters.cell(967).unwrap().set(1);
    let filter = bloom(10, 0.01).cells();
    for (cells, expected) in [
        (histogram(2).cells(), "the number of digits is 2, not 1"),
        (taken, "the array holds a limiter"),
        (filter, "the array holds a Bloom filter"),
        (counters, "the array holds other data"),
        (zeroed(1), "the array has 1 cells, not 968"),
        (zeroed(969), "the array has 969 cells, not 968"),
    ] {
        assert_eq!(
            refusal(cells, |cells| Histogram::lay_over(cells, 1)),
            expected
        );
    }
    let other_rate = refusal(filter, |cells| Bloom::lay_over(cells, 10, 0.02));
    assert_eq!(other_rate, "the error rate is 0.01, not 0.02");
    assert_eq!(
        refusal(zeroed(1), Bloom::open),
        "nothing has been laid over the array"
    );
}

fn open(kind: Kind, cells: Cells<'_>) -> Result<(), StructureError> {
    match kind {
        Kind::Limiter => Limiter::open(cells).map(drop),
        Kind::Histogram => Histogram::open(cells).map(drop),
        _ => Bloom::open(cells).map(drop),
    }
}

/// One of each kind, with the number of cells that never change.
fn samples() -> [(Kind, Cells<'static>, usize); 3] {
    [
        (Kind::Limiter, limiter(10, rate(7, 1000, 2)).cells(), 10),
        (Kind::Histogram, histogram(1).cells(), 3),
        (Kind::Bloom, bloom(10, 0.01).cells(), 5),
    ]
}

#[test]
fn every_flipped_bit_of_a_header_is_noticed() {
    for (kind, cells, fixed) in samples() {
        for index in 0..64 * fixed as u64 {
            let bit = cells.bits().bit(index).unwrap();
            bit.toggle();
            let outcome = open(kind, cells);
            let is_noticed = match (kind, index) {
                // This bit turns version 1 into version 3, which a limiter may have.
                (Kind::Limiter, 1) => outcome.is_ok(),
                (_, ..64) => outcome.is_err(),
                _ => outcome == Err(Damaged),
            };
            assert!(is_noticed, "{kind}, bit {index}: {outcome:?}");
            bit.toggle();
        }
        assert_eq!(open(kind, cells), Ok(()));
        assert_eq!(open(kind, cells.window(0, cells.size() - 4)), Err(Damaged));
        // Version 5.
        cells.bits().bit(2).unwrap().set();
        assert_eq!(open(kind, cells), Err(NewerVersion));
    }
}

#[test]
fn nothing_panics_or_hangs_whatever_the_cells_hold() {
    fn any(random: &mut Rng) -> u64 {
        let value = random.u64(..).unbounded_shr(random.u32(0..=70));
        if random.u8(..4) == 0 { !value } else { value }
    }
    for seed in 0..scaled(3000) {
        let random = &mut Rng::with_seed(seed);
        let cells = zeroed(if seed % 100 == 0 {
            1200
        } else {
            random.usize(1..60)
        });
        cells.write(std::iter::repeat_with(|| any(random)));

        let limiter = Limiter::reopen(cells);
        for _ in 0..4 {
            _ = limiter.take(any(random), any(random) % 4, any(random));
            _ = limiter.peek(any(random), any(random), any(random));
        }
        _ = limiter.reserve(any(random), 1, any(random), Clock::Wall(|| seed << 40));
        _ = limiter.set_rate(rate(any(random), any(random), any(random)));
        limiter.refund(any(random), any(random), any(random));
        limiter.reset(any(random));
        limiter.clear();
        _ = limiter.rate();
        assert!(limiter.active_keys(any(random)) <= cells.size() as u64);
        let histogram = Histogram::reopen(cells);
        _ = (
            histogram.record(any(random)),
            histogram.mean(),
            histogram.maximum(),
        );
        _ = (
            histogram.percentile(random.f64() * 100.0),
            histogram.drain_into(histogram),
        );
        let filter = Bloom::reopen(cells);
        filter.insert(any(random));
        _ = (
            filter.contains(any(random)),
            filter.estimate_count(),
            filter.merge(filter),
        );
        for kind in [Kind::Limiter, Kind::Histogram, Kind::Bloom] {
            assert!(open(kind, cells).is_err());
        }
    }
}
