//! The histogram's steps and what they mean.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{FromPrimitive, One, Signed, Zero};

use super::header::{Layout, read};
use crate::model::reply::{Outcome, Reply, done, list, one, with_number, words};
use crate::model::row::Kind::{Count, Flag, Float, Half, Natural, Times};
use crate::model::row::{Row, making, whole};
use crate::model::state::{Array, State};
use crate::number::{float, from_halves, halves, power, small, wrap};

/// `histogram_merge 1` merges the histogram with itself, and `0` with the one before.
/// `histogram_drain` replies with the snapshot's digits, count and buckets.
#[rustfmt::skip]
pub const OPERATIONS: &[Row] = &[
    making("histogram_new", &[Count], new),
    whole("histogram_size_for", &[Count], |_, a| one(size_for(&a[0])?)),
    whole("histogram_lay_over", &[Count], |s, a| lay_over(&mut s.array, &a[0])),
    whole("histogram_open", &[], |s, _| one(open(&s.array)?)),
    whole("histogram_record", &[Natural], |s, a| record(s, a, &BigInt::one())),
    whole("histogram_record_times", &[Natural, Times], |s, a| record(s, &a[..1], &a[1])),
    whole("histogram_record_all", &[], |s, a| record(s, a, &BigInt::one())).then_many(&[Natural]),
    whole("histogram_clear", &[], |s, a| drain(s, a).and(done())),
    whole("histogram_count", &[], |s, _| one(count(&buckets(&s.array)?))),
    whole("histogram_minimum", &[], |s, _| one(buckets(&s.array)?.first().ok_or(words(NONE))?.lowest.clone())),
    whole("histogram_maximum", &[], |s, _| one(buckets(&s.array)?.last().ok_or(words(NONE))?.highest.clone())),
    whole("histogram_mean", &[], mean),
    whole("histogram_percentile", &[Float, Half], percentiles),
    whole("histogram_percentiles", &[], percentiles).then_many(&[Float, Half]),
    whole("histogram_buckets", &[], |s, _| list(flatten(buckets(&s.array)?))),
    whole("histogram_merge", &[Flag], merge),
    whole("histogram_drain", &[], drain),
];

pub const LAYOUT: Layout = Layout {
    kind: 2,
    parameters: 1,
    fields: 1,
};

/// Gleam's `Error(Nil)` says no more than this.
const NONE: &str = "error none";
/// The code by which an error names the number of digits.
const DIGITS_CODE: u8 = 4;
/// The indexes of the cell that holds the number of digits, and of the first bucket.
const DIGITS: usize = 2;
const FIRST: usize = 8;

fn precision(digits: &BigInt) -> usize {
    3 * small(digits) + 1
}

fn size_for(digits: &BigInt) -> Result<usize, Reply> {
    if !digits.is_positive() || *digits > 3.into() {
        return Err(with_number("error invalid_parameter", DIGITS_CODE));
    }
    Ok(FIRST + ((64 - precision(digits)) << precision(digits)))
}

fn same_digits(left: &BigInt, right: &BigInt) -> Result<(), Reply> {
    let error = || with_number("error mismatch", DIGITS_CODE);
    (left == right).then_some(()).ok_or_else(error)
}

/// Checks the header, and gives the number of digits.
fn open(array: &Array) -> Result<BigInt, Reply> {
    LAYOUT.check_identity(array)?;
    let (seal, digits) = (read(array, 1), read(array, DIGITS));
    if seal.is_zero() {
        return Err(words("error not_laid_out"));
    }
    let fits = size_for(&digits).is_ok_and(|size| size == array.cells.len());
    if seal != LAYOUT.seal(array) || !fits {
        return Err(words("error damaged"));
    }
    Ok(digits)
}

/// Writes the header, finishes one that was begun, or checks one that is whole.
fn lay_over(array: &mut Array, digits: &BigInt) -> Outcome {
    let size = size_for(digits)?;
    let is_new = read(array, 0).is_zero();
    if is_new && !array.cells.iter().all(Zero::is_zero) {
        return Err(words("error occupied"));
    }
    if !is_new {
        LAYOUT.check_identity(array)?;
    }
    let (seal, held) = (read(array, 1), read(array, DIGITS));
    if !seal.is_zero() && seal != LAYOUT.seal(array) {
        return Err(words("error damaged"));
    }
    if !seal.is_zero() || !held.is_zero() {
        same_digits(digits, &held)?;
    }
    if size != array.cells.len() {
        return Err(Reply {
            words: "error wrong_size",
            numbers: vec![size.into(), array.cells.len().into()],
        });
    }
    array.store(0, &LAYOUT.identity());
    array.store(DIGITS, digits);
    array.store(1, &LAYOUT.seal(array));
    done()
}

