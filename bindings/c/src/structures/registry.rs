//! The registry of metrics.

use std::ffi::c_char;
use std::mem::MaybeUninit;
use std::path::Path;

use atomic_array::metrics::Registry;
use atomic_array::metrics::raw::{Export, Removal};
use atomic_array::raw::RawArray;
use atomic_array::raw::core::metrics::Registry as View;

use super::call::{ask, make, share};
use super::metric::{aarray_counter, aarray_distribution, aarray_gauge};
use super::open::open_file;
use super::texts::{bytes_of, text, with_texts};
use crate::buffer;
use crate::call::{Outcome, create, guard, required};
use crate::handle::aarray;
use crate::output::{Aliased, Output};
use crate::status::aarray_status;

/// Named counters, gauges and distributions in one array. Every string must be UTF-8. Declaring
/// a family again in the same way returns the same family, so every process declares its
/// families when it starts. If the help texts differ, the first one stays.
/// aarray_metrics_error_text says why a declaration or an update was refused.
pub struct aarray_registry(Registry);

/// Stores in `size` the number of cells that aarray_registry_lay_over needs.
///
/// Example: `aarray_registry_size_for(1000, &count);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_registry_size_for(
    series: u64,
    size: Option<&mut MaybeUninit<usize>>,
) -> aarray_status {
    guard(|| {
        required(size)?.write(Registry::size_for(series)?);
        Ok(())
    })
}

/// Makes an empty registry in memory. It has room for `series` counters or gauges with 100
/// bytes of label values each, and separate room for about 64 declarations.
///
/// Example: `aarray_registry_new(1000, &registry);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_registry_new(
    series: u64,
    registry: Option<&mut MaybeUninit<*mut aarray_registry>>,
) -> aarray_status {
    make(registry, || Ok(aarray_registry(Registry::new(series)?)))
}

/// Lays a registry over a zeroed array, or checks the registry that is there. Any number of
/// processes may race to do so. The array may be freed before the registry. Takes time at most
/// linear in the size.
///
/// Example: `aarray_registry_array(registry, &other); aarray_registry_lay_over(other, 10, &registry);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_registry_lay_over(
    array: Option<&aarray>,
    series: u64,
    registry: Option<&mut MaybeUninit<*mut aarray_registry>>,
) -> aarray_status {
    make(registry, || {
        Ok(aarray_registry(Registry::lay_over(&share(array)?, series)?))
    })
}

/// Opens the registry that was laid over an array, whatever its capacity. The array may be
/// freed before the registry.
///
/// Example: `aarray_registry_array(registry, &other); aarray_registry_open(other, &registry);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_registry_open(
    array: Option<&aarray>,
    registry: Option<&mut MaybeUninit<*mut aarray_registry>>,
) -> aarray_status {
    make(registry, || {
        Ok(aarray_registry(Registry::open(&share(array)?)?))
    })
}

/// Opens the registry at `path`, or creates it so that only its owner can use it. The series
/// last from one run to the next, which suits a cron job. If no other process has the file
/// open, this repairs whatever a power loss has left. Takes time linear in the size.
///
/// Example: `aarray_registry_open_file("metrics.aarray", 1000, &registry);`
#[unsafe(no_mangle)]
pub unsafe extern "C" fn aarray_registry_open_file(
    path: *const c_char,
    series: u64,
    registry: *mut *mut aarray_registry,
) -> aarray_status {
    let open = |path: &Path| Ok(aarray_registry(Registry::open_file(path, series)?));
    // SAFETY: the header asks the caller for a C string and a variable.
    unsafe { open_file(path, registry, open) }
}

/// Opens a registry at `path` that lives only as long as its users, which suits a service. If
/// no process has the file open, the registry starts empty, with room for `series`. Otherwise
/// this joins the registry that the others use, whatever its capacity. A file that holds
/// anything but a registry is an error, and is not changed. Takes time linear in the size.
///
/// Example: `aarray_registry_open_transient("service.aarray", 1000, &registry);`
#[unsafe(no_mangle)]
pub unsafe extern "C" fn aarray_registry_open_transient(
    path: *const c_char,
    series: u64,
    registry: *mut *mut aarray_registry,
) -> aarray_status {
    let open = |path: &Path| Ok(aarray_registry(Registry::open_transient(path, series)?));
    // SAFETY: the header asks the caller for a C string and a variable.
    unsafe { open_file(path, registry, open) }
}

/// Stores in `series` the number of series that the registry was sized for.
///
/// Example: `aarray_registry_capacity(registry, &value);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_registry_capacity(
    registry: Option<&aarray_registry>,
    series: Option<&mut MaybeUninit<u64>>,
) -> aarray_status {
    ask(registry, series, |registry| Ok(registry.0.capacity()))
}

