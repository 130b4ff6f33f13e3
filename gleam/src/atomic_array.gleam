//// Arrays of 64-bit integers that processes and threads can change at the same
//// time, for counters, metrics, rate limiters and bit sets.
////
//// ```gleam
//// let hits = atomic_array.new_unsigned(size: 16)
//// assert atomic_array.add(hits, 3, 1) == Ok(Nil)
//// assert atomic_array.get(hits, 3) == Ok(1)
//// ```
////
//// These rules hold on both targets:
////
//// - Cells start at zero, indexes start at zero, and the size never changes.
//// - Each operation on one cell is atomic. The operations are sequentially
////   consistent: all processes see them happen in the same order.
//// - Values wrap around. Adding 1 to the largest value gives the smallest, and
////   a value that does not fit is reduced modulo 2^64. Indexes and sizes never
////   wrap: one that is out of range is an error.
//// - An operation on many cells is atomic for each cell, but is not a snapshot.
////   Other processes may write between two of its cells.
//// - A call that returns an error has changed nothing.
//// - Functions take constant time unless they say otherwise.
////
//// On JavaScript a cell still holds all 64 bits, but an `Int` that is read from
//// it is rounded if it is beyond 2^53. `atomic_array/word` gives exact values.
//// If JavaScript code passes a number that is not whole, a function returns its
//// out-of-bounds error, or throws if it returns no `Result`.

/// A fixed number of 64-bit cells. Copies of this value, in any process, refer
/// to the same cells, which are freed when nothing refers to them.
@external(javascript, "./atomic_array/internal/typescript/handles.d.ts", "AtomicArray")
pub type AtomicArray

/// How the bits of a cell are read and compared.
pub type Signedness {
  /// From -2^63 to 2^63 - 1.
  Signed
  /// From 0 to 2^64 - 1.
  Unsigned
}

/// Which implementation runs the operations. Both give the same results, but
/// only `Native` has files.
pub type Engine {
  /// The Rust core: a NIF on Erlang, and WebAssembly on JavaScript.
  Native
  /// OTP's `atomics`, used on Erlang where the NIF cannot be loaded.
  Portable
}

/// Why an array could not be made.
pub type NewError {
  /// The size is below 1.
  InvalidSize(size: Int)
  /// The limit is 2^32 cells on Erlang and in a file, and 2^27 cells (1 GiB) in
  /// memory on JavaScript.
  SizeTooLarge(size: Int, limit: Int)
  /// The size is legal, but there is no memory for it.
  OutOfMemory(size: Int)
}

/// Why `compare_exchange` wrote nothing.
pub type CompareError {
  /// There is no cell at the index.
  ComparisonOutOfBounds
  /// The cell held `actual`, and not the expected value.
  ComparisonFailed(actual: Int)
}

/// Why `add_within` added nothing.
pub type AddError {
  /// There is no cell at the index.
  AddOutOfBounds
  /// The sum would have been outside the bounds. The cell holds `current`.
  OutOfRange(current: Int)
}

/// Why `try_update` wrote nothing.
pub type UpdateError(reason) {
  /// There is no cell at the index.
  UpdateOutOfBounds
  /// The callback returned this error.
  UpdateRejected(reason: reason)
}

/// How a wait ended.
pub type WaitOutcome {
  /// A call of `notify` or `notify_all` woke this waiter.
  Woken
  /// The cell did not hold the expected value, so there was no wait.
  NotEqual
  /// The timeout passed with no notify.
  TimedOut
}

/// Why a wait could not begin.
pub type WaitError {
  /// There is no cell at the index.
  WaitOutOfBounds
  /// This thread may not block, as a browser's main thread may not. Use
  /// `wait_async` there.
  CannotBlock
  /// The engine cannot wait now. The reason says what to do about it.
  WaitUnavailable(reason: String)
}

/// How `merge` combines two cells: by adding them, by a bitwise operation, or
/// by keeping the smaller or the larger.
pub type MergeOperation {
  Add
  And
  Or
  Xor
  Min
  Max
}

/// Why two arrays could not be merged.
pub type MergeError {
  /// The arrays have different sizes.
  SizeMismatch
  /// One array is signed and the other is unsigned.
  SignednessMismatch
}

/// The order of a cell's bytes in a bit array.
pub type ByteOrder {
  LittleEndian
  BigEndian
}

/// Why a bit array could not be made into an array.
pub type BitArrayError {
  /// The length is not a multiple of 8 bytes.
  PartialCell(bit_size: Int)
  /// The bit array is empty or too large, or there is no memory for the array.
  CannotCreate(NewError)
}

