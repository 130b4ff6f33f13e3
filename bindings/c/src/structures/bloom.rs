//! The Bloom filter.

use std::ffi::c_void;
use std::mem::MaybeUninit;

use atomic_array::Bloom;

use super::call::{self, ask, bytes, make, share};
use crate::buffer;
use crate::call::{Outcome, create, guard, required};
use crate::handle::aarray;
use crate::output::{Aliased, Output};
use crate::status::aarray_status;

/// A Bloom filter: a set of keys in a fixed amount of memory. It always finds a key that
/// was added, and sometimes also finds one that was not, which is a false positive. Its
/// bits are those of Parquet's split-block filter. A function that takes a key takes time
/// linear in the key's length.
pub struct aarray_bloom(pub(super) Bloom);

/// A key, for the functions that take a list of keys.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct aarray_key {
    /// The key's bytes. It may be null only if `length` is 0.
    pub bytes: *const c_void,
    /// The number of bytes.
    pub length: usize,
}

/// Checks the pointer and length of every key, and then returns an iterator over their
/// bytes.
///
/// # Safety
///
/// `keys` must be null or point to `count` keys, each as for [`bytes`].
unsafe fn all_keys<'a>(
    keys: *const aarray_key,
    count: usize,
) -> Outcome<impl Iterator<Item = &'a [u8]>> {
    // SAFETY: the caller guarantees the list, and the bytes of each key in it.
    let keys = unsafe { buffer::input(keys, count)?.map(|key| bytes(key.bytes, key.length)) };
    keys.clone().try_for_each(|key| key.map(drop))?;
    Ok(keys.filter_map(Result::ok))
}

/// Stores in `size` how many cells aarray_bloom_lay_over needs for these parameters.
///
/// Example: `aarray_bloom_size_for(10, 0.01, &count);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_bloom_size_for(
    capacity: u64,
    error_rate: f64,
    size: Option<&mut MaybeUninit<usize>>,
) -> aarray_status {
    guard(|| {
        required(size)?.write(Bloom::size_for(capacity, error_rate)?);
        Ok(())
    })
}

/// Rounds `capacity` up until the length of the filter's bitset is a power of two, and
/// stores the result in `fitting`. Use it for a filter that Apache Arrow will read, since
/// Arrow accepts no other length.
///
/// Example: `aarray_bloom_power_of_two_capacity(1000, 0.01, &value);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_bloom_power_of_two_capacity(
    capacity: u64,
    error_rate: f64,
    fitting: Option<&mut MaybeUninit<u64>>,
) -> aarray_status {
    guard(|| {
        required(fitting)?.write(Bloom::power_of_two_capacity(capacity, error_rate)?);
        Ok(())
    })
}

/// Creates an empty filter whose rate of false positives stays under `error_rate` while it
/// holds up to `capacity` keys. `error_rate` must be above 0 and below 1. Free the handle
/// with aarray_bloom_free. Takes time linear in the array's size.
///
/// Example: `aarray_bloom_new(10, 0.01, &bloom);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_bloom_new(
    capacity: u64,
    error_rate: f64,
    bloom: Option<&mut MaybeUninit<*mut aarray_bloom>>,
) -> aarray_status {
    make(bloom, || {
        Ok(aarray_bloom(Bloom::new(capacity, error_rate)?))
    })
}

/// Sets up a filter in an array of zeros, whose size comes from aarray_bloom_size_for. If
/// the array already holds a filter, checks that it has these parameters. Any number of
/// threads or processes may call this at once. The filter keeps the cells alive, so `array`
/// may be freed before it. Takes at most linear time in the array's size.
///
/// Example: `aarray_bloom_array(bloom, &other); aarray_bloom_lay_over(other, 10, 0.01, &bloom);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_bloom_lay_over(
    array: Option<&aarray>,
    capacity: u64,
    error_rate: f64,
    bloom: Option<&mut MaybeUninit<*mut aarray_bloom>>,
) -> aarray_status {
    make(bloom, || {
        Ok(aarray_bloom(Bloom::lay_over(
            &share(array)?,
            capacity,
            error_rate,
        )?))
    })
}

/// Opens the filter that an array already holds, whatever its parameters. The filter keeps
/// the cells alive, so `array` may be freed before it.
///
/// Example: `aarray_bloom_array(bloom, &other); aarray_bloom_open(other, &bloom);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_bloom_open(
    array: Option<&aarray>,
    bloom: Option<&mut MaybeUninit<*mut aarray_bloom>>,
) -> aarray_status {
    make(bloom, || Ok(aarray_bloom(Bloom::open(&share(array)?)?)))
}