/// Stores in `share` how much of the room for series is in use, from 0 to 1. Removed series
/// keep their room, so they count too.
///
/// Example: `double share; aarray_registry_share_in_use(registry, &share);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_registry_share_in_use(
    registry: Option<&aarray_registry>,
    share: Option<&mut MaybeUninit<f64>>,
) -> aarray_status {
    ask(registry, share, |registry| Ok(registry.0.share_in_use()))
}

/// Stores in `count` how many updates have been refused, in any process, because the registry
/// was full or their data was invalid. A call with the wrong number of label values, or with a
/// null pointer, does not count.
///
/// Example: `aarray_registry_dropped_updates(registry, &value);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_registry_dropped_updates(
    registry: Option<&aarray_registry>,
    count: Option<&mut MaybeUninit<u64>>,
) -> aarray_status {
    ask(registry, count, |registry| Ok(registry.0.dropped_updates()))
}

/// Stores in `array` a new handle to the array that holds the registry, header included. Free
/// that handle with aarray_free.
///
/// Example: `aarray_registry_array(registry, &other);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_registry_array(
    registry: Option<&aarray_registry>,
    array: Option<&mut MaybeUninit<*mut aarray>>,
) -> aarray_status {
    create(array, || Ok(required(registry)?.0.array().into()))
}

/// Frees a registry's handle. The cells stay for as long as any counter, gauge, distribution or
/// array refers to them. No other call on the handle may be running. Null is allowed.
///
/// Example: `aarray_registry_free(registry);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_registry_free(registry: Option<Box<aarray_registry>>) {
    drop(registry);
}

/// Declares a family of numbers that only rise.
///
/// Example: `aarray_registry_counter(registry, "hits_total", "Hits.", labels, 1, &counter);`
#[unsafe(no_mangle)]
pub unsafe extern "C" fn aarray_registry_counter(
    registry: Option<&aarray_registry>,
    name: *const c_char,
    help: *const c_char,
    labels: *const *const c_char,
    label_count: usize,
    counter: *mut *mut aarray_counter,
) -> aarray_status {
    // SAFETY: the header asks the same of the callers of both functions.
    unsafe {
        aarray_registry_decimal_counter(registry, name, help, labels, label_count, 0, counter)
    }
}

/// Declares a counter whose export shows fractions. Updates and reads are in whole units, and
/// the export divides them by 10 to the power of `decimals`. With 3, 1500 is exported as 1.5.
///
/// Example: `aarray_registry_decimal_counter(registry, "cpu_seconds_total", "CPU time.", labels, 1, 3, &counter);`
#[unsafe(no_mangle)]
pub unsafe extern "C" fn aarray_registry_decimal_counter(
    registry: Option<&aarray_registry>,
    name: *const c_char,
    help: *const c_char,
    labels: *const *const c_char,
    label_count: usize,
    decimals: u32,
    counter: *mut *mut aarray_counter,
) -> aarray_status {
    // SAFETY: the header asks the caller for these strings, lists and variable.
    unsafe {
        make(Aliased::new(counter), || {
            let (registry, name, help) = (&required(registry)?.0, text(name)?, text(help)?);
            let declare = |labels: &[&str]| registry.decimal_counter(name, help, labels, decimals);
            with_texts(labels, label_count, declare).map(aarray_counter)
        })
    }
}

/// Declares a family of signed numbers that move either way.
///
/// Example: `aarray_registry_gauge(registry, "jobs", "Jobs in hand.", labels, 1, &gauge);`
#[unsafe(no_mangle)]
pub unsafe extern "C" fn aarray_registry_gauge(
    registry: Option<&aarray_registry>,
    name: *const c_char,
    help: *const c_char,
    labels: *const *const c_char,
    label_count: usize,
    gauge: *mut *mut aarray_gauge,
) -> aarray_status {
    // SAFETY: the header asks the same of the callers of both functions.
    unsafe { aarray_registry_decimal_gauge(registry, name, help, labels, label_count, 0, gauge) }
}

/// Declares a gauge whose export shows fractions. Updates and reads are in whole units, and
/// the export divides them by 10 to the power of `decimals`. With 2, 75 is exported as 0.75.
///
/// Example: `aarray_registry_decimal_gauge(registry, "hit_ratio", "Cache hits.", labels, 1, 2, &gauge);`
#[unsafe(no_mangle)]
pub unsafe extern "C" fn aarray_registry_decimal_gauge(
    registry: Option<&aarray_registry>,
    name: *const c_char,
    help: *const c_char,
    labels: *const *const c_char,
    label_count: usize,
    decimals: u32,
    gauge: *mut *mut aarray_gauge,
) -> aarray_status {
    // SAFETY: the header asks the caller for these strings, lists and variable.
    unsafe {
        make(Aliased::new(gauge), || {
            let (registry, name, help) = (&required(registry)?.0, text(name)?, text(help)?);
            let declare = |labels: &[&str]| registry.decimal_gauge(name, help, labels, decimals);
            with_texts(labels, label_count, declare).map(aarray_gauge)
        })
    }
}

