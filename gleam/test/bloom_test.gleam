import atomic_array/bloom
import atomic_array/structure

pub fn main() -> Nil {
  a_key_is_its_bytes()
  filters_are_copied_and_merged()
}

fn a_key_is_its_bytes() -> Nil {
  let assert Ok(seen) = bloom.new(capacity: 1000, error_rate: 0.0001)
  assert bloom.insert_new(seen, "é")
  assert !bloom.insert_new_bits(seen, <<0xc3, 0xa9>>)
  let assert <<_, slice:bytes>> = <<0, 0xc3, 0xa9>>
  assert bloom.contains_bits(seen, slice)
  bloom.clear(seen)
  assert !bloom.contains(seen, "é")
}

fn filters_are_copied_and_merged() -> Nil {
  let assert Ok(seen) = bloom.new(1000, 0.0001)
  bloom.insert(seen, "alice")
  let assert Ok(copy) = bloom.from_bit_array(bloom.to_bit_array(seen))
  bloom.insert(copy, "bob")
  assert bloom.contains_each(seen, ["alice", "bob"]) == [True, False]
  assert bloom.merge(into: seen, from: copy) == Ok(Nil)
  assert bloom.estimate_count(seen) == 2
  let assert Ok(larger) = bloom.new(2000, 0.0001)
  assert bloom.merge(into: seen, from: larger)
    == Error(structure.Mismatch(structure.Capacity))
}
