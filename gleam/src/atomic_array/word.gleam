//// Exact 64-bit values, and the operations on one cell in terms of them.
////
//// An `Int` on JavaScript is exact only up to 2^53. A `Word` holds all 64 bits
//// on both targets, so use this module for hashes, bit masks and other values
//// that may be larger. A word has no sign of its own: the functions that need
//// one take a `Signedness`. Words can be compared with `==`.

import atomic_array.{
  type AtomicArray, type Signedness, type UpdateError, type WaitError,
  type WaitOutcome, Signed, Unsigned, UpdateOutOfBounds, UpdateRejected,
  add_code, and_code, max_code, min_code, or_code, subtract_code, xor_code,
}

/// A 64-bit value that is exact on both targets.
pub opaque type Word {
  Word(bits: Bits)
}

/// Whether the first word of a comparison is less than, equal to or greater
/// than the second.
pub type Ordering {
  Less
  Equal
  Greater
}

/// Why `compare_exchange` wrote nothing.
pub type CompareError {
  /// There is no cell at the index.
  ComparisonOutOfBounds
  /// The cell held `actual`, and not the expected word.
  ComparisonFailed(actual: Word)
}

/// Why `add_within` added nothing.
pub type AddError {
  /// There is no cell at the index.
  AddOutOfBounds
  /// The sum would have been outside the bounds. The cell holds `current`.
  OutOfRange(current: Word)
}

// Conversions

/// The word for an integer, reduced modulo 2^64.
///
/// ```gleam
/// assert word.to_halves(word.from_int(-1)) == #(0xffffffff, 0xffffffff)
/// ```
pub fn from_int(value: Int) -> Word {
  Word(bits_from_int(value))
}

/// The integer that a word stands for. On JavaScript an integer beyond 2^53 is
/// rounded; `to_string` and `to_halves` are always exact.
///
/// ```gleam
/// assert word.to_int(word.from_int(-1), atomic_array.Signed) == -1
/// ```
pub fn to_int(word: Word, signedness: Signedness) -> Int {
  bits_to_int(word.bits, signedness)
}

/// The word with these high and low 32 bits. Each half is reduced modulo 2^32.
///
/// ```gleam
/// assert word.from_halves(high: 1, low: 2) == word.from_int(4_294_967_298)
/// ```
pub fn from_halves(high high: Int, low low: Int) -> Word {
  bitwise_or(shift_left(from_int(high), 32), low_half(from_int(low)))
}

/// The high and low halves, each from 0 to 2^32 - 1.
///
/// ```gleam
/// assert word.to_halves(word.from_int(4_294_967_298)) == #(1, 2)
/// ```
pub fn to_halves(word: Word) -> #(Int, Int) {
  let high = shift_right(word, 32, Unsigned)
  #(to_int(high, Unsigned), to_int(low_half(word), Unsigned))
}

fn low_half(word: Word) -> Word {
  bitwise_and(word, from_int(0xffffffff))
}

/// Parses decimal digits, with an optional sign. A number that does not fit is
/// reduced modulo 2^64.
///
/// ```gleam
/// assert word.from_string("18446744073709551615") == Ok(word.from_int(-1))
/// assert word.from_string("1.5") == Error(Nil)
/// ```
pub fn from_string(text: String) -> Result(Word, Nil) {
  let bytes = <<text:utf8>>
  case bytes {
    <<>> | <<"-">> | <<"+">> -> Error(Nil)
    <<"-", _:bytes>> -> read_digits(bytes, 1, from_int(0), 0, 1, -1)
    <<"+", _:bytes>> -> read_digits(bytes, 1, from_int(0), 0, 1, 1)
    _ -> read_digits(bytes, 0, from_int(0), 0, 1, 1)
  }
}