/// What the callback of `fold_until` returns, to go on to the next cell or to
/// stop.
pub type Step(accumulator) {
  Continue(accumulator)
  Stop(accumulator)
}

// The codes by which the engines' `fetch` and `merge` are told which operation
// to apply. They are the numbers of `Operation` in the Rust core.

@internal
pub const add_code: Int = 0

@internal
pub const subtract_code: Int = 1

@internal
pub const and_code: Int = 2

@internal
pub const or_code: Int = 3

@internal
pub const xor_code: Int = 4

@internal
pub const min_code: Int = 5

@internal
pub const max_code: Int = 6

// Making arrays

/// Makes an array of `size` cells, all zero. The time taken is at most linear
/// in the size.
///
/// ```gleam
/// let assert Ok(array) = atomic_array.new(2, atomic_array.Unsigned)
/// assert atomic_array.to_list(array) == [0, 0]
/// assert atomic_array.new(0, atomic_array.Signed)
///   == Error(atomic_array.InvalidSize(0))
/// ```
@external(erlang, "atomic_array_ffi", "new")
@external(javascript, "./atomic_array/internal/javascript/engine.mjs", "create")
pub fn new(
  size size: Int,
  signedness signedness: Signedness,
) -> Result(AtomicArray, NewError)

/// Makes a signed array of zeros, with no `Result` to unwrap. A size below 1
/// gives an array of one cell. The time taken is at most linear in the size.
///
/// If the size is too large, or there is no memory, this raises an exception
/// with the text of `describe_new_error`: `{atomic_array, Text}` on Erlang, and
/// a `RangeError` on JavaScript. Use `new` to handle those cases.
///
/// ```gleam
/// let array = atomic_array.new_signed(size: 2)
/// assert atomic_array.to_list(array) == [0, 0]
/// ```
pub fn new_signed(size size: Int) -> AtomicArray {
  new_or_raise(at_least_one(size), Signed, describe_new_error)
}

/// Makes an unsigned array of zeros, with no `Result` to unwrap. It treats a
/// bad size as `new_signed` does.
///
/// ```gleam
/// let array = atomic_array.new_unsigned(size: 0)
/// assert atomic_array.size(array) == 1
/// ```
pub fn new_unsigned(size size: Int) -> AtomicArray {
  new_or_raise(at_least_one(size), Unsigned, describe_new_error)
}

fn at_least_one(size: Int) -> Int {
  case size < 1 {
    True -> 1
    False -> size
  }
}

@external(erlang, "atomic_array_ffi", "new_or_raise")
@external(javascript, "./atomic_array/internal/javascript/engine.mjs", "create_or_raise")
fn new_or_raise(
  size: Int,
  signedness: Signedness,
  describe: fn(NewError) -> String,
) -> AtomicArray

/// Describes why an array could not be made, for a log or an error message.
///
/// ```gleam
/// assert atomic_array.describe_new_error(atomic_array.InvalidSize(0))
///   == "invalid size 0: an array needs at least one cell"
/// ```
pub fn describe_new_error(error: NewError) -> String {
  case error {
    InvalidSize(size) ->
      "invalid size " <> decimal(size) <> ": an array needs at least one cell"
    SizeTooLarge(size, limit) ->
      "size "
      <> decimal(size)
      <> " is above the limit of "
      <> decimal(limit)
      <> " cells"
    OutOfMemory(size) ->
      "there is not enough memory for "
      <> decimal(size)
      <> " cells"
      <> memory_advice()
  }
}

/// The text to add to `OutOfMemory` when a JavaScript host refuses all wasm
/// memory, with the cause and the remedy. It is empty otherwise.
@external(javascript, "./atomic_array/internal/javascript/engine.mjs", "memory_advice")
fn memory_advice() -> String {
  ""
}

@external(erlang, "atomic_array_convert", "decimal")
@external(javascript, "./atomic_array/internal/javascript/engine.mjs", "decimal")
fn decimal(value: Int) -> String

/// Makes an array with one cell for each value. The time taken is linear in the
/// length of the list.
///
/// ```gleam
/// let assert Ok(array) = atomic_array.from_list([10, 20, 30], atomic_array.Signed)
/// assert atomic_array.get(array, 2) == Ok(30)
/// ```
@external(erlang, "atomic_array_ffi", "from_list")
@external(javascript, "./atomic_array/internal/javascript/engine.mjs", "from_list")
pub fn from_list(
  values: List(Int),
  signedness signedness: Signedness,
) -> Result(AtomicArray, NewError)

