//// A Bloom filter: a set of keys in a few bits each, which any number of
//// processes can add to at once.
////
//// ```gleam
//// let assert Ok(seen) = bloom.new(capacity: 1_000_000, error_rate: 0.01)
//// bloom.insert(seen, "alice")
//// assert bloom.contains(seen, "alice")
//// ```
////
//// It never misses a key that was inserted, but may find one that was not. It is
//// Parquet's split-block filter, with XXH64 and seed 0.
////
//// A key is its UTF-8 bytes. A bit array that is not whole bytes is padded with
//// zero bits. Calls are linear in the key.

import atomic_array.{type AtomicArray}
import atomic_array/structure.{type OpenError, type StructureError}

/// A view over an array. Copies of this value, in any process, are one filter.
@external(javascript, "./internal/typescript/handles.d.ts", "Bloom")
pub type Bloom

// Making and sharing

/// Makes a filter whose rate of false positives stays under `error_rate` until
/// it holds `capacity` keys. At most linear in the size.
///
/// ```gleam
/// let assert Ok(_) = bloom.new(capacity: 1000, error_rate: 0.01)
/// assert bloom.new(capacity: 1000, error_rate: 0.0)
///   == Error(structure.InvalidParameter(structure.ErrorRate))
/// ```
@external(erlang, "atomic_array_structures", "bloom_new")
@external(javascript, "./internal/javascript/structures.mjs", "bloom_new")
pub fn new(
  capacity capacity: Int,
  error_rate error_rate: Float,
) -> Result(Bloom, StructureError)

/// The size of the array that `lay_over` needs for these parameters.
///
/// ```gleam
/// assert bloom.size_for(capacity: 1000, error_rate: 0.01) == Ok(200)
/// ```
@external(erlang, "atomic_array_structures", "bloom_size_for")
@external(javascript, "./internal/javascript/structures.mjs", "bloom_size_for")
pub fn size_for(
  capacity capacity: Int,
  error_rate error_rate: Float,
) -> Result(Int, StructureError)

/// A capacity, no less than the one given, for which the bitset's length is a
/// power of two. Arrow reads no other.
///
/// ```gleam
/// let assert Ok(capacity) = bloom.power_of_two_capacity(1000, 0.01)
/// let assert Ok(seen) = bloom.new(capacity, 0.01)
/// assert bloom.to_bit_array(seen) == <<0:size(16_384)>>
/// ```
@external(erlang, "atomic_array_structures", "bloom_power_of_two_capacity")
@external(javascript, "./internal/javascript/structures.mjs", "bloom_power_of_two_capacity")
pub fn power_of_two_capacity(
  capacity capacity: Int,
  error_rate error_rate: Float,
) -> Result(Int, StructureError)

/// Lays a filter over an array of zeros, or checks that the one which is there
/// has these parameters. Any number of programs may race to do so, as when each
/// opens one file. Linear in the size the first time.
///
/// ```gleam
/// let assert Ok(size) = bloom.size_for(1000, 0.01)
/// let assert Ok(_) = bloom.lay_over(atomic_array.new_unsigned(size), 1000, 0.01)
/// assert bloom.lay_over(atomic_array.new_unsigned(8), 1000, 0.01)
///   == Error(structure.WrongSize(expected: size, actual: 8))
/// ```
@external(erlang, "atomic_array_structures", "bloom_lay_over")
@external(javascript, "./internal/javascript/structures.mjs", "bloom_lay_over")
pub fn lay_over(
  array: AtomicArray,
  capacity capacity: Int,
  error_rate error_rate: Float,
) -> Result(Bloom, StructureError)

/// The filter that was laid over an array, whatever its parameters.
///
/// ```gleam
/// let assert Ok(seen) = bloom.new(1000, 0.01)
/// bloom.insert(seen, "alice")
/// let assert Ok(the_same) = bloom.open(bloom.array(seen))
/// assert bloom.contains(the_same, "alice")
/// ```
@external(erlang, "atomic_array_structures", "bloom_open")
@external(javascript, "./internal/javascript/structures.mjs", "bloom_open")
pub fn open(array: AtomicArray) -> Result(Bloom, StructureError)

