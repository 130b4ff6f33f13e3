//! The histogram.

use std::mem::MaybeUninit;

use atomic_array::Histogram;
use atomic_array::raw::core::histogram::is_percent;

use super::call::{ask, make, share};
use crate::buffer;
use crate::call::{Outcome, create, guard, required};
use crate::handle::aarray;
use crate::output::{Aliased, Output};
use crate::status::aarray_status;

/// A histogram of values from 0 to 2^63 - 1, with HdrHistogram's buckets. Recording is one
/// atomic add. A query takes time linear in the number of buckets. It reads each count
/// atomically, but is not a snapshot.
pub struct aarray_histogram(pub(super) Histogram);

/// A range of values, and how many were recorded in it.
#[repr(C)]
pub struct aarray_bucket {
    /// The smallest value that belongs to this bucket.
    pub lowest: u64,
    /// The largest value that belongs to this bucket.
    pub highest: u64,
    /// The number of values that were recorded in this bucket.
    pub count: u64,
}

fn unless_empty<T>(reading: Option<T>) -> Outcome<T> {
    reading.ok_or(aarray_status::AarrayEmptyHistogram)
}

fn checked_percent(percent: f64) -> Outcome<f64> {
    is_percent(percent)
        .then_some(percent)
        .ok_or(aarray_status::AarrayInvalidParameter)
}

/// Stores in `size` how many cells aarray_histogram_lay_over needs: 968, 7304 or 55304, for
/// 1, 2 or 3 digits.
///
/// Example: `aarray_histogram_size_for(2, &count);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_histogram_size_for(
    digits: u32,
    size: Option<&mut MaybeUninit<usize>>,
) -> aarray_status {
    guard(|| {
        required(size)?.write(Histogram::size_for(digits)?);
        Ok(())
    })
}

/// Creates an empty histogram that keeps 1, 2 or 3 significant decimal digits of each
/// value. Free the handle with aarray_histogram_free.
///
/// Example: `aarray_histogram_new(2, &histogram);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_histogram_new(
    digits: u32,
    histogram: Option<&mut MaybeUninit<*mut aarray_histogram>>,
) -> aarray_status {
    make(histogram, || Ok(aarray_histogram(Histogram::new(digits)?)))
}

/// Sets up a histogram in an array of zeros, whose size comes from
/// aarray_histogram_size_for. If the array already holds a histogram, checks that it has
/// these digits. Any number of threads or processes may call this at once. The histogram
/// keeps the cells alive, so `array` may be freed before it. Takes at most linear time in
/// the array's size.
///
/// Example: `aarray_histogram_array(histogram, &other); aarray_histogram_lay_over(other, 2, &histogram);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_histogram_lay_over(
    array: Option<&aarray>,
    digits: u32,
    histogram: Option<&mut MaybeUninit<*mut aarray_histogram>>,
) -> aarray_status {
    make(histogram, || {
        Ok(aarray_histogram(Histogram::lay_over(
            &share(array)?,
            digits,
        )?))
    })
}

/// Opens the histogram that an array already holds, whatever its digits. The histogram
/// keeps the cells alive, so `array` may be freed before it.
///
/// Example: `aarray_histogram_array(histogram, &other); aarray_histogram_open(other, &histogram);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_histogram_open(
    array: Option<&aarray>,
    histogram: Option<&mut MaybeUninit<*mut aarray_histogram>>,
) -> aarray_status {
    make(histogram, || {
        Ok(aarray_histogram(Histogram::open(&share(array)?)?))
    })
}

/// Stores a new handle to the underlying array, including its header cells, in `array`.
/// Free that handle with aarray_free.
///
/// Example: `aarray_histogram_array(histogram, &other);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_histogram_array(
    histogram: Option<&aarray_histogram>,
    array: Option<&mut MaybeUninit<*mut aarray>>,
) -> aarray_status {
    create(array, || Ok(required(histogram)?.0.array().into()))
}

/// Frees a histogram, and its cells once no other handle uses them. No other call on this
/// handle may be running. Null is allowed. Takes at most linear time in the array's size.
///
/// Example: `aarray_histogram_free(histogram);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_histogram_free(histogram: Option<Box<aarray_histogram>>) {
    drop(histogram);
}