/// Stores a new handle to the underlying array, including its header cells, in `array`.
/// Free that handle with aarray_free.
///
/// Example: `aarray_bloom_array(bloom, &other);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_bloom_array(
    bloom: Option<&aarray_bloom>,
    array: Option<&mut MaybeUninit<*mut aarray>>,
) -> aarray_status {
    create(array, || Ok(required(bloom)?.0.array().into()))
}

/// Frees a filter, and its cells once no other handle uses them. No other call on this
/// handle may be running. Null is allowed. Takes at most linear time in the array's size.
///
/// Example: `aarray_bloom_free(bloom);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_bloom_free(bloom: Option<Box<aarray_bloom>>) {
    drop(bloom);
}

/// Stores the capacity and the error rate that the filter was created with. Both are 0 if
/// it was created by aarray_bloom_from_bytes.
///
/// Example: `double rate; aarray_bloom_parameters(bloom, &value, &rate);`
#[unsafe(no_mangle)]
pub unsafe extern "C" fn aarray_bloom_parameters(
    bloom: Option<&aarray_bloom>,
    capacity: *mut u64,
    error_rate: *mut f64,
) -> aarray_status {
    // SAFETY: the header requires the output pointer to be null or writable.
    let (capacity, error_rate) = unsafe { (Aliased::new(capacity), Aliased::new(error_rate)) };
    ask(bloom, error_rate, |bloom| {
        capacity.writer()?(bloom.0.capacity().unwrap_or_default());
        Ok(bloom.0.error_rate().unwrap_or_default())
    })
}

/// Creates a filter from a copy of a Parquet bitset, without its Thrift header. `length`
/// must be a multiple of 32. Takes time linear in `length`.
///
/// Example: `uint8_t bitset[32] = {0}; aarray_bloom_from_bytes(bitset, 32, &bloom);`
#[unsafe(no_mangle)]
pub unsafe extern "C" fn aarray_bloom_from_bytes(
    bytes: *const u8,
    length: usize,
    bloom: *mut *mut aarray_bloom,
) -> aarray_status {
    // SAFETY: the header requires the output pointer to be null or writable.
    let bloom = unsafe { Aliased::new(bloom) };
    make(bloom, || {
        // SAFETY: the header requires a buffer to have as many items as its count says.
        let bitset = unsafe { call::bytes(bytes.cast(), length) }?;
        Ok(aarray_bloom(Bloom::from_bytes(bitset)?))
    })
}

/// Stores the length of the bitset, in bytes, in `length`.
///
/// Example: `aarray_bloom_byte_length(bloom, &count);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_bloom_byte_length(
    bloom: Option<&aarray_bloom>,
    length: Option<&mut MaybeUninit<usize>>,
) -> aarray_status {
    ask(bloom, length, |bloom| Ok(bloom.0.byte_length()))
}

/// Writes the bitset into `bytes` as Parquet stores it, without a header. Returns
/// AARRAY_BUFFER_TOO_SMALL if `capacity` is less than aarray_bloom_byte_length. Takes time
/// linear in the array's size.
///
/// Example: `uint8_t bitset[256]; aarray_bloom_to_bytes(bloom, bitset, 256);`
#[unsafe(no_mangle)]
pub unsafe extern "C" fn aarray_bloom_to_bytes(
    bloom: Option<&aarray_bloom>,
    bytes: *mut u8,
    capacity: usize,
) -> aarray_status {
    guard(|| {
        let bloom = &required(bloom)?.0;
        // SAFETY: the header requires a buffer to have as many items as its count says.
        let write = unsafe { buffer::output(bytes, capacity) }?;
        if capacity < bloom.byte_length() {
            return Err(aarray_status::AarrayBufferTooSmall);
        }
        write(bloom.bytes());
        Ok(())
    })
}

/// Adds a key. After this call returns, aarray_bloom_contains finds the key in every thread
/// and process.
///
/// Example: `aarray_bloom_insert(bloom, "alice", 5);`
#[unsafe(no_mangle)]
pub unsafe extern "C" fn aarray_bloom_insert(
    bloom: Option<&aarray_bloom>,
    key: *const c_void,
    length: usize,
) -> aarray_status {
    guard(|| {
        // SAFETY: the header requires a buffer to have as many items as its count says.
        let key = unsafe { bytes(key, length) }?;
        required(bloom)?.0.insert(key);
        Ok(())
    })
}