/// Parses the digits from the byte `at` on. Arithmetic on words is slow, so up
/// to 15 digits at a time are gathered in the `Int` `group`, which is exact on
/// both targets. `scale` is 10 to the power of the number of digits in `group`.
fn read_digits(
  bytes: BitArray,
  at: Int,
  so_far: Word,
  group: Int,
  scale: Int,
  sign: Int,
) -> Result(Word, Nil) {
  case bytes {
    _ if scale == 1_000_000_000_000_000 ->
      read_digits(bytes, at, append_digits(so_far, group, scale), 0, 1, sign)
    <<_:bytes-size(at)>> -> Ok(append_digits(so_far, group, scale))
    <<_:bytes-size(at), digit, _:bytes>> if digit >= 0x30 && digit <= 0x39 -> {
      let group = group * 10 + sign * { digit - 0x30 }
      read_digits(bytes, at + 1, so_far, group, scale * 10, sign)
    }
    _ -> Error(Nil)
  }
}

fn append_digits(so_far: Word, group: Int, scale: Int) -> Word {
  add(multiply(so_far, from_int(scale)), from_int(group))
}

/// The exact number that a word stands for, in decimal.
///
/// ```gleam
/// assert word.to_string(word.from_int(-1), atomic_array.Unsigned)
///   == "18446744073709551615"
/// ```
pub fn to_string(word: Word, signedness: Signedness) -> String {
  bits_to_string(word.bits, signedness)
}

// Arithmetic

/// The sum of two words, modulo 2^64. To add to a cell, use `add_to`.
///
/// ```gleam
/// assert word.add(word.from_int(-1), word.from_int(3)) == word.from_int(2)
/// ```
pub fn add(left: Word, right: Word) -> Word {
  Word(bits_apply(left.bits, right.bits, add_code, Signed))
}

/// The difference of two words, modulo 2^64.
///
/// ```gleam
/// assert word.subtract(word.from_int(0), word.from_int(1)) == word.from_int(-1)
/// ```
pub fn subtract(left: Word, right: Word) -> Word {
  Word(bits_apply(left.bits, right.bits, subtract_code, Signed))
}

/// The product of two words, modulo 2^64.
///
/// ```gleam
/// assert word.multiply(word.from_int(-2), word.from_int(3)) == word.from_int(-6)
/// ```
pub fn multiply(left: Word, right: Word) -> Word {
  Word(bits_multiply(left.bits, right.bits))
}

/// The bits that are set in both words.
///
/// ```gleam
/// assert word.bitwise_and(word.from_int(6), word.from_int(3)) == word.from_int(2)
/// ```
pub fn bitwise_and(left: Word, right: Word) -> Word {
  Word(bits_apply(left.bits, right.bits, and_code, Signed))
}

/// The bits that are set in either word.
///
/// ```gleam
/// assert word.bitwise_or(word.from_int(6), word.from_int(3)) == word.from_int(7)
/// ```
pub fn bitwise_or(left: Word, right: Word) -> Word {
  Word(bits_apply(left.bits, right.bits, or_code, Signed))
}

/// The bits that are set in exactly one of the two words.
///
/// ```gleam
/// assert word.bitwise_xor(word.from_int(6), word.from_int(3)) == word.from_int(5)
/// ```
pub fn bitwise_xor(left: Word, right: Word) -> Word {
  Word(bits_apply(left.bits, right.bits, xor_code, Signed))
}

/// The word with every bit flipped.
///
/// ```gleam
/// assert word.bitwise_not(word.from_int(0)) == word.from_int(-1)
/// ```
pub fn bitwise_not(word: Word) -> Word {
  bitwise_xor(word, from_int(-1))
}

/// Shifts the bits towards the high end. Shifting by 64 places or more gives
/// zero. A negative number of places shifts right, and fills with zeros.
///
/// ```gleam
/// assert word.to_halves(word.shift_left(word.from_int(1), 63)) == #(0x80000000, 0)
/// ```
pub fn shift_left(word: Word, by places: Int) -> Word {
  Word(bits_shift(word.bits, places, Unsigned))
}

