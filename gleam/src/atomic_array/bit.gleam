//// An array as `size × 64` bits, for bit sets and Bloom filters.
////
//// Bit `n` is bit `n % 64` of cell `n / 64`, counted from the least
//// significant. All 64 bits of a cell work on both targets.

import atomic_array.{type AtomicArray}

/// Reads a bit.
///
/// ```gleam
/// let array = atomic_array.new_unsigned(size: 2)
/// assert bit.get(array, 127) == Ok(False)
/// assert bit.get(array, 128) == Error(Nil)
/// ```
@external(erlang, "atomic_array_ffi", "get_bit")
@external(javascript, "./internal/javascript/engine.mjs", "get_bit")
pub fn get(in array: AtomicArray, at index: Int) -> Result(Bool, Nil)

/// Sets a bit to 1, and gives its old value. If several processes set one bit
/// at once, only one of them gets `False`.
///
/// ```gleam
/// let array = atomic_array.new_unsigned(size: 2)
/// assert bit.set(array, 63) == Ok(False)
/// assert bit.set(array, 63) == Ok(True)
/// ```
@external(erlang, "atomic_array_ffi", "set_bit")
@external(javascript, "./internal/javascript/engine.mjs", "set_bit")
pub fn set(in array: AtomicArray, at index: Int) -> Result(Bool, Nil)

/// Sets a bit to 0, and gives its old value.
///
/// ```gleam
/// let array = atomic_array.new_unsigned(size: 2)
/// let _ = bit.set(array, 5)
/// assert bit.clear(array, 5) == Ok(True)
/// ```
@external(erlang, "atomic_array_ffi", "clear_bit")
@external(javascript, "./internal/javascript/engine.mjs", "clear_bit")
pub fn clear(in array: AtomicArray, at index: Int) -> Result(Bool, Nil)

/// Flips a bit, and gives its old value.
///
/// ```gleam
/// let array = atomic_array.new_unsigned(size: 2)
/// assert bit.toggle(array, 65) == Ok(False)
/// assert atomic_array.to_list(array) == [0, 2]
/// ```
@external(erlang, "atomic_array_ffi", "toggle_bit")
@external(javascript, "./internal/javascript/engine.mjs", "toggle_bit")
pub fn toggle(in array: AtomicArray, at index: Int) -> Result(Bool, Nil)

/// Sets the bit at each index. If any index is out of bounds, no bit is set.
/// The time taken is linear in the length of the list.
///
/// ```gleam
/// let array = atomic_array.new_unsigned(size: 2)
/// assert bit.set_many(array, [0, 65]) == Ok(Nil)
/// assert bit.set_many(array, [1, 128]) == Error(Nil)
/// assert atomic_array.to_list(array) == [1, 2]
/// ```
@external(erlang, "atomic_array_ffi", "set_bits")
@external(javascript, "./internal/javascript/engine.mjs", "set_bits")
pub fn set_many(
  in array: AtomicArray,
  at indexes: List(Int),
) -> Result(Nil, Nil)

/// Reads the bit at each index. If any index is out of bounds, the result is an
/// error. The time taken is linear in the length of the list.
///
/// ```gleam
/// let array = atomic_array.new_unsigned(size: 2)
/// let _ = bit.set(array, 65)
/// assert bit.test_many(array, [0, 65]) == Ok([False, True])
/// ```
@external(erlang, "atomic_array_ffi", "test_bits")
@external(javascript, "./internal/javascript/engine.mjs", "test_bits")
pub fn test_many(
  in array: AtomicArray,
  at indexes: List(Int),
) -> Result(List(Bool), Nil)

/// The number of bits that are set. The time taken is linear in the size.
///
/// ```gleam
/// let array = atomic_array.new_unsigned(size: 2)
/// atomic_array.fill(array, -1)
/// assert bit.count_ones(array) == 128
/// ```
@external(erlang, "atomic_array_ffi", "count_ones")
@external(javascript, "./internal/javascript/engine.mjs", "count_ones")
pub fn count_ones(array: AtomicArray) -> Int
