//// Passing an array to a JavaScript worker.
////
//// `share` gives a plain JavaScript value. Send it with `postMessage` or as
//// `workerData`, alone or inside another value, and call `attach` on what
//// arrives. Both threads then use the same cells.
////
//// On Erlang an array can be sent to a process as it is. These functions work
//// there too, so that one program can serve both targets.

import atomic_array.{type AtomicArray}

/// An array in a form that can be sent to another thread.
@external(javascript, "./internal/typescript/handles.d.ts", "Shared")
pub type Shared

/// Why an array could not be shared or attached.
pub type ShareError {
  /// The browser page is not cross-origin isolated, so it may not share memory.
  /// The reason names the two HTTP headers that the page must be served with.
  NotIsolated(reason: String)
  /// The value did not come from `share`, or came from another process.
  InvalidMessage
}

/// Makes the value to send to a worker. The cells stay alive as long as that
/// value does.
///
/// On JavaScript, sharing an array that is in a file keeps the file open until
/// the process ends. To avoid that, let each worker open the path itself.
///
/// ```gleam
/// let array = atomic_array.new_signed(size: 3)
/// let assert Ok(_message) = worker.share(array)
/// ```
@external(erlang, "atomic_array_handle", "share")
@external(javascript, "./internal/javascript/workers.mjs", "share")
pub fn share(array: AtomicArray) -> Result(Shared, ShareError)

/// Gives the array in a value from `share`. The value is checked, so it is safe
/// to pass whatever message arrives.
///
/// ```gleam
/// let array = atomic_array.new_signed(size: 3)
/// let assert Ok(message) = worker.share(array)
/// assert worker.attach(message) == Ok(array)
/// ```
@external(erlang, "atomic_array_handle", "attach")
@external(javascript, "./internal/javascript/workers.mjs", "attach")
pub fn attach(message: Shared) -> Result(AtomicArray, ShareError)