/// Shifts the bits towards the low end. `Signed` fills with copies of the sign
/// bit, and `Unsigned` with zeros. A negative number of places shifts left.
///
/// ```gleam
/// assert word.shift_right(word.from_int(-8), 1, atomic_array.Signed)
///   == word.from_int(-4)
/// ```
pub fn shift_right(
  word: Word,
  by places: Int,
  signedness signedness: Signedness,
) -> Word {
  Word(bits_shift(word.bits, 0 - places, signedness))
}

/// Orders the numbers that two words stand for.
///
/// ```gleam
/// let #(a, b) = #(word.from_int(-1), word.from_int(1))
/// assert word.compare(a, b, atomic_array.Signed) == word.Less
/// assert word.compare(a, b, atomic_array.Unsigned) == word.Greater
/// ```
pub fn compare(left: Word, right: Word, signedness: Signedness) -> Ordering {
  case bits_apply(left.bits, right.bits, min_code, signedness) {
    _ if left == right -> Equal
    smaller if smaller == left.bits -> Less
    _ -> Greater
  }
}

// One cell

/// Reads all 64 bits of a cell.
///
/// ```gleam
/// let assert Ok(array) = atomic_array.from_list([10, 20, 30], atomic_array.Signed)
/// assert word.get(array, 1) == Ok(word.from_int(20))
/// assert word.get(array, 3) == Error(Nil)
/// ```
pub fn get(in array: AtomicArray, at index: Int) -> Result(Word, Nil) {
  to_word_result(bits_get(array, index))
}

fn to_word_result(result: Result(Bits, error)) -> Result(Word, error) {
  case result {
    Ok(bits) -> Ok(Word(bits))
    Error(error) -> Error(error)
  }
}

fn without_value(result: Result(Word, Nil)) -> Result(Nil, Nil) {
  case result {
    Ok(_) -> Ok(Nil)
    Error(Nil) -> Error(Nil)
  }
}

/// Reads a cell, or gives `default` if the index is out of bounds.
///
/// ```gleam
/// let assert Ok(array) = atomic_array.from_list([10, 20, 30], atomic_array.Signed)
/// assert word.get_or(array, 3, word.from_int(7)) == word.from_int(7)
/// ```
pub fn get_or(
  in array: AtomicArray,
  at index: Int,
  default default: Word,
) -> Word {
  case get(array, index) {
    Ok(value) -> value
    Error(Nil) -> default
  }
}

/// Writes a word to a cell.
///
/// ```gleam
/// let assert Ok(array) = atomic_array.from_list([10, 20, 30], atomic_array.Signed)
/// assert word.set(array, 0, word.from_halves(1, 0)) == Ok(Nil)
/// ```
pub fn set(
  in array: AtomicArray,
  at index: Int,
  to value: Word,
) -> Result(Nil, Nil) {
  without_value(exchange(array, index, value))
}

/// Adds a word to a cell. The sum wraps around if it does not fit.
///
/// ```gleam
/// let assert Ok(array) = atomic_array.from_list([10, 20, 30], atomic_array.Signed)
/// assert word.add_to(array, 0, word.from_int(5)) == Ok(Nil)
/// ```
pub fn add_to(
  in array: AtomicArray,
  at index: Int,
  amount amount: Word,
) -> Result(Nil, Nil) {
  without_value(fetch_add(array, index, amount))
}

/// Subtracts a word from a cell. The difference wraps around if it does not
/// fit.
///
/// ```gleam
/// let assert Ok(array) = atomic_array.from_list([10, 20, 30], atomic_array.Signed)
/// assert word.subtract_from(array, 0, word.from_int(5)) == Ok(Nil)
/// ```
pub fn subtract_from(
  in array: AtomicArray,
  at index: Int,
  amount amount: Word,
) -> Result(Nil, Nil) {
  without_value(fetch_subtract(array, index, amount))
}