/// Makes an array with one cell for every 8 bytes. The time taken is linear in
/// the number of bytes.
///
/// ```gleam
/// let read = atomic_array.from_bit_array(_, atomic_array.Signed, atomic_array.BigEndian)
/// let assert Ok(array) = read(<<0, 0, 0, 0, 0, 0, 1, 2>>)
/// assert atomic_array.to_list(array) == [258]
/// assert read(<<1, 2, 3>>) == Error(atomic_array.PartialCell(bit_size: 24))
/// ```
@external(erlang, "atomic_array_ffi", "from_bit_array")
@external(javascript, "./atomic_array/internal/javascript/engine.mjs", "from_bit_array")
pub fn from_bit_array(
  bytes: BitArray,
  signedness signedness: Signedness,
  order order: ByteOrder,
) -> Result(AtomicArray, BitArrayError)

// Properties of an array, and of the engine

/// The number of cells.
///
/// ```gleam
/// let array = atomic_array.new_signed(size: 3)
/// assert atomic_array.size(array) == 3
/// ```
@external(erlang, "atomic_array_ffi", "size")
@external(javascript, "./atomic_array/internal/javascript/engine.mjs", "size")
pub fn size(array: AtomicArray) -> Int

/// How the array's cells are read and compared.
///
/// ```gleam
/// let array = atomic_array.new_signed(size: 3)
/// assert atomic_array.signedness(array) == atomic_array.Signed
/// ```
@external(erlang, "atomic_array_ffi", "signedness")
@external(javascript, "./atomic_array/internal/javascript/engine.mjs", "signedness")
pub fn signedness(array: AtomicArray) -> Signedness

/// Whether cells are changed by the processor's own atomic instructions, with
/// no hidden lock.
///
/// ```gleam
/// assert atomic_array.is_lock_free()
/// ```
@external(erlang, "atomic_array_ffi", "is_lock_free")
@external(javascript, "./atomic_array/internal/javascript/engine.mjs", "is_lock_free")
pub fn is_lock_free() -> Bool

/// Which engine is in use. JavaScript always has the native engine. Erlang has
/// it on the platforms for which the package ships a NIF, and the portable
/// engine elsewhere. To force one, set the environment variable
/// `ATOMIC_ARRAY_ENGINE` to `native` or `portable` before the VM starts.
///
/// ```gleam
/// assert atomic_array.engine() == atomic_array.Native
/// ```
@external(erlang, "atomic_array_ffi", "engine")
pub fn engine() -> Engine {
  Native
}

// One cell

/// Reads a cell. An index that is out of bounds is an error.
///
/// ```gleam
/// let assert Ok(array) = atomic_array.from_list([10, 20, 30], atomic_array.Signed)
/// assert atomic_array.get(array, 1) == Ok(20)
/// assert atomic_array.get(array, 3) == Error(Nil)
/// ```
@external(erlang, "atomic_array_ffi", "get")
@external(javascript, "./atomic_array/internal/javascript/engine.mjs", "get")
pub fn get(array: AtomicArray, index: Int) -> Result(Int, Nil)

/// Reads a cell, or gives `default` if the index is out of bounds. This is the
/// fastest read, because it builds no `Result`.
///
/// ```gleam
/// let assert Ok(array) = atomic_array.from_list([10, 20, 30], atomic_array.Signed)
/// assert atomic_array.get_or(array, 1, -1) == 20
/// assert atomic_array.get_or(array, 3, -1) == -1
/// ```
@external(erlang, "atomic_array_ffi", "get_or")
@external(javascript, "./atomic_array/internal/javascript/engine.mjs", "get_or")
pub fn get_or(in array: AtomicArray, at index: Int, default default: Int) -> Int

/// Writes a cell.
///
/// ```gleam
/// let array = atomic_array.new_signed(size: 3)
/// assert atomic_array.set(array, 0, 7) == Ok(Nil)
/// assert atomic_array.set(array, -1, 7) == Error(Nil)
/// ```
@external(erlang, "atomic_array_ffi", "set")
@external(javascript, "./atomic_array/internal/javascript/engine.mjs", "set")
pub fn set(array: AtomicArray, index: Int, value: Int) -> Result(Nil, Nil)

