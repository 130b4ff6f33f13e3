import atomic_array
import atomic_array/bit

pub fn main() -> Nil {
  a_change_gives_the_old_bit()
  a_bad_index_sets_no_bit()
}

fn a_change_gives_the_old_bit() -> Nil {
  let array = atomic_array.new_unsigned(size: 2)
  assert bit.set(array, 65) == Ok(False)
  assert bit.toggle(array, 0) == Ok(False)
  assert atomic_array.to_list(array) == [1, 2]
  assert bit.clear(array, 65) == Ok(True)
  assert bit.get(array, 65) == Ok(False)
}

fn a_bad_index_sets_no_bit() -> Nil {
  let array = atomic_array.new_unsigned(size: 2)
  assert bit.set_many(array, [3, 128]) == Error(Nil)
  assert bit.count_ones(array) == 0
  assert bit.set_many(array, [3, 127]) == Ok(Nil)
  assert bit.test_many(array, [127, 4, 3]) == Ok([True, False, True])
}