/// Adds a word to a cell, and gives the new value.
///
/// ```gleam
/// let assert Ok(array) = atomic_array.from_list([10, 20, 30], atomic_array.Signed)
/// assert word.add_get(array, 0, word.from_int(5)) == Ok(word.from_int(15))
/// ```
pub fn add_get(
  in array: AtomicArray,
  at index: Int,
  amount amount: Word,
) -> Result(Word, Nil) {
  case fetch_add(array, index, amount) {
    Ok(old) -> Ok(add(old, amount))
    Error(Nil) -> Error(Nil)
  }
}

/// Writes a word to a cell, and gives the old value.
///
/// ```gleam
/// let assert Ok(array) = atomic_array.from_list([10, 20, 30], atomic_array.Signed)
/// assert word.exchange(array, 0, word.from_int(7)) == Ok(word.from_int(10))
/// ```
pub fn exchange(
  in array: AtomicArray,
  at index: Int,
  replace_with value: Word,
) -> Result(Word, Nil) {
  to_word_result(bits_exchange(array, index, value.bits))
}

/// Writes a cell only if it holds `expected`. Otherwise the error has the word
/// that the cell does hold.
///
/// ```gleam
/// let assert Ok(array) = atomic_array.from_list([10, 20, 30], atomic_array.Signed)
/// assert word.compare_exchange(array, 0, word.from_int(9), word.from_int(7))
///   == Error(word.ComparisonFailed(word.from_int(10)))
/// ```
pub fn compare_exchange(
  in array: AtomicArray,
  at index: Int,
  expect expected: Word,
  replace_with value: Word,
) -> Result(Nil, CompareError) {
  case bits_compare_exchange(array, index, expected.bits, value.bits) {
    Ok(found) if found == expected.bits -> Ok(Nil)
    Ok(found) -> Error(ComparisonFailed(Word(found)))
    Error(Nil) -> Error(ComparisonOutOfBounds)
  }
}

/// Adds a word to a cell, and gives the old value.
///
/// ```gleam
/// let assert Ok(array) = atomic_array.from_list([10, 20, 30], atomic_array.Signed)
/// assert word.fetch_add(array, 0, word.from_int(5)) == Ok(word.from_int(10))
/// ```
pub fn fetch_add(
  in array: AtomicArray,
  at index: Int,
  amount amount: Word,
) -> Result(Word, Nil) {
  to_word_result(bits_fetch(array, index, amount.bits, add_code))
}

/// Subtracts a word from a cell, and gives the old value.
///
/// ```gleam
/// let assert Ok(array) = atomic_array.from_list([10, 20, 30], atomic_array.Signed)
/// assert word.fetch_subtract(array, 0, word.from_int(15)) == Ok(word.from_int(10))
/// ```
pub fn fetch_subtract(
  in array: AtomicArray,
  at index: Int,
  amount amount: Word,
) -> Result(Word, Nil) {
  to_word_result(bits_fetch(array, index, amount.bits, subtract_code))
}

/// Keeps the bits of a cell that are also set in `value`, and gives the old
/// value.
///
/// ```gleam
/// let assert Ok(array) = atomic_array.from_list([10, 20, 30], atomic_array.Signed)
/// assert word.fetch_and(array, 0, word.from_int(6)) == Ok(word.from_int(10))
/// ```
pub fn fetch_and(
  in array: AtomicArray,
  at index: Int,
  value value: Word,
) -> Result(Word, Nil) {
  to_word_result(bits_fetch(array, index, value.bits, and_code))
}

/// Sets the bits of `value` in a cell, and gives the old value.
///
/// ```gleam
/// let assert Ok(array) = atomic_array.from_list([10, 20, 30], atomic_array.Signed)
/// assert word.fetch_or(array, 0, word.from_int(5)) == Ok(word.from_int(10))
/// ```
pub fn fetch_or(
  in array: AtomicArray,
  at index: Int,
  value value: Word,
) -> Result(Word, Nil) {
  to_word_result(bits_fetch(array, index, value.bits, or_code))
}

