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
//// - Each operation on one cell is atomic, and all of them fall in one order
////   that every process agrees on.
//// - Every value going in is reduced modulo 2^64. Indexes and sizes are not.
//// - A bulk operation is atomic cell by cell; it is not a snapshot.
//// - An error changes nothing.
//// - Functions take constant time unless they say otherwise.
////
//// On JavaScript an `Int` beyond 2^53 is rounded on the way out only;
//// `atomic_array/word` gives exact values. A number that is not whole gives the
//// function's out-of-bounds error there, or throws where it has none.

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

/// What runs the operations.
pub type Engine {
  /// The Rust core, as a NIF or as WebAssembly.
  Native
  /// OTP's `atomics`, used on Erlang where the NIF cannot be loaded.
  Portable
}

/// Why an array could not be made.
pub type NewError {
  /// The size is below 1.
  InvalidSize(size: Int)
  /// The limit is 2^32 cells on Erlang and 2^27 on JavaScript.
  SizeTooLarge(size: Int, limit: Int)
  /// The size is legal, but there is no memory for it.
  OutOfMemory(size: Int)
}

/// Why `compare_exchange` wrote nothing.
pub type CompareError {
  ComparisonOutOfBounds
  ComparisonFailed(actual: Int)
}

/// Why `add_within` added nothing.
pub type AddError {
  AddOutOfBounds
  OutOfRange(current: Int)
}

/// Why `try_update` wrote nothing.
pub type UpdateError(reason) {
  UpdateOutOfBounds
  UpdateRejected(reason: reason)
}

/// How a wait ended.
pub type WaitOutcome {
  /// A `notify` chose this waiter.
  Woken
  /// The cell did not hold the expected value, so there was no wait.
  NotEqual
  TimedOut
}

/// Why a wait could not begin.
pub type WaitError {
  WaitOutOfBounds
  /// This thread, such as a browser's main one, may not block. Use `wait_async`.
  CannotBlock
  /// The engine cannot wait now. The reason says what to do about it.
  WaitUnavailable(reason: String)
}

/// How `merge` combines two cells.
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
  SizeMismatch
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
  CannotCreate(NewError)
}

/// Whether `fold_until` goes on.
pub type Step(accumulator) {
  Continue(accumulator)
  Stop(accumulator)
}

// The codes by which the Rust core names its operations.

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

/// Makes an array of zeros. At most linear in the size.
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

/// Makes a signed array of zeros. A size below 1 gives size 1. At most linear
/// in the size.
///
/// Where `new` would give an error, this raises one with the words of
/// `describe_new_error`: `{atomic_array, Text}` on Erlang, and a `RangeError`
/// on JavaScript.
///
/// ```gleam
/// let array = atomic_array.new_signed(size: 2)
/// assert atomic_array.to_list(array) == [0, 0]
/// ```
pub fn new_signed(size size: Int) -> AtomicArray {
  new_or_raise(at_least_one(size), Signed, describe_new_error)
}

/// As `new_signed`, but unsigned.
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

/// Says in words why an array could not be made.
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

/// The cause and the remedy, where a JavaScript host gives no wasm memory at all.
@external(javascript, "./atomic_array/internal/javascript/engine.mjs", "memory_advice")
fn memory_advice() -> String {
  ""
}

@external(erlang, "atomic_array_convert", "decimal")
@external(javascript, "./atomic_array/internal/javascript/engine.mjs", "decimal")
fn decimal(value: Int) -> String

/// Makes an array of these values. Linear in the list.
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

/// Makes an array of one cell for every 8 bytes. Linear in the bytes.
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

// Facts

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

/// Which engine is in use. On Erlang, setting `ATOMIC_ARRAY_ENGINE` to `native`
/// or `portable` forces one. JavaScript always has the native one.
///
/// ```gleam
/// assert atomic_array.engine() == atomic_array.Native
/// ```
@external(erlang, "atomic_array_ffi", "engine")
pub fn engine() -> Engine {
  Native
}

// One cell

/// Reads a cell.
///
/// ```gleam
/// let assert Ok(array) = atomic_array.from_list([10, 20, 30], atomic_array.Signed)
/// assert atomic_array.get(array, 1) == Ok(20)
/// assert atomic_array.get(array, 3) == Error(Nil)
/// ```
@external(erlang, "atomic_array_ffi", "get")
@external(javascript, "./atomic_array/internal/javascript/engine.mjs", "get")
pub fn get(array: AtomicArray, index: Int) -> Result(Int, Nil)

/// Reads a cell, or gives `default` if there is none at `index`. It builds no
/// `Result`, which makes it the fastest read.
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

/// Adds to a cell, wrapping.
///
/// ```gleam
/// let assert Ok(array) = atomic_array.from_list([10, 20, 30], atomic_array.Signed)
/// assert atomic_array.add(array, 0, 5) == Ok(Nil)
/// assert atomic_array.get(array, 0) == Ok(15)
/// ```
@external(erlang, "atomic_array_ffi", "add")
@external(javascript, "./atomic_array/internal/javascript/engine.mjs", "add")
pub fn add(array: AtomicArray, index: Int, amount: Int) -> Result(Nil, Nil)

/// Subtracts from a cell, wrapping.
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

/// Adds to a cell, wrapping, and gives the new value.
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

/// Writes a cell if it holds `expected`, comparing all 64 bits.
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

/// Adds to a cell, wrapping, and gives the old value.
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

/// Subtracts from a cell, wrapping, and gives the old value.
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

