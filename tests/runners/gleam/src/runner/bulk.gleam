//// The steps on bits and on whole arrays.

import atomic_array.{type AtomicArray}
import atomic_array/bit
import atomic_array/file
import runner/text.{type Reply}

pub fn order(is_big: Int) -> atomic_array.ByteOrder {
  case is_big {
    1 -> atomic_array.BigEndian
    _ -> atomic_array.LittleEndian
  }
}

pub fn perform(
  array: AtomicArray,
  previous: AtomicArray,
  name: String,
  numbers: List(Int),
) -> Result(Reply, Nil) {
  let number = fn(value) { text.numbers([value]) }
  let flag = fn(value) { number(text.flag(value)) }
  case name, numbers {
    "size", [] -> Ok(number(atomic_array.size(array)))
    "signedness", [] ->
      Ok(flag(atomic_array.signedness(array) == atomic_array.Signed))
    "is_lock_free", [] -> Ok(flag(atomic_array.is_lock_free()))
    "bit_get", [index] -> Ok(text.in_bounds(bit.get(array, index), flag))
    "bit_set", [index] -> Ok(text.in_bounds(bit.set(array, index), flag))
    "bit_clear", [index] -> Ok(text.in_bounds(bit.clear(array, index), flag))
    "bit_toggle", [index] -> Ok(text.in_bounds(bit.toggle(array, index), flag))
    "bit_set_many", _ -> Ok(text.done(bit.set_many(array, numbers)))
    "bit_test_many", _ ->
      Ok({
        use bits <- text.in_bounds(bit.test_many(array, numbers))
        text.numbers(text.map(bits, text.flag))
      })
    "count_ones", [] -> Ok(number(bit.count_ones(array)))
    "to_list", [] -> Ok(text.numbers(atomic_array.to_list(array)))
    "drain", [] -> Ok(text.numbers(atomic_array.drain(array)))
    "sum", [] -> Ok(number(atomic_array.sum(array)))
    "fill", [value] -> Ok(text.done(Ok(atomic_array.fill(array, value))))
    "fold", [] ->
      Ok(
        text.numbers(
          text.reverse(
            atomic_array.fold(array, [], fn(seen, value) { [value, ..seen] }),
          ),
        ),
      )
    "fold_until", [count] ->
      Ok(text.numbers(text.reverse(first(array, count).1)))
    "to_bytes", [big] ->
      Ok(text.numbers(bytes(atomic_array.to_bit_array(array, order(big)), [])))
    "get_many", _ ->
      Ok(text.in_bounds(atomic_array.get_many(array, numbers), text.numbers))
    "add_many", _ ->
      Ok(text.done(atomic_array.add_many(array, pairs(numbers, []))))
    "merge", [code] -> Ok(merge(array, previous, code))
    "merge_self", [code] -> Ok(merge(array, array, code))
    "notify", [index, count] ->
      Ok(text.in_bounds(atomic_array.notify(array, index, count), number))
    "notify_all", [index] ->
      Ok(text.in_bounds(atomic_array.notify_all(array, index), number))
    "flush", [] -> {
      assert file.flush(array) == Ok(Nil)
      Ok(Ok([]))
    }
    _, _ -> Error(Nil)
  }
}

fn first(array: AtomicArray, count: Int) -> #(Int, List(Int)) {
  use #(left, seen), value <- atomic_array.fold_until(array, #(count, []))
  case left {
    1 -> atomic_array.Stop(#(0, [value, ..seen]))
    _ -> atomic_array.Continue(#(left - 1, [value, ..seen]))
  }
}

fn bytes(bits: BitArray, seen: List(Int)) -> List(Int) {
  case bits {
    <<byte, rest:bytes>> -> bytes(rest, [byte, ..seen])
    _ -> text.reverse(seen)
  }
}

fn pairs(numbers: List(Int), seen: List(#(Int, Int))) -> List(#(Int, Int)) {
  case numbers {
    [index, amount, ..rest] -> pairs(rest, [#(index, amount), ..seen])
    _ -> text.reverse(seen)
  }
}

fn merge(array: AtomicArray, source: AtomicArray, code: Int) -> Reply {
  let operation = case code {
    0 -> atomic_array.Add
    2 -> atomic_array.And
    3 -> atomic_array.Or
    4 -> atomic_array.Xor
    5 -> atomic_array.Min
    _ -> atomic_array.Max
  }
  case atomic_array.merge(array, source, operation) {
    Ok(Nil) -> Ok([])
    Error(atomic_array.SizeMismatch) -> Error("size_mismatch")
    Error(atomic_array.SignednessMismatch) -> Error("signedness_mismatch")
  }
}