/// Flips the bits of `value` in a cell, and gives the old value.
///
/// ```gleam
/// let assert Ok(array) = atomic_array.from_list([10, 20, 30], atomic_array.Signed)
/// assert word.fetch_xor(array, 0, word.from_int(3)) == Ok(word.from_int(10))
/// ```
pub fn fetch_xor(
  in array: AtomicArray,
  at index: Int,
  value value: Word,
) -> Result(Word, Nil) {
  to_word_result(bits_fetch(array, index, value.bits, xor_code))
}

/// Lowers a cell to `value` if that is smaller, and gives the old value. The
/// array's signedness decides the comparison.
///
/// ```gleam
/// let assert Ok(array) = atomic_array.from_list([10, 20, 30], atomic_array.Signed)
/// assert word.fetch_min(array, 0, word.from_int(-1)) == Ok(word.from_int(10))
/// ```
pub fn fetch_min(
  in array: AtomicArray,
  at index: Int,
  value value: Word,
) -> Result(Word, Nil) {
  to_word_result(bits_fetch(array, index, value.bits, min_code))
}

/// Raises a cell to `value` if that is larger, and gives the old value. The
/// array's signedness decides the comparison.
///
/// ```gleam
/// let assert Ok(array) = atomic_array.from_list([10, 20, 30], atomic_array.Signed)
/// assert word.fetch_max(array, 0, word.from_int(99)) == Ok(word.from_int(10))
/// ```
pub fn fetch_max(
  in array: AtomicArray,
  at index: Int,
  value value: Word,
) -> Result(Word, Nil) {
  to_word_result(bits_fetch(array, index, value.bits, max_code))
}

/// Adds to a cell only if the sum is from `minimum` to `maximum`, both
/// included, and gives the new value. The amount is always read as signed, so
/// that it can be negative. The bounds are read with the array's signedness.
///
/// ```gleam
/// let assert Ok(array) = atomic_array.from_list([10, 20, 30], atomic_array.Signed)
/// let #(zero, fifty) = #(word.from_int(0), word.from_int(50))
/// assert word.add_within(array, 0, word.from_int(-11), zero, fifty)
///   == Error(word.OutOfRange(word.from_int(10)))
/// ```
pub fn add_within(
  in array: AtomicArray,
  at index: Int,
  amount amount: Word,
  minimum minimum: Word,
  maximum maximum: Word,
) -> Result(Word, AddError) {
  case bits_add_within(array, index, amount.bits, minimum.bits, maximum.bits) {
    Ok(Ok(new)) -> Ok(Word(new))
    Ok(Error(current)) -> Error(OutOfRange(Word(current)))
    Error(Nil) -> Error(AddOutOfBounds)
  }
}

/// Updates a cell as `atomic_array.update` does, but with exact words. `change`
/// may be called more than once.
///
/// ```gleam
/// let assert Ok(array) = atomic_array.from_list([10, 20, 30], atomic_array.Signed)
/// assert word.update(array, 0, word.shift_left(_, 1)) == Ok(word.from_int(20))
/// ```
pub fn update(
  in array: AtomicArray,
  at index: Int,
  with change: fn(Word) -> Word,
) -> Result(Word, Nil) {
  case try_update(array, index, fn(old) { Ok(change(old)) }) {
    Ok(new) -> Ok(new)
    Error(_) -> Error(Nil)
  }
}

/// Updates a cell as `atomic_array.try_update` does, but with exact words.
///
/// ```gleam
/// let assert Ok(array) = atomic_array.from_list([10, 20, 30], atomic_array.Signed)
/// assert word.try_update(array, 0, fn(_) { Error("no") })
///   == Error(atomic_array.UpdateRejected("no"))
/// ```
pub fn try_update(
  in array: AtomicArray,
  at index: Int,
  with change: fn(Word) -> Result(Word, reason),
) -> Result(Word, UpdateError(reason)) {
  update_loop(array, index, bits_get(array, index), change)
}