/// Opens the filter at `path`, or creates a file that only its owner
/// can use. Every program that opens the path shares one filter.
/// `atomic_array/file` says on which platforms files work. The time taken is
/// linear in the size.
///
/// ```gleam
/// let assert Ok(seen) = bloom.open_file("visited.aarray", 1000, 0.01)
/// bloom.insert(seen, "alice")
/// let assert Ok(the_same) = bloom.open_file("visited.aarray", 1000, 0.01)
/// assert bloom.contains(the_same, "alice")
/// ```
@external(erlang, "atomic_array_structures", "bloom_open_file")
@external(javascript, "./internal/javascript/structures.mjs", "bloom_open_file")
pub fn open_file(
  path: String,
  capacity capacity: Int,
  error_rate error_rate: Float,
) -> Result(Bloom, OpenError)

/// The array beneath a filter, to share with a worker or to flush. Writing to it
/// spoils the filter.
///
/// ```gleam
/// let assert Ok(seen) = bloom.new(1000, 0.01)
/// assert atomic_array.size(bloom.array(seen)) == 200
/// ```
@external(erlang, "atomic_array_structures", "identity")
@external(javascript, "./internal/javascript/structures.mjs", "array")
pub fn array(bloom: Bloom) -> AtomicArray

// Keys

/// Adds a key. Once this returns, every process finds it.
///
/// ```gleam
/// let assert Ok(seen) = bloom.new(1000, 0.01)
/// bloom.insert(seen, "alice")
/// assert bloom.contains(seen, "alice")
/// ```
@external(erlang, "atomic_array_ffi", "bloom_insert")
@external(javascript, "./internal/javascript/structures.mjs", "bloom_insert")
pub fn insert(into bloom: Bloom, key key: String) -> Nil

/// As `insert`, for a key of bytes.
///
/// ```gleam
/// let assert Ok(seen) = bloom.new(1000, 0.01)
/// bloom.insert_bits(seen, <<97>>)
/// assert bloom.contains(seen, "a")
/// ```
@external(erlang, "atomic_array_ffi", "bloom_insert")
@external(javascript, "./internal/javascript/structures.mjs", "bloom_insert")
pub fn insert_bits(into bloom: Bloom, key key: BitArray) -> Nil

/// Adds a key, and says whether it was new. Of callers that race with one key, at
/// most one gets `True`. A new key gets `False` at the rate of false positives.
///
/// ```gleam
/// let assert Ok(seen) = bloom.new(1000, 0.01)
/// assert bloom.insert_new(seen, "alice")
/// assert !bloom.insert_new(seen, "alice")
/// ```
@external(erlang, "atomic_array_ffi", "bloom_insert_new")
@external(javascript, "./internal/javascript/structures.mjs", "bloom_insert_new")
pub fn insert_new(into bloom: Bloom, key key: String) -> Bool

/// As `insert_new`, for a key of bytes.
///
/// ```gleam
/// let assert Ok(seen) = bloom.new(1000, 0.01)
/// assert bloom.insert_new_bits(seen, <<42:little-64>>)
/// ```
@external(erlang, "atomic_array_ffi", "bloom_insert_new")
@external(javascript, "./internal/javascript/structures.mjs", "bloom_insert_new")
pub fn insert_new_bits(into bloom: Bloom, key key: BitArray) -> Bool

/// Adds each key. Linear in the list.
///
/// ```gleam
/// let assert Ok(seen) = bloom.new(1000, 0.01)
/// bloom.insert_all(seen, ["alice", "bob"])
/// assert bloom.contains(seen, "bob")
/// ```
@external(erlang, "atomic_array_structures", "bloom_insert_all")
@external(javascript, "./internal/javascript/structures.mjs", "bloom_insert_all")
pub fn insert_all(into bloom: Bloom, keys keys: List(String)) -> Nil

/// As `insert_all`, for keys of bytes.
///
/// ```gleam
/// let assert Ok(seen) = bloom.new(1000, 0.01)
/// bloom.insert_all_bits(seen, [<<1>>, <<2>>])
/// assert bloom.contains_bits(seen, <<2>>)
/// ```
@external(erlang, "atomic_array_structures", "bloom_insert_all")
@external(javascript, "./internal/javascript/structures.mjs", "bloom_insert_all")
pub fn insert_all_bits(into bloom: Bloom, keys keys: List(BitArray)) -> Nil

/// Whether a key may have been added. `False` is certain.
///
/// ```gleam
/// let assert Ok(seen) = bloom.new(1000, 0.01)
/// assert !bloom.contains(seen, "alice")
/// ```
@external(erlang, "atomic_array_ffi", "bloom_contains")
@external(javascript, "./internal/javascript/structures.mjs", "bloom_contains")
pub fn contains(in bloom: Bloom, key key: String) -> Bool

