//// A Bloom filter: a set of keys in a few bits each, which any number of
//// processes can add to at once.
////
//// ```gleam
//// let assert Ok(seen) = bloom.new(capacity: 1_000_000, error_rate: 0.01)
//// bloom.insert(seen, "alice")
//// assert bloom.contains(seen, "alice")
//// ```
////
//// A filter never misses a key that was inserted. It may report a key that was
//// not, which is called a false positive. Single keys cannot be removed. The
//// filter is Parquet's split-block Bloom filter, hashed with XXH64 and seed 0.
////
//// A string and its UTF-8 bytes are the same key. A bit array that is not a
//// whole number of bytes is padded with zero bits. A call takes time linear in
//// the length of its keys.

import atomic_array.{type AtomicArray}
import atomic_array/structure.{type OpenError, type StructureError}

/// A Bloom filter, which is stored in one array. Copies of this value, in any
/// process, refer to the same filter.
@external(javascript, "./internal/typescript/handles.d.ts", "Bloom")
pub type Bloom

// Making and sharing

/// Makes an empty filter in memory. Its rate of false positives stays under
/// `error_rate` until it holds `capacity` keys, and rises after that. A filter
/// for 1,000 keys at a rate of 0.01 takes 1,600 bytes.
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

/// The number of cells that `lay_over` needs for these parameters.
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

/// Rounds a capacity up to one whose bitset has a length that is a power of
/// two. Use it if Apache Arrow will read the result of `to_bit_array`, because
/// Arrow accepts no other length.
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

/// Sets up a filter in an array of zeros that you made or opened yourself. The
/// array must have the size that `size_for` gives. If it already holds a
/// filter, this checks that the filter has these parameters, so any number of
/// programs may call it on one array at once.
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

/// Gives the filter that an array already holds, whatever its parameters. Use
/// it on an array from `worker.attach` or `file.open_existing`.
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

/// The array that stores a filter, to pass to `worker.share` or `file.flush`.
/// Do not write to its cells, as that would corrupt the filter.
///
/// ```gleam
/// let assert Ok(seen) = bloom.new(1000, 0.01)
/// assert atomic_array.size(bloom.array(seen)) == 200
/// ```
@external(erlang, "atomic_array_structures", "identity")
@external(javascript, "./internal/javascript/structures.mjs", "array")
pub fn array(bloom: Bloom) -> AtomicArray

// Keys

/// Adds a key. Once this has returned, `contains` finds the key in every
/// process.
///
/// ```gleam
/// let assert Ok(seen) = bloom.new(1000, 0.01)
/// bloom.insert(seen, "alice")
/// assert bloom.contains(seen, "alice")
/// ```
@external(erlang, "atomic_array_ffi", "bloom_insert")
@external(javascript, "./internal/javascript/structures.mjs", "bloom_insert")
pub fn insert(into bloom: Bloom, key key: String) -> Nil

/// Adds a key that is given as bytes.
///
/// ```gleam
/// let assert Ok(seen) = bloom.new(1000, 0.01)
/// bloom.insert_bits(seen, <<97>>)
/// assert bloom.contains(seen, "a")
/// ```
@external(erlang, "atomic_array_ffi", "bloom_insert")
@external(javascript, "./internal/javascript/structures.mjs", "bloom_insert")
pub fn insert_bits(into bloom: Bloom, key key: BitArray) -> Nil

/// Adds a key, and returns `True` if the filter did not contain it before. If
/// several callers insert the same key at once, at most one gets `True`. A key
/// that really is new gets `False` when it is a false positive.
///
/// ```gleam
/// let assert Ok(seen) = bloom.new(1000, 0.01)
/// assert bloom.insert_new(seen, "alice")
/// assert !bloom.insert_new(seen, "alice")
/// ```
@external(erlang, "atomic_array_ffi", "bloom_insert_new")
@external(javascript, "./internal/javascript/structures.mjs", "bloom_insert_new")
pub fn insert_new(into bloom: Bloom, key key: String) -> Bool

/// Does what `insert_new` does, for a key that is given as bytes.
///
/// ```gleam
/// let assert Ok(seen) = bloom.new(1000, 0.01)
/// assert bloom.insert_new_bits(seen, <<42:little-64>>)
/// ```
@external(erlang, "atomic_array_ffi", "bloom_insert_new")
@external(javascript, "./internal/javascript/structures.mjs", "bloom_insert_new")
pub fn insert_new_bits(into bloom: Bloom, key key: BitArray) -> Bool