/// Adds to a cell. The sum wraps around if it does not fit.
///
/// ```gleam
/// let assert Ok(array) = atomic_array.from_list([10, 20, 30], atomic_array.Signed)
/// assert atomic_array.add(array, 0, 5) == Ok(Nil)
/// assert atomic_array.get(array, 0) == Ok(15)
/// ```
@external(erlang, "atomic_array_ffi", "add")
@external(javascript, "./atomic_array/internal/javascript/engine.mjs", "add")
pub fn add(array: AtomicArray, index: Int, amount: Int) -> Result(Nil, Nil)

/// Subtracts from a cell. The difference wraps around if it does not fit.
///
/// ```gleam
/// let assert Ok(array) = atomic_array.from_list([10, 20, 30], atomic_array.Signed)
/// assert atomic_array.subtract(array, 0, 15) == Ok(Nil)
/// assert atomic_array.get(array, 0) == Ok(-5)
/// ```
@external(erlang, "atomic_array_ffi", "subtract")
@external(javascript, "./atomic_array/internal/javascript/engine.mjs", "subtract")
pub fn subtract(
  in array: AtomicArray,
  at index: Int,
  amount amount: Int,
) -> Result(Nil, Nil)

/// Adds to a cell, and gives the new value. The sum wraps around if it does not
/// fit.
///
/// ```gleam
/// let assert Ok(array) = atomic_array.from_list([10, 20, 30], atomic_array.Signed)
/// assert atomic_array.add_get(array, 0, 5) == Ok(15)
/// ```
@external(erlang, "atomic_array_ffi", "add_get")
@external(javascript, "./atomic_array/internal/javascript/engine.mjs", "add_get")
pub fn add_get(
  in array: AtomicArray,
  at index: Int,
  amount amount: Int,
) -> Result(Int, Nil)

/// Writes a cell and gives the old value.
///
/// ```gleam
/// let assert Ok(array) = atomic_array.from_list([10, 20, 30], atomic_array.Signed)
/// assert atomic_array.exchange(in: array, at: 0, replace_with: 7) == Ok(10)
/// ```
@external(erlang, "atomic_array_ffi", "exchange")
@external(javascript, "./atomic_array/internal/javascript/engine.mjs", "exchange")
pub fn exchange(
  in array: AtomicArray,
  at index: Int,
  replace_with value: Int,
) -> Result(Int, Nil)

/// Writes a cell only if it holds `expected`. Otherwise the error has the value
/// that the cell does hold. All 64 bits are compared, on JavaScript too.
///
/// ```gleam
/// let assert Ok(array) = atomic_array.from_list([10, 20, 30], atomic_array.Signed)
/// assert atomic_array.compare_exchange(array, 0, 10, 7) == Ok(Nil)
/// assert atomic_array.compare_exchange(array, 0, 10, 8)
///   == Error(atomic_array.ComparisonFailed(actual: 7))
/// ```
@external(erlang, "atomic_array_ffi", "compare_exchange")
@external(javascript, "./atomic_array/internal/javascript/engine.mjs", "compare_exchange")
pub fn compare_exchange(
  in array: AtomicArray,
  at index: Int,
  expect expected: Int,
  replace_with value: Int,
) -> Result(Nil, CompareError)

/// Adds to a cell, and gives the old value. The sum wraps around if it does not
/// fit.
///
/// ```gleam
/// let assert Ok(array) = atomic_array.from_list([10, 20, 30], atomic_array.Signed)
/// assert atomic_array.fetch_add(array, 0, 5) == Ok(10)
/// assert atomic_array.get(array, 0) == Ok(15)
/// ```
pub fn fetch_add(
  in array: AtomicArray,
  at index: Int,
  amount amount: Int,
) -> Result(Int, Nil) {
  fetch(array, index, amount, add_code)
}

/// Subtracts from a cell, and gives the old value. The difference wraps around
/// if it does not fit.
///
/// ```gleam
/// let assert Ok(array) = atomic_array.from_list([10, 20, 30], atomic_array.Signed)
/// assert atomic_array.fetch_subtract(array, 0, 15) == Ok(10)
/// assert atomic_array.get(array, 0) == Ok(-5)
/// ```
pub fn fetch_subtract(
  in array: AtomicArray,
  at index: Int,
  amount amount: Int,
) -> Result(Int, Nil) {
  fetch(array, index, amount, subtract_code)
}

