//// A Bloom filter that many workers fill at once.

import atomic_array.{type AtomicArray}
import atomic_array/bit
import atomic_array/word
import support/system

pub fn new(cells: Int) -> AtomicArray {
  atomic_array.new_unsigned(size: cells)
}

pub fn insert(filter: AtomicArray, key: Int) -> Nil {
  assert bit.set_many(filter, positions(filter, key)) == Ok(Nil)
}

/// `False` is certain; `True` is probable.
pub fn may_contain(filter: AtomicArray, key: Int) -> Bool {
  bit.test_many(filter, positions(filter, key)) == Ok([True, True, True])
}

/// Three positions from one hash. Words make it the same on both targets, so a
/// filter saved on one can be read on the other.
fn positions(filter: AtomicArray, key: Int) -> List(Int) {
  let golden_ratio = word.from_halves(0x9e3779b9, 0x7f4a7c15)
  let once = word.multiply(word.from_int(key), golden_ratio)
  let mixed =
    word.bitwise_xor(once, word.shift_right(once, 32, atomic_array.Unsigned))
  let #(first, stride) = word.to_halves(word.multiply(mixed, golden_ratio))
  let bits = atomic_array.size(filter) * 64
  [first % bits, { first + stride } % bits, { first + 2 * stride } % bits]
}

/// Between them, four workers insert the keys 0 to 999.
pub fn fill(filter: AtomicArray, worker: Int) -> Nil {
  use number <- system.repeat(250)
  insert(filter, worker * 250 + number)
}

pub fn main() -> Nil {
  let filter = new(256)
  use <- system.in_parallel(4, "bloom_filter", fill, filter)
  system.repeat(1000, fn(key) {
    assert may_contain(filter, key)
  })

  let other = new(256)
  insert(other, 5000)
  assert !may_contain(filter, 5000)
  assert atomic_array.merge(into: filter, from: other, with: atomic_array.Or)
    == Ok(Nil)
  assert may_contain(filter, 5000)
  system.print("bits set: " <> system.digits(bit.count_ones(filter)))
}
