//// The operations on an array: one entry for each, with its `Int` and `Word` forms.

import atomic_array.{type AtomicArray, type WaitError, type WaitOutcome}
import atomic_array/bit
import atomic_array/file
import atomic_array/word
import runner/form.{type Call, type Form}
import runner/text.{type Reply}

/// The reply, or an error if there is no such operation.
pub fn perform(call: Call) -> Result(Reply, Nil) {
  case on_one_cell(call) {
    Ok(reply) -> Ok(reply)
    Error(Nil) -> on_array(call, text.map(call.words, text.parse))
  }
}

fn on_one_cell(call: Call) -> Result(Reply, Nil) {
  let both = fn(on_ints, on_words) {
    case call.is_exact {
      False -> Ok(on_ints(form.ints(call)))
      True -> Ok(on_words(form.words(call)))
    }
  }
  let writing = fn(ints, words) { both(write(_, ints), write(_, words)) }
  let fetching = fn(ints, words) { both(fetch(_, ints), fetch(_, words)) }
  case call.name {
    "get" -> both(get(_, atomic_array.get), get(_, word.get))
    "get_or" -> both(get_or(_, atomic_array.get_or), get_or(_, word.get_or))
    "set" -> writing(atomic_array.set, word.set)
    "add" -> writing(atomic_array.add, word.add_to)
    "subtract" -> writing(atomic_array.subtract, word.subtract_from)
    "add_get" -> fetching(atomic_array.add_get, word.add_get)
    "exchange" -> fetching(atomic_array.exchange, word.exchange)
    "fetch_add" -> fetching(atomic_array.fetch_add, word.fetch_add)
    "fetch_subtract" ->
      fetching(atomic_array.fetch_subtract, word.fetch_subtract)
    "fetch_and" -> fetching(atomic_array.fetch_and, word.fetch_and)
    "fetch_or" -> fetching(atomic_array.fetch_or, word.fetch_or)
    "fetch_xor" -> fetching(atomic_array.fetch_xor, word.fetch_xor)
    "fetch_min" -> fetching(atomic_array.fetch_min, word.fetch_min)
    "fetch_max" -> fetching(atomic_array.fetch_max, word.fetch_max)
    "compare_exchange" -> both(compare_exchange_int, compare_exchange_word)
    "add_within" -> both(add_within_int, add_within_word)
    "update" -> both(update(_, atomic_array.update), update(_, word.update))
    "try_update" ->
      both(try_update(_, atomic_array.try_update), try_update(
        _,
        word.try_update,
      ))
    "wait" -> both(wait(_, atomic_array.wait), wait(_, word.wait))
    "wait_forever" ->
      both(wait_forever(_, atomic_array.wait_forever), wait_forever(
        _,
        word.wait_forever,
      ))
    "wait_async" ->
      both(wait_async(_, atomic_array.wait_forever_async), wait_async(
        _,
        word.wait_forever_async,
      ))
    _ -> Error(Nil)
  }
}

