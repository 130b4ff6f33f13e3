//! Counters, gauges and distributions.

use std::ffi::c_char;

use atomic_array::metrics::raw::CountDropped;
use atomic_array::metrics::{Counter, Distribution, Gauge};

use super::call::{ask, make};
use super::metrics_error::refuse;
use super::texts::{with_texts, with_update};
use crate::buffer;
use crate::call::{guard, required};
use crate::output::{Aliased, Output};
use crate::status::aarray_status;

/// A family of numbers that only rise. Each function takes one string in `values` for each of
/// the family's labels, in their order, and takes time linear in those strings. A series
/// starts from zero when it is first updated.
pub struct aarray_counter(pub(super) Counter);

/// A family of signed numbers. Its functions take label values as those of aarray_counter do.
pub struct aarray_gauge(pub(super) Gauge);

/// A family of buckets with a sum, which Prometheus calls a histogram. Its functions take label
/// values as those of aarray_counter do.
pub struct aarray_distribution(pub(super) Distribution);

/// Adds `by` to a series. Returns AARRAY_NEGATIVE_INCREMENT if `by` is below zero.
///
/// Example: `const char *path = "/home"; aarray_counter_increment(counter, &path, 1, 1);`
#[unsafe(no_mangle)]
pub unsafe extern "C" fn aarray_counter_increment(
    counter: Option<&aarray_counter>,
    values: *const *const c_char,
    value_count: usize,
    by: i64,
) -> aarray_status {
    guard(|| {
        let counter = &required(counter)?.0;
        let refuse_negative = |_| {
            counter.count_dropped(value_count);
            refuse(
                aarray_status::AarrayNegativeIncrement,
                "the amount must be a whole number, and a counter cannot fall",
            )
        };
        let by = u64::try_from(by).map_err(refuse_negative)?;
        // SAFETY: the header asks the caller for `value_count` strings.
        unsafe {
            with_update(counter, values, value_count, |counter, values| {
                counter.increment(values, by)
            })
        }
    })
}

/// Stores a new handle to one series in `bound`. That handle takes no label values and needs
/// no lookup. If its series is removed, its next update brings the series back.
///
/// Example: `const char *path = "/home"; aarray_counter *home; aarray_counter_bind(counter, &path, 1, &home);`
#[unsafe(no_mangle)]
pub unsafe extern "C" fn aarray_counter_bind(
    counter: Option<&aarray_counter>,
    values: *const *const c_char,
    value_count: usize,
    bound: *mut *mut aarray_counter,
) -> aarray_status {
    // SAFETY: the header asks the caller for `value_count` strings, and a variable.
    unsafe {
        make(Aliased::new(bound), || {
            let counter = &required(counter)?.0;
            with_update(counter, values, value_count, |counter, values| {
                counter.bind(values)
            })
            .map(aarray_counter)
        })
    }
}

/// Stores a series' value in `value`. A series that does not exist reads as zero, and is not
/// created.
///
/// Example: `const char *path = "/home"; uint64_t now; aarray_counter_value(counter, &path, 1, &now);`
#[unsafe(no_mangle)]
pub unsafe extern "C" fn aarray_counter_value(
    counter: Option<&aarray_counter>,
    values: *const *const c_char,
    value_count: usize,
    value: *mut u64,
) -> aarray_status {
    // SAFETY: the header asks the caller for `value_count` strings, and a variable.
    unsafe {
        ask(counter, Aliased::new(value), |counter| {
            with_texts(values, value_count, |values| counter.0.value(values))
        })
    }
}

/// Frees a handle. Its series stay in the registry. No other call on the handle may be
/// running. Null is allowed.
///
/// Example: `aarray_counter_free(counter);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_counter_free(counter: Option<Box<aarray_counter>>) {
    drop(counter);
}

/// Sets a series to `value`.
///
/// Example: `const char *path = "/home"; aarray_gauge_set(gauge, &path, 1, 7);`
#[unsafe(no_mangle)]
pub unsafe extern "C" fn aarray_gauge_set(
    gauge: Option<&aarray_gauge>,
    values: *const *const c_char,
    value_count: usize,
    value: i64,
) -> aarray_status {
    guard(|| {
        let gauge = &required(gauge)?.0;
        // SAFETY: the header asks the caller for `value_count` strings.
        unsafe {
            with_update(gauge, values, value_count, |gauge, values| {
                gauge.set(values, value)
            })
        }
    })
}

/// Adds `amount` to a series. A negative amount lowers it.
///
/// Example: `const char *path = "/home"; aarray_gauge_add(gauge, &path, 1, -1);`
#[unsafe(no_mangle)]
pub unsafe extern "C" fn aarray_gauge_add(
    gauge: Option<&aarray_gauge>,
    values: *const *const c_char,
    value_count: usize,
    amount: i64,
) -> aarray_status {
    guard(|| {
        let gauge = &required(gauge)?.0;
        // SAFETY: the header asks the caller for `value_count` strings.
        unsafe {
            with_update(gauge, values, value_count, |gauge, values| {
                gauge.add(values, amount)
            })
        }
    })
}