fn new(state: &mut State, arguments: &[BigInt]) -> Outcome {
    state.create(&BigInt::zero(), &size_for(&arguments[0])?.into(), &[])?;
    lay_over(&mut state.array, &arguments[0])
}

struct Bucket {
    index: usize,
    lowest: BigInt,
    highest: BigInt,
    count: BigInt,
}

/// The buckets that have a count, in rising order.
fn buckets(array: &Array) -> Result<Vec<Bucket>, Reply> {
    let precision = precision(&open(array)?);
    let in_use = (FIRST..array.cells.len()).filter(|&index| !array.cells[index].is_zero());
    let bucket = |index: usize| {
        let shift = ((index - FIRST) >> precision).saturating_sub(1);
        let units = BigInt::from(index - FIRST - (shift << precision));
        Bucket {
            index,
            lowest: &units << shift,
            highest: ((units + 1) << shift) - 1,
            count: read(array, index),
        }
    };
    Ok(in_use.map(bucket).collect())
}

fn flatten(buckets: Vec<Bucket>) -> Vec<BigInt> {
    let numbers = |bucket: Bucket| [bucket.lowest, bucket.highest, bucket.count];
    buckets.into_iter().flat_map(numbers).collect()
}

fn total(buckets: &[Bucket]) -> BigInt {
    buckets.iter().map(|bucket| &bucket.count).sum()
}

fn count(buckets: &[Bucket]) -> BigInt {
    wrap(&total(buckets), false)
}

fn record(state: &mut State, values: &[BigInt], times: &BigInt) -> Outcome {
    let precision = precision(&open(&state.array)?);
    let is_bad = |value: &BigInt| value.is_negative() || *value >= power(63);
    if is_bad(times) || values.iter().any(is_bad) {
        return Err(words(NONE));
    }
    for value in values {
        let shift = (value.bits() as usize).saturating_sub(1 + precision);
        let index = FIRST + (shift << precision) + small(&(value >> shift));
        state
            .array
            .store(index, &(read(&state.array, index) + times));
    }
    done()
}

fn mean(state: &mut State, _: &[BigInt]) -> Outcome {
    let buckets = buckets(&state.array)?;
    buckets.first().ok_or(words(NONE))?;
    let (mut sum, mut total) = (0.0, 0.0);
    for bucket in buckets {
        sum += float(&((bucket.lowest + bucket.highest + 1) / 2)) * float(&bucket.count);
        total += float(&bucket.count);
    }
    list(halves(sum / total))
}

fn percentiles(state: &mut State, percents: &[BigInt]) -> Outcome {
    let buckets = buckets(&state.array)?;
    let last = buckets.last().ok_or(words(NONE))?;
    let total = total(&buckets).min(u64::MAX.into());
    let percentile = |percent: f64| {
        let parts = BigInt::from_f64((percent * 1e13 + 0.5).floor());
        let parts = parts.filter(|_| (0.0..=100.0).contains(&percent));
        let rank = (&total * parts.ok_or(words(NONE))?).div_ceil(&10_u64.pow(15).into());
        let (mut rank, mut running) = (rank.max(BigInt::one()), BigInt::zero());
        let share_below = 100.0 * float(&(&rank - 1)) / float(&total);
        rank -= u8::from(!rank.is_one() && total < power(46) && share_below >= percent);
        let reached = buckets.iter().find(|bucket| {
            running += &bucket.count;
            running >= rank && rank != total
        });
        Ok(reached.unwrap_or(last).highest.clone())
    };
    let percents = percents.chunks(2).map(from_halves);
    list(percents.map(percentile).collect::<Result<_, Reply>>()?)
}

fn merge(state: &mut State, arguments: &[BigInt]) -> Outcome {
    let digits = open(&state.array)?;
    let source = [&state.previous, &state.array][small(&arguments[0])];
    same_digits(&digits, &open(source)?)?;
    for Bucket { index, count, .. } in buckets(source)? {
        state
            .array
            .store(index, &(read(&state.array, index) + count));
    }
    done()
}

fn drain(state: &mut State, _: &[BigInt]) -> Outcome {
    let (digits, buckets) = (open(&state.array)?, buckets(&state.array)?);
    state.array.cells[FIRST..].fill(BigInt::zero());
    list([vec![digits, count(&buckets)], flatten(buckets)].concat())
}
