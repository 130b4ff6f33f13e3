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

/// Parquet's split-block Bloom filter: a set that may claim a key it was never
/// given, but never misses one that it was. Functions that take a key are
/// linear in its length.
pub struct aarray_bloom(pub(super) Bloom);

/// One of many keys.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct aarray_key {
    /// Its bytes; null only if there are none.
    pub bytes: *const c_void,
    /// Their number.
    pub length: usize,
}

/// Checks every key, and then gives them.
///
/// # Safety
///
/// `keys` must be null or point to `count` keys, each as for [`bytes`].
unsafe fn all_keys<'a>(
    keys: *const aarray_key,
    count: usize,
) -> Outcome<impl Iterator<Item = &'a [u8]>> {
    // SAFETY: the caller vouches for the list and for each key in it.
    let keys = unsafe { buffer::input(keys, count)?.map(|key| bytes(key.bytes, key.length)) };
    keys.clone().try_for_each(|key| key.map(drop))?;
    Ok(keys.filter_map(Result::ok))
}

/// Gives the cells that aarray_bloom_lay_over needs.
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

/// Gives a capacity, no less than the one given, for which the bitset's length is a
/// power of two. Arrow reads no other.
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

/// Makes an empty filter whose rate of false positives stays under `error_rate`
/// (above 0 and below 1) until it holds `capacity` keys. Linear in the size.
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

/// Lays a filter over a zeroed array, or checks the one that is there. Any
/// number of processes may race to do so. The filter keeps the cells alive,
/// so the array may be freed first. At most linear in the size.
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

/// Opens the filter that was laid over an array, whatever its parameters.
/// The array may be freed first.
///
/// Example: `aarray_bloom_array(bloom, &other); aarray_bloom_open(other, &bloom);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_bloom_open(
    array: Option<&aarray>,
    bloom: Option<&mut MaybeUninit<*mut aarray_bloom>>,
) -> aarray_status {
    make(bloom, || Ok(aarray_bloom(Bloom::open(&share(array)?)?)))
}

/// Gives a new handle to the array beneath, header included. Free it with
/// aarray_free.
///
/// Example: `aarray_bloom_array(bloom, &other);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_bloom_array(
    bloom: Option<&aarray_bloom>,
    array: Option<&mut MaybeUninit<*mut aarray>>,
) -> aarray_status {
    create(array, || Ok(required(bloom)?.0.array().into()))
}

/// Frees a filter, and its cells if nothing else holds them. No other call on
/// it may be running. Null is allowed. At most linear in the size.
///
/// Example: `aarray_bloom_free(bloom);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_bloom_free(bloom: Option<Box<aarray_bloom>>) {
    drop(bloom);
}

/// Gives the parameters that a filter was made with. Both are 0 if it was made
/// from bytes.
///
/// Example: `double rate; aarray_bloom_parameters(bloom, &value, &rate);`
#[unsafe(no_mangle)]
pub unsafe extern "C" fn aarray_bloom_parameters(
    bloom: Option<&aarray_bloom>,
    capacity: *mut u64,
    error_rate: *mut f64,
) -> aarray_status {
    // SAFETY: the header asks the caller for a variable.
    let (capacity, error_rate) = unsafe { (Aliased::new(capacity), Aliased::new(error_rate)) };
    ask(bloom, error_rate, |bloom| {
        capacity.writer()?(bloom.0.capacity().unwrap_or_default());
        Ok(bloom.0.error_rate().unwrap_or_default())
    })
}

/// Makes a filter with this Parquet bitset, a multiple of 32 bytes with no
/// header. Linear in the bytes.
///
/// Example: `uint8_t bitset[32] = {0}; aarray_bloom_from_bytes(bitset, 32, &bloom);`
#[unsafe(no_mangle)]
pub unsafe extern "C" fn aarray_bloom_from_bytes(
    bytes: *const u8,
    length: usize,
    bloom: *mut *mut aarray_bloom,
) -> aarray_status {
    // SAFETY: the header asks the caller for a variable.
    let bloom = unsafe { Aliased::new(bloom) };
    make(bloom, || {
        // SAFETY: the header asks the caller for a buffer of that length.
        let bitset = unsafe { call::bytes(bytes.cast(), length) }?;
        Ok(aarray_bloom(Bloom::from_bytes(bitset)?))
    })
}

/// Gives the length of the bitset.
///
/// Example: `aarray_bloom_byte_length(bloom, &count);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_bloom_byte_length(
    bloom: Option<&aarray_bloom>,
    length: Option<&mut MaybeUninit<usize>>,
) -> aarray_status {
    ask(bloom, length, |bloom| Ok(bloom.0.byte_length()))
}

