//// Passing an array to a JavaScript worker.
////
//// `share` gives a plain JavaScript value. Send it with `postMessage` or as
//// `workerData`, alone or inside another value, and call `attach` on what
//// arrives. Both threads then use the same cells.
////
//// On Erlang an array can be sent to a process as it is. These functions work
//// there too, so that one program can serve both targets.

import atomic_array.{type AtomicArray}

/// An array in the form that crosses to another thread.
pub type Shared

/// Why an array could not cross.
pub type ShareError {
  /// The page is not cross-origin isolated. The reason names the two headers
  /// that it needs.
  NotIsolated(reason: String)
  /// The value did not come from `share`.
  InvalidMessage
}

/// Makes the value to send to a worker. It keeps the cells alive.
///
/// ```gleam
/// let array = atomic_array.new_signed(size: 3)
/// let assert Ok(_message) = worker.share(array)
/// ```
@external(erlang, "atomic_array_handle", "share")
pub fn share(array: AtomicArray) -> Result(Shared, ShareError) {
  js_share(array, NotIsolated)
}

@external(javascript, "./internal/javascript/engine.mjs", "share")
fn js_share(
  array: AtomicArray,
  not_isolated: fn(String) -> ShareError,
) -> Result(Shared, ShareError)

/// Gives the array in a value from `share`. The value is checked, so anything
/// that arrives may be passed.
///
/// ```gleam
/// let array = atomic_array.new_signed(size: 3)
/// let assert Ok(message) = worker.share(array)
/// assert worker.attach(message) == Ok(array)
/// ```
@external(erlang, "atomic_array_handle", "attach")
pub fn attach(message: Shared) -> Result(AtomicArray, ShareError) {
  js_attach(message, InvalidMessage)
}

@external(javascript, "./internal/javascript/engine.mjs", "attach")
fn js_attach(
  message: Shared,
  invalid: ShareError,
) -> Result(AtomicArray, ShareError)
