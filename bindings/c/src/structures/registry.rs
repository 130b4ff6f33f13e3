//! The registry of metrics.

use std::ffi::c_char;
use std::mem::MaybeUninit;
use std::path::Path;

use atomic_array::metrics::Registry;

use super::call::{make, share};
use super::metric::{aarray_counter, aarray_distribution, aarray_gauge};
use super::open::open_file;
use super::texts::{text, with_texts};
use crate::buffer;
use crate::call::{create, guard, required};
use crate::handle::aarray;
use crate::output::{Aliased, Output};
use crate::status::aarray_status;

/// Named counters, gauges and distributions in one array. Every string is UTF-8. Declaring
/// is idempotent, so every process does it when it starts; the first help text stays.
/// aarray_metrics_error_text says why a declaration or an update was refused.
pub struct aarray_registry(Registry);

/// Gives the cells that aarray_registry_lay_over needs.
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

/// Makes an empty registry, with room for so many counters with 100 bytes of labels each.
///
/// Example: `aarray_registry_new(1000, &registry);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_registry_new(
    series: u64,
    registry: Option<&mut MaybeUninit<*mut aarray_registry>>,
) -> aarray_status {
    make(registry, || Ok(aarray_registry(Registry::new(series)?)))
}

/// Lays a registry over a zeroed array, or checks the one that is there. Any number of
/// processes may race to do so. The array may be freed first. At most linear in the size.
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

/// Opens the registry that was laid over an array, whatever its size. The array may be freed first.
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

/// Opens the registry at `path`, or creates it private to its owner. Linear in the size.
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

/// Gives a new handle to the array beneath, header included. Free it with aarray_free.
///
/// Example: `aarray_registry_array(registry, &other);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_registry_array(
    registry: Option<&aarray_registry>,
    array: Option<&mut MaybeUninit<*mut aarray>>,
) -> aarray_status {
    create(array, || Ok(required(registry)?.0.array().into()))
}

/// Frees a registry, and its cells if nothing else holds them: its counters, gauges and
/// distributions do. No other call on it may be running. Null is allowed.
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
    // SAFETY: the header asks the caller for these strings, lists and variable.
    unsafe {
        make(Aliased::new(counter), || {
            let (registry, name, help) = (&required(registry)?.0, text(name)?, text(help)?);
            let declare = |labels: &[&str]| registry.counter(name, help, labels);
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
    // SAFETY: the header asks the caller for these strings, lists and variable.
    unsafe {
        make(Aliased::new(gauge), || {
            let (registry, name, help) = (&required(registry)?.0, text(name)?, text(help)?);
            let declare = |labels: &[&str]| registry.gauge(name, help, labels);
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

/// Enough of them for the library to refuse a list that is too long.
fn bounds_of(bounds: impl Iterator<Item = i64>) -> Vec<i64> {
    bounds.take(1 << 10).collect()
}

/// Gives every series in Prometheus's text format, sorted by name and by labels. Others
/// may write meanwhile. A zero follows the `length` bytes; a label from another language
/// may have one too. Free the text with aarray_text_free. Linear in the series.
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
        let exported = required(registry)?.0.to_prometheus() + "\0";
        // SAFETY: any size may be asked for.
        let block = unsafe { libc::malloc(exported.len()) };
        if block.is_null() {
            return Err(aarray_status::AarrayOutOfMemory);
        }
        // SAFETY: the block is new, and has that many bytes.
        unsafe {
            block
                .cast::<u8>()
                .copy_from_nonoverlapping(exported.as_ptr(), exported.len())
        };
        text(block.cast());
        length(exported.len() - 1);
        Ok(())
    })
}

/// Frees a text that this library has made. Null is allowed.
///
/// Example: `aarray_text_free(NULL);`
#[unsafe(no_mangle)]
pub unsafe extern "C" fn aarray_text_free(text: *mut c_char) {
    // SAFETY: the header asks for null or such a text, which came from `malloc`.
    unsafe { libc::free(text.cast()) }
}
