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

/// A histogram of values from 0 to 2^63 - 1, with HdrHistogram's buckets.
/// Recording is one atomic add. Every reading is linear in the buckets, and
/// atomic bucket by bucket.
pub struct aarray_histogram(pub(super) Histogram);

/// A range of values, and how many were recorded in it.
#[repr(C)]
pub struct aarray_bucket {
    /// The smallest value that lands here.
    pub lowest: u64,
    /// The largest value that lands here.
    pub highest: u64,
    /// How many did.
    pub count: u64,
}

fn unless_empty<T>(reading: Option<T>) -> Outcome<T> {
    reading.ok_or(aarray_status::AarrayEmptyHistogram)
}

fn checked(percent: f64) -> Outcome<f64> {
    is_percent(percent)
        .then_some(percent)
        .ok_or(aarray_status::AarrayInvalidParameter)
}

/// Gives the cells that aarray_histogram_lay_over needs: 968, 7304 or 55304.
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

/// Makes an empty histogram that keeps 1, 2 or 3 significant digits of each value.
///
/// Example: `aarray_histogram_new(2, &histogram);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_histogram_new(
    digits: u32,
    histogram: Option<&mut MaybeUninit<*mut aarray_histogram>>,
) -> aarray_status {
    make(histogram, || Ok(aarray_histogram(Histogram::new(digits)?)))
}

/// Lays a histogram over a zeroed array, or checks the one that is there. Any
/// number of processes may race to do so. The histogram keeps the cells alive,
/// so the array may be freed first. At most linear in the size.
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

/// Opens the histogram that was laid over an array, whatever its parameters.
/// The array may be freed first.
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

/// Gives a new handle to the array beneath, header included. Free it with
/// aarray_free.
///
/// Example: `aarray_histogram_array(histogram, &other);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_histogram_array(
    histogram: Option<&aarray_histogram>,
    array: Option<&mut MaybeUninit<*mut aarray>>,
) -> aarray_status {
    create(array, || Ok(required(histogram)?.0.array().into()))
}

/// Frees a histogram, and its cells if nothing else holds them. No other call on
/// it may be running. Null is allowed. At most linear in the size.
///
/// Example: `aarray_histogram_free(histogram);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_histogram_free(histogram: Option<Box<aarray_histogram>>) {
    drop(histogram);
}

/// Gives the significant digits.
///
/// Example: `uint32_t digits; aarray_histogram_digits(histogram, &digits);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_histogram_digits(
    histogram: Option<&aarray_histogram>,
    digits: Option<&mut MaybeUninit<u32>>,
) -> aarray_status {
    ask(histogram, digits, |histogram| Ok(histogram.0.digits()))
}

/// Counts a value. One above 2^63 - 1, as a negative one becomes, gives
/// AARRAY_OUT_OF_BOUNDS.
///
/// Example: `aarray_histogram_record(histogram, 250);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_histogram_record(
    histogram: Option<&aarray_histogram>,
    value: u64,
) -> aarray_status {
    guard(|| Ok(required(histogram)?.0.record(value)?))
}

/// Counts a value `times` times, in one step.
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

/// Counts each value, or none if one is too large. Linear in the values.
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
        // SAFETY: the header asks the caller for a buffer of that length.
        let values = unsafe { buffer::input(values, count) }?;
        Ok(histogram.0.record_all(values)?)
    })
}

/// Gives how many values there are: the sum of the buckets, modulo 2^64.
///
/// Example: `aarray_histogram_count(histogram, &value);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_histogram_count(
    histogram: Option<&aarray_histogram>,
    count: Option<&mut MaybeUninit<u64>>,
) -> aarray_status {
    ask(histogram, count, |histogram| Ok(histogram.0.count()))
}

/// Gives the bottom of the first bucket in use, or AARRAY_EMPTY_HISTOGRAM.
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

/// Gives the top of the last bucket in use, or AARRAY_EMPTY_HISTOGRAM.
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

/// Gives the mean, with each value taken as the middle of its bucket, or
/// AARRAY_EMPTY_HISTOGRAM.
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

/// Gives the top of the bucket that holds the ceil(percent * count / 100)th
/// smallest value, the first at least. A percent that is not from 0 to 100 gives
/// AARRAY_INVALID_PARAMETER, and no values give AARRAY_EMPTY_HISTOGRAM.
///
/// Example: `aarray_histogram_percentile(histogram, 99.9, &value);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_histogram_percentile(
    histogram: Option<&aarray_histogram>,
    percent: f64,
    value: Option<&mut MaybeUninit<u64>>,
) -> aarray_status {
    ask(histogram, value, |histogram| {
        unless_empty(histogram.0.percentile(checked(percent)?))
    })
}

/// Gives `count` percentiles, in the order asked, from one walk up the buckets.
/// A higher percent never gets a lower value, whatever others record meanwhile.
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
        // SAFETY: the header asks the caller for buffers of that length.
        let (percents, write) = unsafe {
            (
                buffer::input(percents, count)?,
                buffer::output(values, count)?,
            )
        };
        let percents = percents.map(checked).collect::<Outcome<Vec<_>>>()?;
        write(unless_empty(histogram.0.percentiles(&percents))?.into_iter());
        Ok(())
    })
}

/// Gives the buckets in use, from the lowest up, and their number. If there are
/// more than `capacity`, it gives AARRAY_BUFFER_TOO_SMALL and writes only the
/// number. There are always fewer than the histogram has cells.
///
/// Example: `aarray_bucket buckets[8]; aarray_histogram_buckets(histogram, buckets, 8, &count);`
#[unsafe(no_mangle)]
pub unsafe extern "C" fn aarray_histogram_buckets(
    histogram: Option<&aarray_histogram>,
    buckets: *mut aarray_bucket,
    capacity: usize,
    count: *mut usize,
) -> aarray_status {
    // SAFETY: the header asks the caller for a variable.
    let count = unsafe { Aliased::new(count) };
    guard(|| {
        let (histogram, count) = (required(histogram)?, count.writer()?);
        // SAFETY: the header asks the caller for a buffer of that length.
        let write = unsafe { buffer::output(buckets, capacity) }?;
        let in_use: Vec<_> = histogram.0.buckets().collect();
        count(in_use.len());
        if in_use.len() > capacity {
            return Err(aarray_status::AarrayBufferTooSmall);
        }
        write(in_use.into_iter().map(|bucket| aarray_bucket {
            lowest: bucket.lowest,
            highest: bucket.highest,
            count: bucket.count,
        }));
        Ok(())
    })
}

/// Adds the counts of `source`, which must have the same digits.
///
/// Example: `aarray_histogram_merge(histogram, histogram);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_histogram_merge(
    histogram: Option<&aarray_histogram>,
    source: Option<&aarray_histogram>,
) -> aarray_status {
    guard(|| Ok(required(histogram)?.0.merge(&required(source)?.0)?))
}

/// Forgets every value. One that is recorded meanwhile may be forgotten too.
///
/// Example: `aarray_histogram_clear(histogram);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_histogram_clear(histogram: Option<&aarray_histogram>) -> aarray_status {
    guard(|| {
        required(histogram)?.0.clear();
        Ok(())
    })
}

/// Moves the counts into a new histogram in memory. A value recorded meanwhile
/// is in one of the two.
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