/// Adds a key, and stores in `is_new` whether it was new. If several callers insert the
/// same key at once, at most one of them gets true. A false positive makes a new key get
/// false.
///
/// Example: `aarray_bloom_insert_new(bloom, "alice", 5, &flag);`
#[unsafe(no_mangle)]
pub unsafe extern "C" fn aarray_bloom_insert_new(
    bloom: Option<&aarray_bloom>,
    key: *const c_void,
    length: usize,
    is_new: *mut bool,
) -> aarray_status {
    // SAFETY: the header requires the output pointer to be null or writable.
    let is_new = unsafe { Aliased::new(is_new) };
    ask(bloom, is_new, |bloom| {
        // SAFETY: the header requires a buffer to have as many items as its count says.
        let key = unsafe { bytes(key, length) }?;
        Ok(bloom.0.insert_new(key))
    })
}

/// Sets `found` to false if the key is certainly absent, and to true if it was probably
/// added.
///
/// Example: `aarray_bloom_contains(bloom, "alice", 5, &flag);`
#[unsafe(no_mangle)]
pub unsafe extern "C" fn aarray_bloom_contains(
    bloom: Option<&aarray_bloom>,
    key: *const c_void,
    length: usize,
    found: *mut bool,
) -> aarray_status {
    // SAFETY: the header requires the output pointer to be null or writable.
    let found = unsafe { Aliased::new(found) };
    ask(bloom, found, |bloom| {
        // SAFETY: the header requires a buffer to have as many items as its count says.
        let key = unsafe { bytes(key, length) }?;
        Ok(bloom.0.contains(key))
    })
}

/// Adds `count` keys. If any key has a null pointer and a length above 0, none is added.
///
/// Example: `aarray_key keys[] = {{"bob", 3}, {"eve", 3}}; aarray_bloom_insert_all(bloom, keys, 2);`
#[unsafe(no_mangle)]
pub unsafe extern "C" fn aarray_bloom_insert_all(
    bloom: Option<&aarray_bloom>,
    keys: *const aarray_key,
    count: usize,
) -> aarray_status {
    guard(|| {
        // SAFETY: the header requires the caller to pass buffers of those lengths.
        let keys = unsafe { all_keys(keys, count) }?;
        required(bloom)?.0.insert_all(keys);
        Ok(())
    })
}

/// Looks up `count` keys as aarray_bloom_contains does, and writes the `count` answers into
/// `found`.
///
/// Example: `aarray_key keys[] = {{"bob", 3}}; aarray_bloom_contains_each(bloom, keys, 1, &flag);`
#[unsafe(no_mangle)]
pub unsafe extern "C" fn aarray_bloom_contains_each(
    bloom: Option<&aarray_bloom>,
    keys: *const aarray_key,
    count: usize,
    found: *mut bool,
) -> aarray_status {
    guard(|| {
        // SAFETY: the header requires the caller to pass buffers of those lengths.
        let (keys, write) = unsafe { (all_keys(keys, count)?, buffer::output(found, count)?) };
        write(required(bloom)?.0.contains_each(keys).into_iter());
        Ok(())
    })
}

/// Adds every key of `source` to `bloom`. Both must have the same capacity and error rate.
/// If either was created by aarray_bloom_from_bytes, only their lengths must match. Takes
/// time linear in the array's size.
///
/// Example: `aarray_bloom_merge(bloom, bloom);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_bloom_merge(
    bloom: Option<&aarray_bloom>,
    source: Option<&aarray_bloom>,
) -> aarray_status {
    guard(|| Ok(required(bloom)?.0.merge(&required(source)?.0)?))
}

/// Removes every key. A key that is inserted during the call may be removed too. Takes time
/// linear in the array's size.
///
/// Example: `aarray_bloom_clear(bloom);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_bloom_clear(bloom: Option<&aarray_bloom>) -> aarray_status {
    guard(|| {
        required(bloom)?.0.clear();
        Ok(())
    })
}

/// Estimates how many distinct keys were added, and stores the estimate in `count`. Takes
/// time linear in the array's size.
///
/// Example: `aarray_bloom_estimate_count(bloom, &value);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_bloom_estimate_count(
    bloom: Option<&aarray_bloom>,
    count: Option<&mut MaybeUninit<u64>>,
) -> aarray_status {
    ask(bloom, count, |bloom| Ok(bloom.0.estimate_count()))
}
