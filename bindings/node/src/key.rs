//! Hashing a key that JavaScript passes to an export.
//!
//! This is the counterpart of the wasm adapter's module of the same name. JavaScript writes the
//! whole key to the key page, and also passes its first 16 bytes as four arguments. The addon
//! ignores those four. It can read the page directly, whereas each argument that it reads costs
//! a call into the runtime.

use crate::convert::Argument;
use crate::napi::Value;
use crate::structures::page;

/// An argument with four bytes of a key, which the addon does not read.
pub struct Part;

impl Argument for Part {
    #[inline]
    fn from_value(_: Value) -> Self {
        Self
    }
}

/// Hashes the key of `length` bytes that is in the key page.
#[inline]
pub fn hash(length: usize, _: [Part; 4], seed: u64) -> u64 {
    // SAFETY: in this adapter, `page_items` finds the key page and checks every access to it.
    unsafe { page::page_hash(length, seed) }
}