/// As `contains`, for a key of bytes.
///
/// ```gleam
/// let assert Ok(seen) = bloom.new(1000, 0.01)
/// bloom.insert(seen, "a")
/// assert bloom.contains_bits(seen, <<97>>)
/// ```
@external(erlang, "atomic_array_ffi", "bloom_contains")
@external(javascript, "./internal/javascript/structures.mjs", "bloom_contains")
pub fn contains_bits(in bloom: Bloom, key key: BitArray) -> Bool

/// The answer of `contains` for each key. Linear in the list.
///
/// ```gleam
/// let assert Ok(seen) = bloom.new(1000, 0.01)
/// bloom.insert(seen, "bob")
/// assert bloom.contains_each(seen, ["alice", "bob"]) == [False, True]
/// ```
@external(erlang, "atomic_array_structures", "bloom_contains_each")
@external(javascript, "./internal/javascript/structures.mjs", "bloom_contains_each")
pub fn contains_each(in bloom: Bloom, keys keys: List(String)) -> List(Bool)

/// As `contains_each`, for keys of bytes.
///
/// ```gleam
/// let assert Ok(seen) = bloom.new(1000, 0.01)
/// bloom.insert_bits(seen, <<2>>)
/// assert bloom.contains_each_bits(seen, [<<1>>, <<2>>]) == [False, True]
/// ```
@external(erlang, "atomic_array_structures", "bloom_contains_each")
@external(javascript, "./internal/javascript/structures.mjs", "bloom_contains_each")
pub fn contains_each_bits(
  in bloom: Bloom,
  keys keys: List(BitArray),
) -> List(Bool)

// The whole filter. These are linear in its size, and atomic cell by cell.

/// Adds the keys of `source`. The two must have the same parameters or, if
/// either came from a bit array, the same length.
///
/// ```gleam
/// let assert Ok(seen) = bloom.new(1000, 0.01)
/// let assert Ok(other) = bloom.new(1000, 0.01)
/// bloom.insert(other, "alice")
/// assert bloom.merge(into: seen, from: other) == Ok(Nil)
/// assert bloom.contains(seen, "alice")
/// ```
@external(erlang, "atomic_array_ffi", "bloom_merge")
@external(javascript, "./internal/javascript/structures.mjs", "bloom_merge")
pub fn merge(
  into bloom: Bloom,
  from source: Bloom,
) -> Result(Nil, StructureError)

/// Forgets every key. One that is added meanwhile may be forgotten too.
///
/// ```gleam
/// let assert Ok(seen) = bloom.new(1000, 0.01)
/// bloom.insert(seen, "alice")
/// bloom.clear(seen)
/// assert !bloom.contains(seen, "alice")
/// ```
@external(erlang, "atomic_array_ffi", "bloom_clear")
@external(javascript, "./internal/javascript/structures.mjs", "bloom_clear")
pub fn clear(bloom: Bloom) -> Nil

/// About how many different keys were added.
///
/// ```gleam
/// let assert Ok(seen) = bloom.new(1000, 0.01)
/// bloom.insert_all(seen, ["alice", "bob", "alice"])
/// assert bloom.estimate_count(seen) == 2
/// ```
@external(erlang, "atomic_array_ffi", "bloom_estimate_count")
@external(javascript, "./internal/javascript/structures.mjs", "bloom_estimate_count")
pub fn estimate_count(bloom: Bloom) -> Int

/// The filter's bits: exactly Parquet's bitset, with no header.
///
/// ```gleam
/// let assert Ok(tiny) = bloom.new(1, 0.01)
/// assert bloom.to_bit_array(tiny) == <<0:size(256)>>
/// ```
@external(erlang, "atomic_array_structures", "bloom_to_bit_array")
@external(javascript, "./internal/javascript/structures.mjs", "bloom_to_bit_array")
pub fn to_bit_array(bloom: Bloom) -> BitArray

/// Makes a filter from a Parquet bitset, such as `to_bit_array` gives.
///
/// ```gleam
/// let assert Ok(seen) = bloom.new(1000, 0.01)
/// bloom.insert(seen, "alice")
/// let assert Ok(copy) = bloom.from_bit_array(bloom.to_bit_array(seen))
/// assert bloom.contains(copy, "alice")
/// assert bloom.from_bit_array(<<1, 2, 3>>)
///   == Error(structure.InvalidParameter(structure.Length))
/// ```
@external(erlang, "atomic_array_structures", "bloom_from_bit_array")
@external(javascript, "./internal/javascript/structures.mjs", "bloom_from_bit_array")
pub fn from_bit_array(bytes: BitArray) -> Result(Bloom, StructureError)