/// Keeps the bits of a cell that are also in `value`, and gives the old value.
///
/// ```gleam
/// let assert Ok(array) = atomic_array.from_list([10, 20, 30], atomic_array.Signed)
/// assert atomic_array.fetch_and(array, 0, 6) == Ok(10)
/// assert atomic_array.get(array, 0) == Ok(2)
/// ```
pub fn fetch_and(
  in array: AtomicArray,
  at index: Int,
  value value: Int,
) -> Result(Int, Nil) {
  fetch(array, index, value, and_code)
}

/// Sets the bits of `value` in a cell, and gives the old value.
///
/// ```gleam
/// let assert Ok(array) = atomic_array.from_list([10, 20, 30], atomic_array.Signed)
/// assert atomic_array.fetch_or(array, 0, 5) == Ok(10)
/// assert atomic_array.get(array, 0) == Ok(15)
/// ```
pub fn fetch_or(
  in array: AtomicArray,
  at index: Int,
  value value: Int,
) -> Result(Int, Nil) {
  fetch(array, index, value, or_code)
}

/// Flips the bits of `value` in a cell, and gives the old value.
///
/// ```gleam
/// let assert Ok(array) = atomic_array.from_list([10, 20, 30], atomic_array.Signed)
/// assert atomic_array.fetch_xor(array, 0, 3) == Ok(10)
/// assert atomic_array.get(array, 0) == Ok(9)
/// ```
pub fn fetch_xor(
  in array: AtomicArray,
  at index: Int,
  value value: Int,
) -> Result(Int, Nil) {
  fetch(array, index, value, xor_code)
}

/// Lowers a cell to `value` if that is smaller, and gives the old value.
///
/// ```gleam
/// let assert Ok(array) = atomic_array.from_list([10, 20, 30], atomic_array.Signed)
/// assert atomic_array.fetch_min(array, 0, -1) == Ok(10)
/// assert atomic_array.get(array, 0) == Ok(-1)
/// ```
pub fn fetch_min(
  in array: AtomicArray,
  at index: Int,
  value value: Int,
) -> Result(Int, Nil) {
  fetch(array, index, value, min_code)
}

/// Raises a cell to `value` if that is larger, and gives the old value.
///
/// ```gleam
/// let assert Ok(array) = atomic_array.from_list([10, 20, 30], atomic_array.Signed)
/// assert atomic_array.fetch_max(array, 0, 99) == Ok(10)
/// assert atomic_array.get(array, 0) == Ok(99)
/// ```
pub fn fetch_max(
  in array: AtomicArray,
  at index: Int,
  value value: Int,
) -> Result(Int, Nil) {
  fetch(array, index, value, max_code)
}

@external(erlang, "atomic_array_ffi", "fetch")
@external(javascript, "./atomic_array/internal/javascript/engine.mjs", "fetch")
fn fetch(
  array: AtomicArray,
  index: Int,
  value: Int,
  operation: Int,
) -> Result(Int, Nil)

/// Adds to a cell only if the sum is from `minimum` to `maximum`, both
/// included, and gives the new value. Use it for a stock that must not go below
/// zero, or a count that must not pass a cap.
///
/// Nothing wraps here. The amount and the bounds are taken at their full value,
/// and a sum that does not fit the cell is out of range.
///
/// ```gleam
/// let assert Ok(array) = atomic_array.from_list([10, 20, 30], atomic_array.Signed)
/// assert atomic_array.add_within(array, 0, -8, 0, 50) == Ok(2)
/// assert atomic_array.add_within(array, 0, -8, 0, 50)
///   == Error(atomic_array.OutOfRange(current: 2))
/// ```
@external(erlang, "atomic_array_ffi", "add_within")
@external(javascript, "./atomic_array/internal/javascript/engine.mjs", "add_within")
pub fn add_within(
  in array: AtomicArray,
  at index: Int,
  amount amount: Int,
  minimum minimum: Int,
  maximum maximum: Int,
) -> Result(Int, AddError)

/// Passes a cell's value to `change`, writes the result, and gives the new
/// value, as one atomic step. If another process writes the cell in the
/// meantime, `change` is called again with the newer value, so it should have
/// no side effects.
///
/// ```gleam
/// let assert Ok(array) = atomic_array.from_list([10, 20, 30], atomic_array.Signed)
/// assert atomic_array.update(array, 1, fn(n) { n * 2 }) == Ok(40)
/// ```
@external(erlang, "atomic_array_update", "update")
pub fn update(
  in array: AtomicArray,
  at index: Int,
  with change: fn(Int) -> Int,
) -> Result(Int, Nil) {
  case try_update(array, index, fn(old) { Ok(change(old)) }) {
    Ok(new) -> Ok(new)
    Error(_) -> Error(Nil)
  }
}