/// Raises a series to `value`, if the series is below that.
///
/// Example: `const char *path = "/home"; aarray_gauge_set_max(gauge, &path, 1, 7);`
#[unsafe(no_mangle)]
pub unsafe extern "C" fn aarray_gauge_set_max(
    gauge: Option<&aarray_gauge>,
    values: *const *const c_char,
    value_count: usize,
    value: i64,
) -> aarray_status {
    guard(|| {
        let gauge = &required(gauge)?.0;
        // SAFETY: the header asks the caller for `value_count` strings.
        unsafe {
            with_update(gauge, values, value_count, |gauge, values| {
                gauge.set_max(values, value)
            })
        }
    })
}

/// Stores a new handle to one series in `bound`, in the same way as aarray_counter_bind.
///
/// Example: `const char *path = "/home"; aarray_gauge *home; aarray_gauge_bind(gauge, &path, 1, &home);`
#[unsafe(no_mangle)]
pub unsafe extern "C" fn aarray_gauge_bind(
    gauge: Option<&aarray_gauge>,
    values: *const *const c_char,
    value_count: usize,
    bound: *mut *mut aarray_gauge,
) -> aarray_status {
    // SAFETY: the header asks the caller for `value_count` strings, and a variable.
    unsafe {
        make(Aliased::new(bound), || {
            let gauge = &required(gauge)?.0;
            with_update(gauge, values, value_count, |gauge, values| {
                gauge.bind(values)
            })
            .map(aarray_gauge)
        })
    }
}

/// Stores a series' value in `value`. A series that does not exist reads as zero, and is not
/// created.
///
/// Example: `const char *path = "/home"; int64_t now; aarray_gauge_value(gauge, &path, 1, &now);`
#[unsafe(no_mangle)]
pub unsafe extern "C" fn aarray_gauge_value(
    gauge: Option<&aarray_gauge>,
    values: *const *const c_char,
    value_count: usize,
    value: *mut i64,
) -> aarray_status {
    // SAFETY: the header asks the caller for `value_count` strings, and a variable.
    unsafe {
        ask(gauge, Aliased::new(value), |gauge| {
            with_texts(values, value_count, |values| gauge.0.value(values))
        })
    }
}

/// Frees a handle. Its series stay in the registry. No other call on the handle may be
/// running. Null is allowed.
///
/// Example: `aarray_gauge_free(gauge);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_gauge_free(gauge: Option<Box<aarray_gauge>>) {
    drop(gauge);
}

/// Counts `value` in its bucket, and then adds it to the sum.
///
/// Example: `const char *path = "/home"; aarray_distribution_observe(distribution, &path, 1, 42);`
#[unsafe(no_mangle)]
pub unsafe extern "C" fn aarray_distribution_observe(
    distribution: Option<&aarray_distribution>,
    values: *const *const c_char,
    value_count: usize,
    value: i64,
) -> aarray_status {
    guard(|| {
        let distribution = &required(distribution)?.0;
        // SAFETY: the header asks the caller for `value_count` strings.
        unsafe {
            with_update(distribution, values, value_count, |distribution, values| {
                distribution.observe(values, value)
            })
        }
    })
}

/// Stores a new handle to one series in `bound`, in the same way as aarray_counter_bind.
///
/// Example: `const char *path = "/home"; aarray_distribution *home; aarray_distribution_bind(distribution, &path, 1, &home);`
#[unsafe(no_mangle)]
pub unsafe extern "C" fn aarray_distribution_bind(
    distribution: Option<&aarray_distribution>,
    values: *const *const c_char,
    value_count: usize,
    bound: *mut *mut aarray_distribution,
) -> aarray_status {
    // SAFETY: the header asks the caller for `value_count` strings, and a variable.
    unsafe {
        make(Aliased::new(bound), || {
            let distribution = &required(distribution)?.0;
            with_update(distribution, values, value_count, |distribution, values| {
                distribution.bind(values)
            })
            .map(aarray_distribution)
        })
    }
}

/// Stores the number of a series' observations in `count`, and their sum in `sum`. For each of
/// the first `bucket_count` bounds, stores in `buckets` how many were at most that bound. A
/// series that does not exist reads as zeros, and is not created.
///
/// Example: `const char *path = "/home"; int64_t sum; aarray_distribution_totals(distribution, &path, 1, &value, &sum, values, 2);`
#[unsafe(no_mangle)]
pub unsafe extern "C" fn aarray_distribution_totals(
    distribution: Option<&aarray_distribution>,
    values: *const *const c_char,
    value_count: usize,
    count: *mut u64,
    sum: *mut i64,
    buckets: *mut u64,
    bucket_count: usize,
) -> aarray_status {
    // SAFETY: the header asks the caller for `value_count` strings, two variables and a buffer.
    guard(|| unsafe {
        let (count, sum) = (Aliased::new(count).writer()?, Aliased::new(sum).writer()?);
        let distribution = &required(distribution)?.0;
        let buckets = buffer::output(buckets, bucket_count)?;
        let totals = with_texts(values, value_count, |values| distribution.totals(values))?;
        if bucket_count > totals.buckets.len() {
            return Err(aarray_status::AarrayOutOfBounds);
        }
        count(totals.count);
        sum(totals.sum);
        buckets(totals.buckets.into_iter());
        Ok(())
    })
}

/// Frees a handle. Its series stay in the registry. No other call on the handle may be
/// running. Null is allowed.
///
/// Example: `aarray_distribution_free(distribution);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_distribution_free(distribution: Option<Box<aarray_distribution>>) {
    drop(distribution);
}
