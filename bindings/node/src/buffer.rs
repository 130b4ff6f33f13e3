//! Memory that belongs to JavaScript.

use std::cell::UnsafeCell;
use std::ptr::NonNull;

use crate::convert::Argument;
use crate::napi::{Reference, Value};
use crate::throw;

/// A buffer that JavaScript lends to the addon for as long as its thread runs.
///
/// It must be a `SharedArrayBuffer`, which cannot be detached, shrunk or moved. The address can
/// therefore be kept, instead of being asked for in every call.
pub struct LentBuffer {
    bytes: NonNull<[u8]>,
    _owner: Reference,
}

impl LentBuffer {
    /// Borrows a `Uint8Array`, or throws a `TypeError` if it is not on a shared buffer.
    pub fn new(array: Value) -> Self {
        let Some((bytes, buffer)) = array.as_bytes() else {
            throw::expected("a Uint8Array on a SharedArrayBuffer");
        };
        // Node-API has no stable test for a shared buffer, and `instanceof` can be misled.
        // This method throws a `TypeError` for any other receiver.
        let env = array.env();
        let prototype = env.global().get(c"SharedArrayBuffer").get(c"prototype");
        let zero = env.integer(0);
        prototype.get(c"slice").call(buffer, [zero, zero]);
        let _owner = array.keep();
        Self { bytes, _owner }
    }

    pub fn length(&self) -> usize {
        self.bytes.len()
    }

    /// The `count` items that start `offset` bytes into the buffer. Throws unless they are aligned
    /// and inside the buffer.
    #[inline]
    pub fn items<T>(&self, offset: usize, count: usize) -> NonNull<[T]> {
        let room = self.length().checked_sub(offset);
        if room.is_none_or(|room| count > room / size_of::<T>()) {
            throw::error("an address is outside the connected buffer");
        }
        // SAFETY: the offset is inside the buffer or at its end, as just checked.
        let start = unsafe { self.bytes.cast::<u8>().add(offset) }.cast::<T>();
        if !start.is_aligned() {
            throw::error("an address is not aligned");
        }
        NonNull::slice_from_raw_parts(start, count)
    }
}

/// The bytes of a `Uint8Array` argument, with the methods of `js_sys::Uint8Array` that the shared
/// exports use. An export that takes one must not call JavaScript, which could detach the array.
#[repr(transparent)]
pub struct Uint8Array([UnsafeCell<u8>]);

impl Argument for &Uint8Array {
    fn from_value(value: Value) -> Self {
        let Some((bytes, _)) = value.as_bytes() else {
            throw::expected("a Uint8Array");
        };
        // SAFETY: the type has the layout of a slice of bytes, and allows them to change. The bytes
        // stay in place during the call, since it runs no JavaScript.
        unsafe { &*(bytes.as_ptr() as *const Uint8Array) }
    }
}

impl Uint8Array {
    pub fn length(&self) -> u32 {
        u32::try_from(self.0.len()).unwrap_or_else(|_| throw::error("a Uint8Array is too long"))
    }

    /// Overwrites the whole array with `source`.
    pub fn copy_from(&self, source: &[u8]) {
        let start = self.start_for_copy(source);
        // SAFETY: both sides have this length, and they do not overlap.
        unsafe { start.copy_from_nonoverlapping(source.as_ptr(), source.len()) };
    }

    /// Copies the whole array to `target`.
    pub fn copy_to(&self, target: &mut [u8]) {
        let start = self.start_for_copy(target);
        // SAFETY: both sides have this length, and they do not overlap.
        unsafe { start.copy_to_nonoverlapping(target.as_mut_ptr(), target.len()) };
    }

    /// The address of the bytes. Throws unless `other` is as long and lies elsewhere.
    fn start_for_copy(&self, other: &[u8]) -> *mut u8 {
        let start = UnsafeCell::raw_get(self.0.as_ptr());
        if self.0.len() != other.len() {
            throw::error("a Uint8Array does not match the cells that it is copied to or from");
        }
        if start.addr().abs_diff(other.as_ptr().addr()) < other.len() {
            throw::error("a Uint8Array overlaps the scratch page");
        }
        start
    }
}
