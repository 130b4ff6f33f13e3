//// Exact 64-bit values, and the operations on one cell in terms of them.
////
//// An `Int` on JavaScript is exact only up to 2^53. A `Word` holds all 64 bits
//// on both targets. It has no sign of its own: the functions that need one take
//// a `Signedness`. Words can be compared with `==`.

import atomic_array.{
  type AtomicArray, type Signedness, type UpdateError, type WaitError,
  type WaitOutcome, Signed, Unsigned, UpdateOutOfBounds, UpdateRejected,
  add_code, and_code, max_code, min_code, or_code, subtract_code, xor_code,
}

/// 64 bits.
pub opaque type Word {
  Word(bits: Bits)
}

/// How one word stands to another.
pub type Ordering {
  Less
  Equal
  Greater
}

/// Why `compare_exchange` wrote nothing.
pub type CompareError {
  ComparisonOutOfBounds
  ComparisonFailed(actual: Word)
}

/// Why `add_within` added nothing.
pub type AddError {
  AddOutOfBounds
  OutOfRange(current: Word)
}

// Conversions

/// The word for an integer modulo 2^64.
///
/// ```gleam
/// assert word.to_halves(word.from_int(-1)) == #(0xffffffff, 0xffffffff)
/// ```
pub fn from_int(value: Int) -> Word {
  Word(bits_from_int(value))
}

/// The integer that a word stands for. On JavaScript one beyond 2^53 is
/// rounded.
///
/// ```gleam
/// assert word.to_int(word.from_int(-1), atomic_array.Signed) == -1
/// ```
pub fn to_int(word: Word, signedness: Signedness) -> Int {
  bits_to_int(word.bits, signedness)
}

/// The word with these halves, each reduced modulo 2^32.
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

/// Reads decimal digits, with an optional sign, modulo 2^64. Linear in the
/// text.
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

/// Arithmetic on words is slow, so up to 15 digits gather in `group`, which is
/// exact on both targets. `scale` is 10 to the power of their number.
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
      read_digits(bytes, at, append(so_far, group, scale), 0, 1, sign)
    <<_:bytes-size(at)>> -> Ok(append(so_far, group, scale))
    <<_:bytes-size(at), digit, _:bytes>> if digit >= 0x30 && digit <= 0x39 -> {
      let group = group * 10 + sign * { digit - 0x30 }
      read_digits(bytes, at + 1, so_far, group, scale * 10, sign)
    }
    _ -> Error(Nil)
  }
}