/// Stores in `digits` how many significant decimal digits of each value are kept.
///
/// Example: `uint32_t digits; aarray_histogram_digits(histogram, &digits);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_histogram_digits(
    histogram: Option<&aarray_histogram>,
    digits: Option<&mut MaybeUninit<u32>>,
) -> aarray_status {
    ask(histogram, digits, |histogram| Ok(histogram.0.digits()))
}

/// Records one value. A value above 2^63 - 1 returns AARRAY_OUT_OF_BOUNDS, and so does a
/// negative number that was converted to uint64_t.
///
/// Example: `aarray_histogram_record(histogram, 250);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_histogram_record(
    histogram: Option<&aarray_histogram>,
    value: u64,
) -> aarray_status {
    guard(|| Ok(required(histogram)?.0.record(value)?))
}

/// Records `value` `times` times, with one atomic add.
///
/// Example: `aarray_histogram_record_times(histogram, 250, 10);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_histogram_record_times(
    histogram: Option<&aarray_histogram>,
    value: u64,
    times: u64,
) -> aarray_status {
    guard(|| Ok(required(histogram)?.0.record_times(value, times)?))
}

/// Records `count` values. If any is above 2^63 - 1, none is recorded. Takes time linear in
/// `count`.
///
/// Example: `aarray_histogram_record_all(histogram, values, 3);`
#[unsafe(no_mangle)]
pub unsafe extern "C" fn aarray_histogram_record_all(
    histogram: Option<&aarray_histogram>,
    values: *const u64,
    count: usize,
) -> aarray_status {
    guard(|| {
        let histogram = required(histogram)?;
        // SAFETY: the header requires a buffer to have as many items as its count says.
        let values = unsafe { buffer::input(values, count) }?;
        Ok(histogram.0.record_all(values)?)
    })
}

/// Stores the number of recorded values, modulo 2^64, in `count`.
///
/// Example: `aarray_histogram_count(histogram, &value);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_histogram_count(
    histogram: Option<&aarray_histogram>,
    count: Option<&mut MaybeUninit<u64>>,
) -> aarray_status {
    ask(histogram, count, |histogram| Ok(histogram.0.count()))
}

/// Stores the lower bound of the lowest bucket that is not empty in `minimum`. Returns
/// AARRAY_EMPTY_HISTOGRAM if there are no values.
///
/// Example: `aarray_histogram_minimum(histogram, &value);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_histogram_minimum(
    histogram: Option<&aarray_histogram>,
    minimum: Option<&mut MaybeUninit<u64>>,
) -> aarray_status {
    ask(histogram, minimum, |histogram| {
        unless_empty(histogram.0.minimum())
    })
}

/// Stores the upper bound of the highest bucket that is not empty in `maximum`. Returns
/// AARRAY_EMPTY_HISTOGRAM if there are no values.
///
/// Example: `aarray_histogram_maximum(histogram, &value);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_histogram_maximum(
    histogram: Option<&aarray_histogram>,
    maximum: Option<&mut MaybeUninit<u64>>,
) -> aarray_status {
    ask(histogram, maximum, |histogram| {
        unless_empty(histogram.0.maximum())
    })
}

/// Stores the mean in `mean`, counting each value as the midpoint of its bucket. Returns
/// AARRAY_EMPTY_HISTOGRAM if there are no values.
///
/// Example: `double mean; aarray_histogram_mean(histogram, &mean);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_histogram_mean(
    histogram: Option<&aarray_histogram>,
    mean: Option<&mut MaybeUninit<f64>>,
) -> aarray_status {
    ask(histogram, mean, |histogram| {
        unless_empty(histogram.0.mean())
    })
}

/// Stores a percentile in `value`: a `percent` of 99 asks for the value that 99% of the
/// recorded values do not exceed. The result is the upper bound of the bucket that holds
/// the k-th smallest value, where k is ceil(percent * count / 100), and at least 1.
///
/// Returns AARRAY_INVALID_PARAMETER if `percent` is not from 0 to 100, and
/// AARRAY_EMPTY_HISTOGRAM if there are no values.
///
/// Example: `aarray_histogram_percentile(histogram, 99.9, &value);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_histogram_percentile(
    histogram: Option<&aarray_histogram>,
    percent: f64,
    value: Option<&mut MaybeUninit<u64>>,
) -> aarray_status {
    ask(histogram, value, |histogram| {
        unless_empty(histogram.0.percentile(checked_percent(percent)?))
    })
}

