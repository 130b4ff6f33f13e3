//// Quick tests under `gleam test`, with one file for each public module. Run one
//// file with `gleam run --module bloom_test`. The conformance suite is the
//// thorough check, and needs the whole repository.

import atomic_array
import bit_test
import bloom_test
import file_test
import histogram_test
import limiter_test
import metrics_test
import structure_test
import word_test
import worker_test

pub fn main() -> Nil {
  version_1_api()
  retry_after_a_conflict()
  errors_carry_their_fields()
  bit_test.main()
  bloom_test.main()
  file_test.main()
  histogram_test.main()
  limiter_test.main()
  metrics_test.main()
  structure_test.main()
  word_test.main()
  worker_test.main()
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

/// The callback writes to the cell on its first run, as another process might.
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

fn errors_carry_their_fields() -> Nil {
  let array = atomic_array.new_signed(size: 1)
  assert atomic_array.new(0, atomic_array.Signed)
    == Error(atomic_array.InvalidSize(0))
  assert atomic_array.add_within(array, 0, 5, 0, 4)
    == Error(atomic_array.OutOfRange(current: 0))
  assert atomic_array.try_update(array, 0, fn(_) { Error("no") })
    == Error(atomic_array.UpdateRejected("no"))
  assert atomic_array.try_update(array, 1, Ok)
    == Error(atomic_array.UpdateOutOfBounds)
  assert atomic_array.merge(
      array,
      atomic_array.new_unsigned(1),
      atomic_array.Add,
    )
    == Error(atomic_array.SignednessMismatch)
  assert atomic_array.wait(array, 1, 0, 0)
    == Error(atomic_array.WaitOutOfBounds)
}