fn append(so_far: Word, group: Int, scale: Int) -> Word {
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

/// The sum, wrapping.
///
/// ```gleam
/// assert word.add(word.from_int(-1), word.from_int(3)) == word.from_int(2)
/// ```
pub fn add(left: Word, right: Word) -> Word {
  Word(bits_apply(left.bits, right.bits, add_code, Signed))
}

/// The difference, wrapping.
///
/// ```gleam
/// assert word.subtract(word.from_int(0), word.from_int(1)) == word.from_int(-1)
/// ```
pub fn subtract(left: Word, right: Word) -> Word {
  Word(bits_apply(left.bits, right.bits, subtract_code, Signed))
}

/// The product, wrapping.
///
/// ```gleam
/// assert word.multiply(word.from_int(-2), word.from_int(3)) == word.from_int(-6)
/// ```
pub fn multiply(left: Word, right: Word) -> Word {
  Word(bits_multiply(left.bits, right.bits))
}

/// The bits that are in both.
///
/// ```gleam
/// assert word.bitwise_and(word.from_int(6), word.from_int(3)) == word.from_int(2)
/// ```
pub fn bitwise_and(left: Word, right: Word) -> Word {
  Word(bits_apply(left.bits, right.bits, and_code, Signed))
}

/// The bits that are in either.
///
/// ```gleam
/// assert word.bitwise_or(word.from_int(6), word.from_int(3)) == word.from_int(7)
/// ```
pub fn bitwise_or(left: Word, right: Word) -> Word {
  Word(bits_apply(left.bits, right.bits, or_code, Signed))
}

/// The bits that are in exactly one.
///
/// ```gleam
/// assert word.bitwise_xor(word.from_int(6), word.from_int(3)) == word.from_int(5)
/// ```
pub fn bitwise_xor(left: Word, right: Word) -> Word {
  Word(bits_apply(left.bits, right.bits, xor_code, Signed))
}

/// Every bit flipped.
///
/// ```gleam
/// assert word.bitwise_not(word.from_int(0)) == word.from_int(-1)
/// ```
pub fn bitwise_not(word: Word) -> Word {
  bitwise_xor(word, from_int(-1))
}

/// Shifts towards the high end. 64 places or more give zero, and a negative
/// number shifts right, unsigned.
///
/// ```gleam
/// assert word.to_halves(word.shift_left(word.from_int(1), 63)) == #(0x80000000, 0)
/// ```
pub fn shift_left(word: Word, by places: Int) -> Word {
  Word(bits_shift(word.bits, places, Unsigned))
}

/// Shifts towards the low end, keeping the sign if `Signed`. A negative number
/// shifts left.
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

/// The exact form of `atomic_array.get`.
///
/// ```gleam
/// let assert Ok(array) = atomic_array.from_list([10, 20, 30], atomic_array.Signed)
/// assert word.get(array, 1) == Ok(word.from_int(20))
/// assert word.get(array, 3) == Error(Nil)
/// ```
pub fn get(in array: AtomicArray, at index: Int) -> Result(Word, Nil) {
  wrap(bits_get(array, index))
}

fn wrap(result: Result(Bits, error)) -> Result(Word, error) {
  case result {
    Ok(bits) -> Ok(Word(bits))
    Error(error) -> Error(error)
  }
}

fn discard(result: Result(Word, Nil)) -> Result(Nil, Nil) {
  case result {
    Ok(_) -> Ok(Nil)
    Error(Nil) -> Error(Nil)
  }
}

/// The exact form of `atomic_array.get_or`.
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

/// The exact form of `atomic_array.set`.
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
  discard(exchange(array, index, value))
}

/// The exact form of `atomic_array.add`. (`add` here is the sum of two words.)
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
  discard(fetch_add(array, index, amount))
}

/// The exact form of `atomic_array.subtract`.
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
  discard(fetch_subtract(array, index, amount))
}

/// The exact form of `atomic_array.add_get`.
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

/// The exact form of `atomic_array.exchange`.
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
  wrap(bits_exchange(array, index, value.bits))
}

/// The exact form of `atomic_array.compare_exchange`.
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

/// The exact form of `atomic_array.fetch_add`.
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
  wrap(bits_fetch(array, index, amount.bits, add_code))
}

/// The exact form of `atomic_array.fetch_subtract`.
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
  wrap(bits_fetch(array, index, amount.bits, subtract_code))
}

/// The exact form of `atomic_array.fetch_and`.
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
  wrap(bits_fetch(array, index, value.bits, and_code))
}

/// The exact form of `atomic_array.fetch_or`.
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
  wrap(bits_fetch(array, index, value.bits, or_code))
}

/// The exact form of `atomic_array.fetch_xor`.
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
  wrap(bits_fetch(array, index, value.bits, xor_code))
}

/// The exact form of `atomic_array.fetch_min`.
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
  wrap(bits_fetch(array, index, value.bits, min_code))
}

/// The exact form of `atomic_array.fetch_max`.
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
  wrap(bits_fetch(array, index, value.bits, max_code))
}

/// The exact form of `atomic_array.add_within`. The amount is read as signed,
/// and the bounds as the array's cells are.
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

/// The exact form of `atomic_array.update`.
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

/// The exact form of `atomic_array.try_update`.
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
  retry(array, index, bits_get(array, index), change)
}

fn retry(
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
            seen -> retry(array, index, seen, change)
          }
      }
  }
}

/// The exact form of `atomic_array.wait`.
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

/// The exact form of `atomic_array.wait_forever`.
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

/// The exact form of `atomic_array.wait_async`.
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

/// The exact form of `atomic_array.wait_forever_async`.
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

// The engines. An `Int` is exact on Erlang, so there the cell's operations are
// those of `atomic_array`. JavaScript's engine has forms that take bits.

/// An unsigned integer on Erlang, and a signed `BigInt` on JavaScript.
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

/// Gives the value that was found, which is `expected` on success.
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

/// The inner result is the new value or the current one.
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

/// The bits as an `Int`. On JavaScript only the waits may be given it.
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