/// Writes the percentile for each of `count` percents into `values`, in the order given.
/// All are found in one scan, so a higher percent never gets a lower value, even while
/// other threads record.
///
/// Example: `double percents[] = {50, 90, 99}; aarray_histogram_percentiles(histogram, percents, 3, values);`
#[unsafe(no_mangle)]
pub unsafe extern "C" fn aarray_histogram_percentiles(
    histogram: Option<&aarray_histogram>,
    percents: *const f64,
    count: usize,
    values: *mut u64,
) -> aarray_status {
    guard(|| {
        let histogram = required(histogram)?;
        // SAFETY: the header requires the caller to pass buffers of that length.
        let (percents, write) = unsafe {
            (
                buffer::input(percents, count)?,
                buffer::output(values, count)?,
            )
        };
        let percents = percents.map(checked_percent).collect::<Outcome<Vec<_>>>()?;
        write(unless_empty(histogram.0.percentiles(&percents))?.into_iter());
        Ok(())
    })
}

/// Writes the buckets that are not empty into `buckets`, in ascending order, and stores
/// their number in `count`. If there are more than `capacity`, it stores only their number
/// and returns AARRAY_BUFFER_TOO_SMALL. The size from aarray_histogram_size_for is always a
/// large enough capacity.
///
/// Example: `aarray_bucket buckets[8]; aarray_histogram_buckets(histogram, buckets, 8, &count);`
#[unsafe(no_mangle)]
pub unsafe extern "C" fn aarray_histogram_buckets(
    histogram: Option<&aarray_histogram>,
    buckets: *mut aarray_bucket,
    capacity: usize,
    count: *mut usize,
) -> aarray_status {
    // SAFETY: the header requires the output pointer to be null or writable.
    let count = unsafe { Aliased::new(count) };
    guard(|| {
        let (histogram, count) = (required(histogram)?, count.writer()?);
        // SAFETY: the header requires a buffer to have as many items as its count says.
        let write = unsafe { buffer::output(buckets, capacity) }?;
        let nonempty: Vec<_> = histogram.0.buckets().collect();
        count(nonempty.len());
        if nonempty.len() > capacity {
            return Err(aarray_status::AarrayBufferTooSmall);
        }
        write(nonempty.into_iter().map(|bucket| aarray_bucket {
            lowest: bucket.lowest,
            highest: bucket.highest,
            count: bucket.count,
        }));
        Ok(())
    })
}

/// Adds the counts of `source` to `histogram`. Both must have the same number of
/// significant digits.
///
/// Example: `aarray_histogram_merge(histogram, histogram);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_histogram_merge(
    histogram: Option<&aarray_histogram>,
    source: Option<&aarray_histogram>,
) -> aarray_status {
    guard(|| Ok(required(histogram)?.0.merge(&required(source)?.0)?))
}

/// Empties the histogram. A value that is recorded during the call may be removed too.
///
/// Example: `aarray_histogram_clear(histogram);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_histogram_clear(histogram: Option<&aarray_histogram>) -> aarray_status {
    guard(|| {
        required(histogram)?.0.clear();
        Ok(())
    })
}

/// Empties the histogram, and moves its counts into a new histogram in memory, whose handle
/// is stored in `snapshot`. A value that is recorded during the call ends up in exactly one
/// of the two. Free the snapshot with aarray_histogram_free.
///
/// Example: `aarray_histogram *snapshot; aarray_histogram_drain(histogram, &snapshot);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_histogram_drain(
    histogram: Option<&aarray_histogram>,
    snapshot: Option<&mut MaybeUninit<*mut aarray_histogram>>,
) -> aarray_status {
    make(snapshot, || {
        Ok(aarray_histogram(required(histogram)?.0.drain()?))
    })
}