/// Updates a cell as `update` does, except that `change` may refuse. If it
/// returns an error, the cell is left alone and the error comes back inside
/// `UpdateRejected`.
///
/// ```gleam
/// let assert Ok(array) = atomic_array.from_list([10, 20, 30], atomic_array.Signed)
/// let result = {
///   use stock <- atomic_array.try_update(array, 0)
///   case stock >= 15 {
///     True -> Ok(stock - 15)
///     False -> Error("too few")
///   }
/// }
/// assert result == Error(atomic_array.UpdateRejected("too few"))
/// ```
@external(erlang, "atomic_array_update", "try_update")
@external(javascript, "./atomic_array/internal/javascript/engine.mjs", "try_update")
pub fn try_update(
  in array: AtomicArray,
  at index: Int,
  with change: fn(Int) -> Result(Int, reason),
) -> Result(Int, UpdateError(reason))

// Waiting

/// If the cell holds `expected`, sleeps until `notify` is called on that cell
/// or the timeout passes. The comparison and going to sleep are one atomic
/// step, so a notify that follows a write is never missed. A write alone wakes
/// nobody, and there are no spurious wake-ups. A negative timeout counts as
/// zero.
///
/// On Erlang only the calling process sleeps. On JavaScript the whole thread
/// does, so use `wait_async` on a thread that serves requests.
///
/// Joining the waiters takes time logarithmic in their number, or linear for an
/// array in a file.
///
/// ```gleam
/// let array = atomic_array.new_signed(size: 3)
/// assert atomic_array.wait(array, 0, 0, 5) == Ok(atomic_array.TimedOut)
/// assert atomic_array.wait(array, 0, 1, 5) == Ok(atomic_array.NotEqual)
/// ```
@external(erlang, "atomic_array_wait", "wait")
@external(javascript, "./atomic_array/internal/javascript/engine.mjs", "wait")
pub fn wait(
  in array: AtomicArray,
  at index: Int,
  expect expected: Int,
  milliseconds milliseconds: Int,
) -> Result(WaitOutcome, WaitError)

/// Waits as `wait` does, but with no timeout.
///
/// ```gleam
/// let array = atomic_array.new_signed(size: 3)
/// assert atomic_array.wait_forever(array, 0, 1) == Ok(atomic_array.NotEqual)
/// ```
@external(erlang, "atomic_array_wait", "wait_forever")
pub fn wait_forever(
  in array: AtomicArray,
  at index: Int,
  expect expected: Int,
) -> Result(WaitOutcome, WaitError) {
  wait(array, index, expected, forever)
}

/// The timeout that stands for none on JavaScript: 2^53 - 1 milliseconds, which
/// is over 285,000 years.
const forever: Int = 9_007_199_254_740_991

/// Starts a wait as `wait` does, but returns at once. If the result is `Ok`,
/// `callback` is later called once with the outcome.
///
/// On Erlang the callback runs in a new, unlinked process. On JavaScript it
/// runs from the event loop, and the program stays alive until then.
///
/// ```gleam
/// let array = atomic_array.new_signed(size: 3)
/// let assert Ok(Nil) = {
///   use outcome <- atomic_array.wait_async(array, 0, 0, 60_000)
///   assert outcome == atomic_array.Woken
/// }
/// assert atomic_array.notify(array, 0, 1) == Ok(1)
/// ```
@external(erlang, "atomic_array_wait", "wait_async")
@external(javascript, "./atomic_array/internal/javascript/engine.mjs", "wait_async")
pub fn wait_async(
  in array: AtomicArray,
  at index: Int,
  expect expected: Int,
  milliseconds milliseconds: Int,
  then callback: fn(WaitOutcome) -> anything,
) -> Result(Nil, WaitError)

/// Waits as `wait_async` does, but with no timeout.
///
/// ```gleam
/// let array = atomic_array.new_signed(size: 3)
/// assert atomic_array.wait_forever_async(array, 0, 0, fn(_) { Nil }) == Ok(Nil)
/// assert atomic_array.notify_all(array, 0) == Ok(1)
/// ```
@external(erlang, "atomic_array_wait", "wait_forever_async")
pub fn wait_forever_async(
  in array: AtomicArray,
  at index: Int,
  expect expected: Int,
  then callback: fn(WaitOutcome) -> anything,
) -> Result(Nil, WaitError) {
  wait_async(array, index, expected, forever, callback)
}

