//// The workers, input and output that the examples need from their runtime. Your
//// own programs would use gleam_stdlib, gleam_erlang or gleam_javascript for these.

import atomic_array.{type AtomicArray}

/// Runs `job(array, worker)` for each worker from 0 to `count - 1`, all at once,
/// and then calls `next`. The workers are processes on Erlang and threads on
/// JavaScript. A thread cannot be sent a function, so `job` must be a public
/// function of the module named `module`.
@external(erlang, "system_ffi", "in_parallel")
@external(javascript, "./javascript/system_ffi.mjs", "in_parallel")
pub fn in_parallel(
  count: Int,
  module: String,
  job: fn(AtomicArray, Int) -> Nil,
  array: AtomicArray,
  next: fn() -> Nil,
) -> Nil

/// The file named by the `FILE` environment variable.
@external(erlang, "system_ffi", "file")
@external(javascript, "./javascript/system_ffi.mjs", "file")
pub fn file() -> String

/// Reads `length` bytes of a file from `offset`, or fewer at the file's end.
@external(erlang, "system_ffi", "read")
@external(javascript, "./javascript/system_ffi.mjs", "read")
pub fn read(path: String, offset: Int, length: Int) -> BitArray

/// A clock in milliseconds, for timing a piece of work.
@external(erlang, "system_ffi", "milliseconds")
@external(javascript, "./javascript/system_ffi.mjs", "milliseconds")
pub fn milliseconds() -> Int

/// Writes a line to standard output.
@external(erlang, "system_ffi", "print")
@external(javascript, "./javascript/system_ffi.mjs", "print")
pub fn print(line: String) -> Nil

/// Writes a number in decimal.
@external(erlang, "erlang", "integer_to_binary")
@external(javascript, "./javascript/system_ffi.mjs", "digits")
pub fn digits(number: Int) -> String

/// Calls `step` with each number from 0 to `count - 1`, the last one first.
pub fn repeat(count: Int, step: fn(Int) -> anything) -> Nil {
  case count > 0 {
    False -> Nil
    True -> {
      step(count - 1)
      repeat(count - 1, step)
    }
  }
}
