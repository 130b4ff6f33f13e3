//// A quick check under `gleam test`. The conformance suite, which needs the
//// whole repository, is the thorough one.

import atomic_array
import atomic_array/bit
import atomic_array/word
import structure_test

pub fn main() -> Nil {
  version_1_api()
  exact_words()
  retry_after_a_conflict()
  structure_test.main()
}

/// Every function, label and constructor of atomic_array 1.0.
fn version_1_api() -> Nil {
  let array: atomic_array.AtomicArray = atomic_array.new_signed(size: 2)
  assert atomic_array.size(atomic_array.new_unsigned(size: -3)) == 1
  assert atomic_array.set(array, 0, 5) == Ok(Nil)
  assert atomic_array.add(array, 0, -7) == Ok(Nil)
  assert atomic_array.get(array, 0) == Ok(-2)
  assert atomic_array.get(array, 2) == Error(Nil)
  assert atomic_array.exchange(replace_with: 9, at: 1, in: array) == Ok(0)
  let swap = fn(index, expected) -> Result(Nil, atomic_array.CompareError) {
    atomic_array.compare_exchange(
      replace_with: 1,
      expect: expected,
      at: index,
      in: array,
    )
  }
  assert swap(1, 8) == Error(atomic_array.ComparisonFailed(actual: 9))
  assert swap(2, 9) == Error(atomic_array.ComparisonOutOfBounds)
  assert swap(1, 9) == Ok(Nil)
  assert atomic_array.to_list(array) == [-2, 1]
}

fn exact_words() -> Nil {
  let array = atomic_array.new_unsigned(size: 1)
  assert bit.set_many(array, [0, 63]) == Ok(Nil)
  assert word.get(array, 0) == word.from_string("+9223372036854775809")
  assert word.from_string("") == Error(Nil)
  assert word.from_string("-") == Error(Nil)
  assert word.from_string("--1") == Error(Nil)
  assert word.from_string("1 ") == Error(Nil)
  assert word.from_string("１") == Error(Nil)
  assert word.from_string("+") == Error(Nil)
  assert word.from_string("-0") == Ok(word.from_int(0))
  assert word.from_string("-999999999999999")
    == Ok(word.from_int(-999_999_999_999_999))
  assert word.from_string("999999999999999x") == Error(Nil)
  assert word.from_string("000000000000000000000000000042")
    == Ok(word.from_int(42))
}

/// The callback itself plays the other process, once.
fn retry_after_a_conflict() -> Nil {
  let array = atomic_array.new_signed(size: 2)
  let updated = {
    use old <- atomic_array.update(array, 0)
    case atomic_array.add_get(array, 1, 1) {
      Ok(1) -> {
        let _ = atomic_array.set(array, 0, 100)
        old + 1
      }
      _ -> old + 1
    }
  }
  assert updated == Ok(101)
  assert atomic_array.to_list(array) == [101, 2]
}