/// Wakes up to `count` of the cell's waiters, oldest first, and gives how many
/// it woke. A negative count wakes none. The time taken is linear in the number
/// woken, or in the number of all waiters for an array in a file.
///
/// ```gleam
/// let array = atomic_array.new_signed(size: 3)
/// assert atomic_array.notify(array, 0, 5) == Ok(0)
/// assert atomic_array.notify(array, 3, 5) == Error(Nil)
/// ```
@external(erlang, "atomic_array_wait", "notify")
@external(javascript, "./atomic_array/internal/javascript/engine.mjs", "notify")
pub fn notify(
  in array: AtomicArray,
  at index: Int,
  count count: Int,
) -> Result(Int, Nil)

/// Wakes all of the cell's waiters, and gives how many it woke.
///
/// ```gleam
/// let array = atomic_array.new_signed(size: 3)
/// assert atomic_array.notify_all(array, 0) == Ok(0)
/// ```
pub fn notify_all(in array: AtomicArray, at index: Int) -> Result(Int, Nil) {
  notify(array, index, no_limit)
}

/// A count that covers all the cells of any array, and all the waiters on any
/// cell.
const no_limit: Int = 4_294_967_296

// Many cells

/// Reads every cell. The time taken is linear in the size.
///
/// ```gleam
/// let assert Ok(array) = atomic_array.from_list([10, 20, 30], atomic_array.Signed)
/// assert atomic_array.to_list(array) == [10, 20, 30]
/// ```
pub fn to_list(array: AtomicArray) -> List(Int) {
  window(array, 0, no_limit)
}

/// Reads up to `count` cells, starting at the index `start`.
@external(erlang, "atomic_array_ffi", "window")
@external(javascript, "./atomic_array/internal/javascript/engine.mjs", "window")
fn window(array: AtomicArray, start: Int, count: Int) -> List(Int)

/// Gives every cell as 8 bytes, in the given byte order. The time taken is
/// linear in the size.
///
/// ```gleam
/// let assert Ok(array) = atomic_array.from_list([258], atomic_array.Signed)
/// assert atomic_array.to_bit_array(array, atomic_array.LittleEndian)
///   == <<2, 1, 0, 0, 0, 0, 0, 0>>
/// ```
@external(erlang, "atomic_array_ffi", "to_bit_array")
@external(javascript, "./atomic_array/internal/javascript/engine.mjs", "to_bit_array")
pub fn to_bit_array(array: AtomicArray, order order: ByteOrder) -> BitArray

/// Writes `value` to every cell. The time taken is linear in the size.
///
/// ```gleam
/// let array = atomic_array.new_signed(size: 3)
/// atomic_array.fill(array, with: -1)
/// assert atomic_array.to_list(array) == [-1, -1, -1]
/// ```
@external(erlang, "atomic_array_ffi", "fill")
@external(javascript, "./atomic_array/internal/javascript/engine.mjs", "fill")
pub fn fill(array: AtomicArray, with value: Int) -> Nil

/// Folds over the cells in order, without building a list of them all. The time
/// taken is linear in the size.
///
/// The cells are read 1,024 at a time, so `combine` may not see a write that it
/// makes to a later cell.
///
/// ```gleam
/// let assert Ok(array) = atomic_array.from_list([10, 20, 30], atomic_array.Signed)
/// assert atomic_array.fold(array, 1, fn(product, n) { product * n }) == 6000
/// ```
pub fn fold(
  over array: AtomicArray,
  from initial: accumulator,
  with combine: fn(accumulator, Int) -> accumulator,
) -> accumulator {
  use accumulator, value <- fold_until(array, initial)
  Continue(combine(accumulator, value))
}

/// Folds over the cells as `fold` does, until `combine` returns `Stop`. The
/// time taken is linear in the number of cells visited.
///
/// ```gleam
/// let assert Ok(array) = atomic_array.from_list([10, 20, 30], atomic_array.Signed)
/// let first_above_15 = {
///   use none, n <- atomic_array.fold_until(array, 0)
///   case n > 15 {
///     True -> atomic_array.Stop(n)
///     False -> atomic_array.Continue(none)
///   }
/// }
/// assert first_above_15 == 20
/// ```
pub fn fold_until(
  over array: AtomicArray,
  from initial: accumulator,
  with combine: fn(accumulator, Int) -> Step(accumulator),
) -> accumulator {
  fold_from(array, 0, [], initial, combine)
}

const fold_chunk_size: Int = 1024

