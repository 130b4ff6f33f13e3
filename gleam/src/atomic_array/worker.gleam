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
@external(javascript, "./internal/typescript/handles.d.ts", "Shared")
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
@external(javascript, "./internal/javascript/workers.mjs", "share")
pub fn share(array: AtomicArray) -> Result(Shared, ShareError)

/// Gives the array in a value from `share`. The value is checked, so anything
/// that arrives may be passed.
///
/// ```gleam
/// let array = atomic_array.new_signed(size: 3)
/// let assert Ok(message) = worker.share(array)
/// assert worker.attach(message) == Ok(array)
/// ```
@external(erlang, "atomic_array_handle", "attach")
@external(javascript, "./internal/javascript/workers.mjs", "attach")
pub fn attach(message: Shared) -> Result(AtomicArray, ShareError)