/// Writes exactly Parquet's bitset, with no header. `capacity` must be at least
/// its length. Linear in the size.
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
        // SAFETY: the header asks the caller for a buffer of that length.
        let write = unsafe { buffer::output(bytes, capacity) }?;
        if capacity < bloom.byte_length() {
            return Err(aarray_status::AarrayBufferTooSmall);
        }
        write(bloom.bytes());
        Ok(())
    })
}

/// Adds a key. Once this returns, every caller finds it.
///
/// Example: `aarray_bloom_insert(bloom, "alice", 5);`
#[unsafe(no_mangle)]
pub unsafe extern "C" fn aarray_bloom_insert(
    bloom: Option<&aarray_bloom>,
    key: *const c_void,
    length: usize,
) -> aarray_status {
    guard(|| {
        // SAFETY: the header asks the caller for a buffer of that length.
        let key = unsafe { bytes(key, length) }?;
        required(bloom)?.0.insert(key);
        Ok(())
    })
}

/// Adds a key, and gives whether it was new. Of callers that race with one key, at
/// most one gets true. A new key gets false at the rate of false positives.
///
/// Example: `aarray_bloom_insert_new(bloom, "alice", 5, &flag);`
#[unsafe(no_mangle)]
pub unsafe extern "C" fn aarray_bloom_insert_new(
    bloom: Option<&aarray_bloom>,
    key: *const c_void,
    length: usize,
    is_new: *mut bool,
) -> aarray_status {
    // SAFETY: the header asks the caller for a variable.
    let is_new = unsafe { Aliased::new(is_new) };
    ask(bloom, is_new, |bloom| {
        // SAFETY: the header asks the caller for a buffer of that length.
        let key = unsafe { bytes(key, length) }?;
        Ok(bloom.0.insert_new(key))
    })
}

/// Gives whether a key may have been added. False is certain.
///
/// Example: `aarray_bloom_contains(bloom, "alice", 5, &flag);`
#[unsafe(no_mangle)]
pub unsafe extern "C" fn aarray_bloom_contains(
    bloom: Option<&aarray_bloom>,
    key: *const c_void,
    length: usize,
    found: *mut bool,
) -> aarray_status {
    // SAFETY: the header asks the caller for a variable.
    let found = unsafe { Aliased::new(found) };
    ask(bloom, found, |bloom| {
        // SAFETY: the header asks the caller for a buffer of that length.
        let key = unsafe { bytes(key, length) }?;
        Ok(bloom.0.contains(key))
    })
}

/// Adds each key, or none if one is null.
///
/// Example: `aarray_key keys[] = {{"bob", 3}, {"eve", 3}}; aarray_bloom_insert_all(bloom, keys, 2);`
#[unsafe(no_mangle)]
pub unsafe extern "C" fn aarray_bloom_insert_all(
    bloom: Option<&aarray_bloom>,
    keys: *const aarray_key,
    count: usize,
) -> aarray_status {
    guard(|| {
        // SAFETY: the header asks the caller for buffers of those lengths.
        let keys = unsafe { all_keys(keys, count) }?;
        required(bloom)?.0.insert_all(keys);
        Ok(())
    })
}

/// Gives whether each key may have been added.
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
        // SAFETY: the header asks the caller for buffers of those lengths.
        let (keys, write) = unsafe { (all_keys(keys, count)?, buffer::output(found, count)?) };
        write(required(bloom)?.0.contains_each(keys).into_iter());
        Ok(())
    })
}

/// Adds the keys of `source`, which must have the same parameters or, if either
/// was made from bytes, the same length. Linear in the size.
///
/// Example: `aarray_bloom_merge(bloom, bloom);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_bloom_merge(
    bloom: Option<&aarray_bloom>,
    source: Option<&aarray_bloom>,
) -> aarray_status {
    guard(|| Ok(required(bloom)?.0.merge(&required(source)?.0)?))
}

/// Forgets every key. One that is added meanwhile may be forgotten too. Linear
/// in the size.
///
/// Example: `aarray_bloom_clear(bloom);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_bloom_clear(bloom: Option<&aarray_bloom>) -> aarray_status {
    guard(|| {
        required(bloom)?.0.clear();
        Ok(())
    })
}

/// Gives about how many different keys were added. Linear in the size.
///
/// Example: `aarray_bloom_estimate_count(bloom, &value);`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_bloom_estimate_count(
    bloom: Option<&aarray_bloom>,
    count: Option<&mut MaybeUninit<u64>>,
) -> aarray_status {
    ask(bloom, count, |bloom| Ok(bloom.0.estimate_count()))
}