/// Folds over `values`, which have been read already, and then over the cells
/// from `next_index` on.
fn fold_from(
  array: AtomicArray,
  next_index: Int,
  values: List(Int),
  accumulator: accumulator,
  combine: fn(accumulator, Int) -> Step(accumulator),
) -> accumulator {
  case values {
    [value, ..rest] ->
      case combine(accumulator, value) {
        Continue(next) -> fold_from(array, next_index, rest, next, combine)
        Stop(last) -> last
      }
    [] ->
      case window(array, next_index, fold_chunk_size) {
        [] -> accumulator
        more ->
          fold_from(
            array,
            next_index + fold_chunk_size,
            more,
            accumulator,
            combine,
          )
      }
  }
}

/// The sum of all cells, which wraps around as a cell's value does. The time
/// taken is linear in the size.
///
/// ```gleam
/// let assert Ok(array) = atomic_array.from_list([10, 20, 30], atomic_array.Signed)
/// assert atomic_array.sum(array) == 60
/// ```
@external(erlang, "atomic_array_ffi", "sum")
@external(javascript, "./atomic_array/internal/javascript/engine.mjs", "sum")
pub fn sum(array: AtomicArray) -> Int

/// Reads the cell at each index. If any index is out of bounds, the result is
/// an error. The time taken is linear in the length of the list.
///
/// ```gleam
/// let assert Ok(array) = atomic_array.from_list([10, 20, 30], atomic_array.Signed)
/// assert atomic_array.get_many(array, [2, 0]) == Ok([30, 10])
/// assert atomic_array.get_many(array, [2, 3]) == Error(Nil)
/// ```
@external(erlang, "atomic_array_ffi", "get_many")
@external(javascript, "./atomic_array/internal/javascript/engine.mjs", "get_many")
pub fn get_many(
  in array: AtomicArray,
  at indexes: List(Int),
) -> Result(List(Int), Nil)

/// Takes pairs of an index and an amount, and adds each amount to its cell. If
/// any index is out of bounds, nothing is added. The time taken is linear in
/// the length of the list.
///
/// ```gleam
/// let array = atomic_array.new_signed(size: 3)
/// assert atomic_array.add_many(array, [#(0, 1), #(2, 5)]) == Ok(Nil)
/// assert atomic_array.add_many(array, [#(0, 1), #(3, 5)]) == Error(Nil)
/// assert atomic_array.to_list(array) == [1, 0, 5]
/// ```
@external(erlang, "atomic_array_ffi", "add_many")
@external(javascript, "./atomic_array/internal/javascript/engine.mjs", "add_many")
pub fn add_many(
  in array: AtomicArray,
  amounts amounts: List(#(Int, Int)),
) -> Result(Nil, Nil)

/// Sets every cell to zero, and gives the old values. No concurrent add is
/// lost: it is either in the list, or stays in its cell for the next drain. The
/// time taken is linear in the size.
///
/// ```gleam
/// let assert Ok(array) = atomic_array.from_list([10, 20, 30], atomic_array.Signed)
/// assert atomic_array.drain(array) == [10, 20, 30]
/// assert atomic_array.sum(array) == 0
/// ```
@external(erlang, "atomic_array_ffi", "drain")
@external(javascript, "./atomic_array/internal/javascript/engine.mjs", "drain")
pub fn drain(array: AtomicArray) -> List(Int)

/// Combines each cell of `array` with the cell at the same index of `source`,
/// and leaves the result in `array`. The two must have the same size and
/// signedness, and may be the same array. The time taken is linear in the size.
///
/// ```gleam
/// let assert Ok(array) = atomic_array.from_list([10, 20, 30], atomic_array.Signed)
/// let assert Ok(peaks) = atomic_array.from_list([0, 25, 0], atomic_array.Signed)
/// assert atomic_array.merge(array, peaks, atomic_array.Max) == Ok(Nil)
/// assert atomic_array.to_list(array) == [10, 25, 30]
/// ```
pub fn merge(
  into array: AtomicArray,
  from source: AtomicArray,
  with combine: MergeOperation,
) -> Result(Nil, MergeError) {
  merge_by_code(array, source, case combine {
    Add -> add_code
    And -> and_code
    Or -> or_code
    Xor -> xor_code
    Min -> min_code
    Max -> max_code
  })
}

@external(erlang, "atomic_array_ffi", "merge")
@external(javascript, "./atomic_array/internal/javascript/engine.mjs", "merge")
fn merge_by_code(
  array: AtomicArray,
  source: AtomicArray,
  operation: Int,
) -> Result(Nil, MergeError)