fn on_array(call: Call, numbers: List(Int)) -> Result(Reply, Nil) {
  let array = call.array
  let number = fn(value) { text.numbers([value]) }
  let flag = fn(value) { number(text.flag(value)) }
  case call.name, numbers {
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
    "cells", [] ->
      Ok(text.numbers(cells(array, atomic_array.size(array) - 1, [])))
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
      Ok(text.of_bytes(atomic_array.to_bit_array(array, form.order(big))))
    "get_many", _ ->
      Ok(text.in_bounds(atomic_array.get_many(array, numbers), text.numbers))
    "add_many", _ ->
      Ok(text.done(atomic_array.add_many(array, pairs(numbers, []))))
    "merge", [code] -> Ok(merge(array, call.previous, code))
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

fn get(form: Form(a), get) -> Reply {
  text.in_bounds(get(form.call.array, form.index), shown(form, _))
}

fn get_or(form: Form(a), get_or) -> Reply {
  shown(form, get_or(form.call.array, form.index, form.value(1)))
}

fn write(form: Form(a), write) -> Reply {
  text.done(write(form.call.array, form.index, form.value(1)))
}

fn fetch(form: Form(a), fetch) -> Reply {
  fetch(form.call.array, form.index, form.value(1))
  |> text.in_bounds(shown(form, _))
}

fn shown(form: Form(a), value: a) -> Reply {
  Ok([form.show(value)])
}

fn compare_exchange_int(form: Form(Int)) -> Reply {
  case
    atomic_array.compare_exchange(
      in: form.call.array,
      at: form.index,
      expect: form.value(1),
      replace_with: form.value(2),
    )
  {
    Ok(Nil) -> Ok([])
    Error(atomic_array.ComparisonFailed(actual:)) ->
      Error("failed " <> form.show(actual))
    Error(atomic_array.ComparisonOutOfBounds) -> Error("out_of_bounds")
  }
}

fn compare_exchange_word(form: Form(word.Word)) -> Reply {
  case
    word.compare_exchange(
      in: form.call.array,
      at: form.index,
      expect: form.value(1),
      replace_with: form.value(2),
    )
  {
    Ok(Nil) -> Ok([])
    Error(word.ComparisonFailed(actual:)) ->
      Error("failed " <> form.show(actual))
    Error(word.ComparisonOutOfBounds) -> Error("out_of_bounds")
  }
}

fn add_within_int(form: Form(Int)) -> Reply {
  let form.Form(call:, index:, value:, show:, ..) = form
  let array = call.array
  case atomic_array.add_within(array, index, value(1), value(2), value(3)) {
    Ok(new) -> Ok([show(new)])
    Error(atomic_array.OutOfRange(current:)) ->
      Error("out_of_range " <> show(current))
    Error(atomic_array.AddOutOfBounds) -> Error("out_of_bounds")
  }
}

fn add_within_word(form: Form(word.Word)) -> Reply {
  let form.Form(call:, index:, value:, show:, ..) = form
  case word.add_within(call.array, index, value(1), value(2), value(3)) {
    Ok(new) -> Ok([show(new)])
    Error(word.OutOfRange(current:)) -> Error("out_of_range " <> show(current))
    Error(word.AddOutOfBounds) -> Error("out_of_bounds")
  }
}

fn update(form: Form(a), update) -> Reply {
  update(form.call.array, form.index, form.plus(_, form.value(1)))
  |> text.in_bounds(shown(form, _))
}

fn try_update(form: Form(a), try_update) -> Reply {
  let plus_if_even = fn(old) {
    case form.is_even(old) {
      True -> Ok(form.plus(old, form.value(1)))
      False -> Error(Nil)
    }
  }
  case try_update(form.call.array, form.index, plus_if_even) {
    Ok(new) -> shown(form, new)
    Error(atomic_array.UpdateRejected(Nil)) -> Error("rejected")
    Error(atomic_array.UpdateOutOfBounds) -> Error("out_of_bounds")
  }
}

fn wait(form: Form(a), wait) -> Reply {
  let milliseconds = text.parse(text.at(form.call.words, 2))
  wait(form.call.array, form.index, form.value(1), milliseconds)
  |> waited(outcome)
}

fn wait_forever(form: Form(a), wait_forever) -> Reply {
  waited(wait_forever(form.call.array, form.index, form.value(1)), outcome)
}

fn wait_async(form: Form(a), wait_async) -> Reply {
  let record = fn(outcome) {
    let is_woken = text.flag(outcome == atomic_array.Woken)
    let _ = atomic_array.add(form.call.woken, 0, is_woken)
    Nil
  }
  wait_async(form.call.array, form.index, form.value(1), record)
  |> waited(fn(_) { [] })
}

fn outcome(outcome: WaitOutcome) -> List(String) {
  case outcome {
    atomic_array.Woken -> ["woken"]
    atomic_array.NotEqual -> ["not_equal"]
    atomic_array.TimedOut -> ["timed_out"]
  }
}

fn waited(result: Result(a, WaitError), show: fn(a) -> List(String)) -> Reply {
  case result {
    Ok(value) -> Ok(show(value))
    Error(atomic_array.WaitOutOfBounds) -> Error("out_of_bounds")
    Error(atomic_array.CannotBlock) -> Error("cannot_block")
    Error(atomic_array.WaitUnavailable(_)) -> Error("unavailable")
  }
}

fn first(array: AtomicArray, count: Int) -> #(Int, List(Int)) {
  use #(left, seen), value <- atomic_array.fold_until(array, #(count, []))
  case left {
    1 -> atomic_array.Stop(#(0, [value, ..seen]))
    _ -> atomic_array.Continue(#(left - 1, [value, ..seen]))
  }
}

fn cells(array: AtomicArray, index: Int, seen: List(Int)) -> List(Int) {
  case atomic_array.get_or(array, index, 0) {
    _ if index < 0 -> seen
    0 -> cells(array, index - 1, seen)
    _ -> {
      let assert Ok(cell) = word.get(array, index)
      let #(high, low) = word.to_halves(cell)
      cells(array, index - 1, [index, high, low, ..seen])
    }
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