/// Adds each key of a list.
///
/// ```gleam
/// let assert Ok(seen) = bloom.new(1000, 0.01)
/// bloom.insert_all(seen, ["alice", "bob"])
/// assert bloom.contains(seen, "bob")
/// ```
@external(erlang, "atomic_array_structures", "bloom_insert_all")
@external(javascript, "./internal/javascript/structures.mjs", "bloom_insert_all")
pub fn insert_all(into bloom: Bloom, keys keys: List(String)) -> Nil

/// Adds each key of a list, where the keys are given as bytes.
///
/// ```gleam
/// let assert Ok(seen) = bloom.new(1000, 0.01)
/// bloom.insert_all_bits(seen, [<<1>>, <<2>>])
/// assert bloom.contains_bits(seen, <<2>>)
/// ```
@external(erlang, "atomic_array_structures", "bloom_insert_all")
@external(javascript, "./internal/javascript/structures.mjs", "bloom_insert_all")
pub fn insert_all_bits(into bloom: Bloom, keys keys: List(BitArray)) -> Nil

/// Whether a key may have been added. `False` is certain, while `True` may be a
/// false positive.
///
/// ```gleam
/// let assert Ok(seen) = bloom.new(1000, 0.01)
/// assert !bloom.contains(seen, "alice")
/// ```
@external(erlang, "atomic_array_ffi", "bloom_contains")
@external(javascript, "./internal/javascript/structures.mjs", "bloom_contains")
pub fn contains(in bloom: Bloom, key key: String) -> Bool

/// Does what `contains` does, for a key that is given as bytes.
///
/// ```gleam
/// let assert Ok(seen) = bloom.new(1000, 0.01)
/// bloom.insert(seen, "a")
/// assert bloom.contains_bits(seen, <<97>>)
/// ```
@external(erlang, "atomic_array_ffi", "bloom_contains")
@external(javascript, "./internal/javascript/structures.mjs", "bloom_contains")
pub fn contains_bits(in bloom: Bloom, key key: BitArray) -> Bool

/// Gives the answer of `contains` for each key of a list, in the same order.
///
/// ```gleam
/// let assert Ok(seen) = bloom.new(1000, 0.01)
/// bloom.insert(seen, "bob")
/// assert bloom.contains_each(seen, ["alice", "bob"]) == [False, True]
/// ```
@external(erlang, "atomic_array_structures", "bloom_contains_each")
@external(javascript, "./internal/javascript/structures.mjs", "bloom_contains_each")
pub fn contains_each(in bloom: Bloom, keys keys: List(String)) -> List(Bool)

/// Does what `contains_each` does, for keys that are given as bytes.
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

// The whole filter

/// Adds all the keys of `source` to a filter. The two filters must have been
/// made with the same parameters. If either came from `from_bit_array`, they
/// need only bitsets of the same length. The time taken is linear in the size.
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

/// Forgets every key. A key that another process adds during the call may be
/// forgotten too. The time taken is linear in the size.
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

/// Estimates how many different keys were added, from the number of bits that
/// are set. The time taken is linear in the size.
///
/// ```gleam
/// let assert Ok(seen) = bloom.new(1000, 0.01)
/// bloom.insert_all(seen, ["alice", "bob", "alice"])
/// assert bloom.estimate_count(seen) == 2
/// ```
@external(erlang, "atomic_array_ffi", "bloom_estimate_count")
@external(javascript, "./internal/javascript/structures.mjs", "bloom_estimate_count")
pub fn estimate_count(bloom: Bloom) -> Int

/// The filter's bits, exactly as Parquet stores its bitset, with no header. The
/// time taken is linear in the size.
///
/// ```gleam
/// let assert Ok(tiny) = bloom.new(1, 0.01)
/// assert bloom.to_bit_array(tiny) == <<0:size(256)>>
/// ```
@external(erlang, "atomic_array_structures", "bloom_to_bit_array")
@external(javascript, "./internal/javascript/structures.mjs", "bloom_to_bit_array")
pub fn to_bit_array(bloom: Bloom) -> BitArray

/// Makes a filter from a Parquet bitset, such as `to_bit_array` gives. The
/// length must be a positive multiple of 32 bytes.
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
