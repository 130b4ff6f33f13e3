//! What the module needs from JavaScript.

use wasm_bindgen::prelude::wasm_bindgen;

#[wasm_bindgen(raw_module = "./host.mjs")]
extern "C" {
    /// Marks the result of the running call as the error of an `add_within`.
    /// An export has one result, and every 64-bit value is a valid one.
    fn refuse();
}

/// The value in either side of `outcome`, with an error marked as such.
#[inline]
pub fn either(outcome: Result<u64, u64>) -> u64 {
    outcome.unwrap_or_else(|current| {
        refuse();
        current
    })
}