/// The compare-exchange loop of `try_update`. `seen` is the cell's latest known
/// value.
fn update_loop(
  array: AtomicArray,
  index: Int,
  seen: Result(Bits, Nil),
  change: fn(Word) -> Result(Word, reason),
) -> Result(Word, UpdateError(reason)) {
  case seen {
    Error(Nil) -> Error(UpdateOutOfBounds)
    Ok(old) ->
      case change(Word(old)) {
        Error(reason) -> Error(UpdateRejected(reason))
        Ok(new) ->
          case bits_compare_exchange(array, index, old, new.bits) {
            Ok(found) if found == old -> Ok(new)
            seen -> update_loop(array, index, seen, change)
          }
      }
  }
}

/// Waits as `atomic_array.wait` does, but for a cell that holds exactly this
/// word.
///
/// ```gleam
/// let assert Ok(array) = atomic_array.from_list([10, 20, 30], atomic_array.Signed)
/// assert word.wait(array, 0, word.from_int(10), 5) == Ok(atomic_array.TimedOut)
/// ```
pub fn wait(
  in array: AtomicArray,
  at index: Int,
  expect expected: Word,
  milliseconds milliseconds: Int,
) -> Result(WaitOutcome, WaitError) {
  atomic_array.wait(array, index, unrounded(expected.bits), milliseconds)
}

/// Waits as `atomic_array.wait_forever` does, but for a cell that holds exactly
/// this word.
///
/// ```gleam
/// let assert Ok(array) = atomic_array.from_list([10, 20, 30], atomic_array.Signed)
/// assert word.wait_forever(array, 0, word.from_int(9))
///   == Ok(atomic_array.NotEqual)
/// ```
pub fn wait_forever(
  in array: AtomicArray,
  at index: Int,
  expect expected: Word,
) -> Result(WaitOutcome, WaitError) {
  atomic_array.wait_forever(array, index, unrounded(expected.bits))
}

/// Waits as `atomic_array.wait_async` does, but for a cell that holds exactly
/// this word.
///
/// ```gleam
/// let assert Ok(array) = atomic_array.from_list([10, 20, 30], atomic_array.Signed)
/// assert word.wait_async(array, 0, word.from_int(10), 5, fn(_) { Nil }) == Ok(Nil)
/// ```
pub fn wait_async(
  in array: AtomicArray,
  at index: Int,
  expect expected: Word,
  milliseconds milliseconds: Int,
  then callback: fn(WaitOutcome) -> anything,
) -> Result(Nil, WaitError) {
  let expected = unrounded(expected.bits)
  atomic_array.wait_async(array, index, expected, milliseconds, callback)
}

/// Waits as `atomic_array.wait_forever_async` does, but for a cell that holds
/// exactly this word.
///
/// ```gleam
/// let assert Ok(array) = atomic_array.from_list([10, 20, 30], atomic_array.Signed)
/// assert word.wait_forever_async(array, 0, word.from_int(10), fn(_) { Nil })
///   == Ok(Nil)
/// assert atomic_array.notify_all(array, 0) == Ok(1)
/// ```
pub fn wait_forever_async(
  in array: AtomicArray,
  at index: Int,
  expect expected: Word,
  then callback: fn(WaitOutcome) -> anything,
) -> Result(Nil, WaitError) {
  let expected = unrounded(expected.bits)
  atomic_array.wait_forever_async(array, index, expected, callback)
}

// The engines. A function below that has both a JavaScript external and a body
// runs the body on Erlang. An `Int` is exact there, so the body can use the plain
// operations of `atomic_array`.

/// A word's bits: an unsigned integer on Erlang, and a signed `BigInt` on
/// JavaScript.
type Bits

@external(javascript, "./internal/javascript/engine.mjs", "exact_get")
fn bits_get(array: AtomicArray, index: Int) -> Result(Bits, Nil) {
  as_bits(atomic_array.get(array, index))
}

@external(javascript, "./internal/javascript/engine.mjs", "exact_exchange")
fn bits_exchange(
  array: AtomicArray,
  index: Int,
  value: Bits,
) -> Result(Bits, Nil) {
  as_bits(atomic_array.exchange(array, index, unrounded(value)))
}

