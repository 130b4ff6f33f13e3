//! The functions that the wasm modules import from JavaScript.

use wasm_bindgen::prelude::wasm_bindgen;

#[wasm_bindgen(raw_module = "./host.mjs")]
extern "C" {
    /// Tells JavaScript that the running `add_within` has refused its amount. The result
    /// cannot say so, because an export has one result and every 64-bit value is a valid one.
    pub fn refuse();
}

// The structures' imports bypass wasm-bindgen, whose shims would make a BigInt of each `u64`.
#[link(wasm_import_module = "./host.mjs")]
// SAFETY: these functions take and return only numbers, and touch no array.
unsafe extern "C" {
    /// Calls `page_hash` on the instance that has this thread's key page.
    pub safe fn hash_key(length: usize, seed: u64) -> u64;
    /// Calls `page_get` on the instance that has this thread's key page.
    pub safe fn get_cell(index: usize) -> u64;
    /// Calls `page_put` on the instance that has this thread's key page.
    pub safe fn put_cell(index: usize, bits: u64);

    /// Returns the microseconds since 1970. A user's fake clock can run any code, so call
    /// this only for an array that JavaScript cannot move meanwhile.
    pub safe fn wall_clock() -> f64;

    /// Returns the next argument of an export that takes any number of them.
    pub safe fn next() -> f64;
    /// Appends a result, for an export that has more than one.
    pub safe fn answer(number: f64);
}