/// Declares what Prometheus calls a histogram. A value that equals a bound is inside it.
/// The export divides bounds and sums by 10 to the power of `decimals`.
///
/// Example: `int64_t bounds[] = {1000, 100000}; aarray_registry_distribution(registry, "wait_seconds", "Waits.", labels, 1, bounds, 2, 6, &distribution);`
#[unsafe(no_mangle)]
pub unsafe extern "C" fn aarray_registry_distribution(
    registry: Option<&aarray_registry>,
    name: *const c_char,
    help: *const c_char,
    labels: *const *const c_char,
    label_count: usize,
    bounds: *const i64,
    bound_count: usize,
    decimals: u32,
    distribution: *mut *mut aarray_distribution,
) -> aarray_status {
    // SAFETY: the header asks the caller for these strings, lists and variable.
    unsafe {
        make(Aliased::new(distribution), || {
            let (registry, name, help) = (&required(registry)?.0, text(name)?, text(help)?);
            let bounds = bounds_of(buffer::input(bounds, bound_count)?);
            let declare =
                |labels: &[&str]| registry.distribution(name, help, labels, &bounds, decimals);
            with_texts(labels, label_count, declare).map(aarray_distribution)
        })
    }
}

/// Copies the bounds. Of a list that is too long, it copies enough for the library to refuse.
fn bounds_of(bounds: impl Iterator<Item = i64>) -> Vec<i64> {
    bounds.take(1 << 10).collect()
}

/// Removes every series, in any family, in which each of the `pair_count` `labels` has the
/// string at the same index of `values`. Stores the number of those series in `removed`. The
/// label `__name__` selects a family, and a `pair_count` of 0 removes nothing. A removed series
/// leaves the export but keeps its room, and its next update brings it back from zero. An
/// update that races with the removal is either kept or removed. Takes time linear in the
/// number of series.
///
/// Example: `const char *path = "/home"; aarray_registry_remove(registry, labels, &path, 1, &count);`
#[unsafe(no_mangle)]
pub unsafe extern "C" fn aarray_registry_remove(
    registry: Option<&aarray_registry>,
    labels: *const *const c_char,
    values: *const *const c_char,
    pair_count: usize,
    removed: *mut usize,
) -> aarray_status {
    // SAFETY: the header asks the caller for two lists of `pair_count` strings, and a variable.
    unsafe {
        ask(registry, Aliased::new(removed), |registry| {
            let pairs = buffer::input(labels, pair_count)?
                .zip(buffer::input(values, pair_count)?)
                .map(|(label, value)| Ok((bytes_of(label)?, bytes_of(value)?)));
            let removal = Removal::new(pairs.collect::<Outcome<Vec<_>>>()?);
            Ok(with_view(registry, |view| removal.finish(view)))
        })
    }
}

/// Runs `call` on the core's view of a registry.
fn with_view<T>(registry: &aarray_registry, call: impl FnOnce(View<'_>) -> T) -> T {
    call(View::reopen(RawArray::from(registry.0.array()).cells()))
}

/// Stores in `text` every series in Prometheus's text format, sorted by name and by labels.
/// Others may write meanwhile. The text has `length` bytes and then a zero byte. Use `length`
/// and not strlen, because a label value from another language may contain a zero byte too.
/// Free the text with aarray_text_free. Takes time linear in the number of series.
///
/// Example: `char *text; aarray_registry_to_prometheus(registry, &text, &count); aarray_text_free(text);`
#[unsafe(no_mangle)]
pub unsafe extern "C" fn aarray_registry_to_prometheus(
    registry: Option<&aarray_registry>,
    text: *mut *mut c_char,
    length: *mut usize,
) -> aarray_status {
    guard(|| {
        // SAFETY: the header asks the caller for two variables.
        let (text, length) =
            unsafe { (Aliased::new(text).writer()?, Aliased::new(length).writer()?) };
        let exported = with_view(required(registry)?, Export::whole)
            .map_err(|_| aarray_status::AarrayOutOfMemory)?;
        // SAFETY: `malloc` accepts any size.
        let block = unsafe { libc::malloc(exported.len() + 1) }.cast::<u8>();
        if block.is_null() {
            return Err(aarray_status::AarrayOutOfMemory);
        }
        // SAFETY: the block is new, and has room for the text and one more byte.
        unsafe {
            block.copy_from_nonoverlapping(exported.as_ptr(), exported.len());
            block.add(exported.len()).write(0);
        }
        text(block.cast());
        length(exported.len());
        Ok(())
    })
}

/// Frees a text from aarray_registry_to_prometheus. Null is allowed.
///
/// Example: `aarray_text_free(NULL);`
#[unsafe(no_mangle)]
pub unsafe extern "C" fn aarray_text_free(text: *mut c_char) {
    // SAFETY: the header asks for null or such a text, which came from `malloc`.
    unsafe { libc::free(text.cast()) }
}