@external(javascript, "./internal/javascript/engine.mjs", "exact_fetch")
fn bits_fetch(
  array: AtomicArray,
  index: Int,
  value: Bits,
  operation: Int,
) -> Result(Bits, Nil) {
  as_bits(erlang_fetch(array, index, value, operation))
}

@external(erlang, "atomic_array_ffi", "fetch")
fn erlang_fetch(
  array: AtomicArray,
  index: Int,
  value: Bits,
  operation: Int,
) -> Result(Int, Nil)

/// Gives the value that was in the cell, which is `expected` if it was
/// replaced.
@external(javascript, "./internal/javascript/engine.mjs", "exact_compare_exchange")
fn bits_compare_exchange(
  array: AtomicArray,
  index: Int,
  expected: Bits,
  value: Bits,
) -> Result(Bits, Nil) {
  let old = unrounded(expected)
  case atomic_array.compare_exchange(array, index, old, unrounded(value)) {
    Ok(Nil) -> Ok(expected)
    Error(atomic_array.ComparisonFailed(actual)) -> Ok(bits_from_int(actual))
    Error(atomic_array.ComparisonOutOfBounds) -> Error(Nil)
  }
}

/// The outer result is an error for a bad index. The inner result is `Ok` with
/// the new value, or `Error` with the current value if nothing was added.
@external(javascript, "./internal/javascript/engine.mjs", "exact_add_within")
fn bits_add_within(
  array: AtomicArray,
  index: Int,
  amount: Bits,
  minimum: Bits,
  maximum: Bits,
) -> Result(Result(Bits, Bits), Nil) {
  let signedness = atomic_array.signedness(array)
  let amount = bits_to_int(amount, Signed)
  let minimum = bits_to_int(minimum, signedness)
  let maximum = bits_to_int(maximum, signedness)
  case atomic_array.add_within(array, index, amount, minimum, maximum) {
    Ok(new) -> Ok(Ok(bits_from_int(new)))
    Error(atomic_array.OutOfRange(current)) -> Ok(Error(bits_from_int(current)))
    Error(atomic_array.AddOutOfBounds) -> Error(Nil)
  }
}

fn as_bits(result: Result(Int, Nil)) -> Result(Bits, Nil) {
  case result {
    Ok(value) -> Ok(bits_from_int(value))
    Error(Nil) -> Error(Nil)
  }
}

@external(erlang, "atomic_array_convert", "from_int")
@external(javascript, "./internal/javascript/engine.mjs", "from_int")
fn bits_from_int(value: Int) -> Bits

@external(erlang, "atomic_array_ffi", "word_multiply")
@external(javascript, "./internal/javascript/engine.mjs", "multiply")
fn bits_multiply(left: Bits, right: Bits) -> Bits

/// The bits, typed as an `Int`. On JavaScript the value is still a `BigInt`, so
/// there it may be passed only to the waits, which accept one.
@external(javascript, "./internal/javascript/engine.mjs", "unrounded")
fn unrounded(bits: Bits) -> Int {
  bits_to_int(bits, Unsigned)
}

@external(erlang, "atomic_array_convert", "to_int")
@external(javascript, "./internal/javascript/engine.mjs", "to_int")
fn bits_to_int(bits: Bits, signedness: Signedness) -> Int

@external(erlang, "atomic_array_convert", "to_string")
@external(javascript, "./internal/javascript/engine.mjs", "to_string")
fn bits_to_string(bits: Bits, signedness: Signedness) -> String

@external(erlang, "atomic_array_ffi", "word_apply")
@external(javascript, "./internal/javascript/engine.mjs", "apply")
fn bits_apply(
  left: Bits,
  right: Bits,
  operation: Int,
  signedness: Signedness,
) -> Bits

@external(erlang, "atomic_array_ffi", "word_shift")
@external(javascript, "./internal/javascript/engine.mjs", "shift")
fn bits_shift(bits: Bits, places: Int, signedness: Signedness) -> Bits