/// Adds only if the true, unwrapped sum is from `minimum` to `maximum` and fits
/// the cell, and gives the new value. The three numbers are taken as they are,
/// not reduced.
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

/// Replaces a value with what `change` makes of it, and gives the new value.
/// `change` runs again whenever another process writes first, so it should have
/// no effects.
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

/// As `update`, but an error from `change` leaves the cell alone.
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

/// If the cell holds `expected`, sleeps until a `notify` or the timeout. A
/// write alone wakes nobody, and there are no spurious wake-ups. A negative
/// timeout counts as zero.
///
/// On Erlang only the calling process sleeps. Logarithmic in the waiters, or
/// linear for an array in a file.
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

/// As `wait`, with no timeout.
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

/// JavaScript takes a timeout of centuries as none.
const forever: Int = 9_007_199_254_740_991

/// Joins the cell's waiters and returns at once. Unless this gives an error,
/// `callback` later gets the outcome: in a new, unlinked process on Erlang, and
/// from the event loop on JavaScript, which stays alive until then.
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

/// As `wait_async`, with no timeout.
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

/// Wakes up to `count` of the cell's waiters, oldest first, and gives how many.
/// A negative count wakes none. Linear in those woken, or in all waiters for an
/// array in a file.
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

/// Wakes all of the cell's waiters and gives how many. Linear in them.
///
/// ```gleam
/// let array = atomic_array.new_signed(size: 3)
/// assert atomic_array.notify_all(array, 0) == Ok(0)
/// ```
pub fn notify_all(in array: AtomicArray, at index: Int) -> Result(Int, Nil) {
  notify(array, index, everything)
}

/// No fewer than the cells of any array, or the waiters on any cell.
const everything: Int = 4_294_967_296

// Many cells

/// Reads every cell. Linear in the size.
///
/// ```gleam
/// let assert Ok(array) = atomic_array.from_list([10, 20, 30], atomic_array.Signed)
/// assert atomic_array.to_list(array) == [10, 20, 30]
/// ```
pub fn to_list(array: AtomicArray) -> List(Int) {
  window(array, 0, everything)
}

@external(erlang, "atomic_array_ffi", "window")
@external(javascript, "./atomic_array/internal/javascript/engine.mjs", "window")
fn window(array: AtomicArray, start: Int, count: Int) -> List(Int)

/// Every cell as 8 bytes. Linear in the size.
///
/// ```gleam
/// let assert Ok(array) = atomic_array.from_list([258], atomic_array.Signed)
/// assert atomic_array.to_bit_array(array, atomic_array.LittleEndian)
///   == <<2, 1, 0, 0, 0, 0, 0, 0>>
/// ```
@external(erlang, "atomic_array_ffi", "to_bit_array")
@external(javascript, "./atomic_array/internal/javascript/engine.mjs", "to_bit_array")
pub fn to_bit_array(array: AtomicArray, order order: ByteOrder) -> BitArray

/// Writes `value` to every cell. Linear in the size.
///
/// ```gleam
/// let array = atomic_array.new_signed(size: 3)
/// atomic_array.fill(array, with: -1)
/// assert atomic_array.to_list(array) == [-1, -1, -1]
/// ```
@external(erlang, "atomic_array_ffi", "fill")
@external(javascript, "./atomic_array/internal/javascript/engine.mjs", "fill")
pub fn fill(array: AtomicArray, with value: Int) -> Nil

/// Folds over the cells in order. Linear in the size, in constant memory: cells
/// are read 1,024 at a time, ahead of `combine`.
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

/// As `fold`, but it ends at the first `Stop`. Linear in the cells visited.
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

const fold_window: Int = 1024

fn fold_from(
  array: AtomicArray,
  unread: Int,
  values: List(Int),
  accumulator: accumulator,
  combine: fn(accumulator, Int) -> Step(accumulator),
) -> accumulator {
  case values {
    [value, ..rest] ->
      case combine(accumulator, value) {
        Continue(next) -> fold_from(array, unread, rest, next, combine)
        Stop(last) -> last
      }
    [] ->
      case window(array, unread, fold_window) {
        [] -> accumulator
        more ->
          fold_from(array, unread + fold_window, more, accumulator, combine)
      }
  }
}

/// The sum of all cells, wrapping. Linear in the size.
///
/// ```gleam
/// let assert Ok(array) = atomic_array.from_list([10, 20, 30], atomic_array.Signed)
/// assert atomic_array.sum(array) == 60
/// ```
@external(erlang, "atomic_array_ffi", "sum")
@external(javascript, "./atomic_array/internal/javascript/engine.mjs", "sum")
pub fn sum(array: AtomicArray) -> Int

/// Reads the cells at `indexes`. Linear in the list.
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

/// Adds each amount to the cell at its index, or nothing if an index is out of
/// bounds. Linear in the list.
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

/// Swaps every cell with zero and gives the old values. A concurrent add is
/// either among them or stays in its cell. Linear in the size.
///
/// ```gleam
/// let assert Ok(array) = atomic_array.from_list([10, 20, 30], atomic_array.Signed)
/// assert atomic_array.drain(array) == [10, 20, 30]
/// assert atomic_array.sum(array) == 0
/// ```
@external(erlang, "atomic_array_ffi", "drain")
@external(javascript, "./atomic_array/internal/javascript/engine.mjs", "drain")
pub fn drain(array: AtomicArray) -> List(Int)

/// Combines each cell of `array` with the one at the same index of `source`,
/// which has the same size and signedness and may be `array` itself. Linear in
/// the size.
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
