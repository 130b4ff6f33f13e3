//// The steps on one cell, in both forms, and arithmetic on words.

import atomic_array.{type AtomicArray, type WaitError, type WaitOutcome}
import atomic_array/word.{type Word}
import runner/text.{type Reply}

/// The operations on one cell, for `Int` or for `Word`.
pub type Form(value) {
  Form(
    array: AtomicArray,
    read: fn(String) -> value,
    show: fn(value) -> String,
    plus: fn(value, value) -> value,
    is_even: fn(value) -> Bool,
    get: fn(AtomicArray, Int) -> Result(value, Nil),
    get_or: fn(AtomicArray, Int, value) -> value,
    writes: List(#(String, fn(AtomicArray, Int, value) -> Result(Nil, Nil))),
    fetches: List(#(String, fn(AtomicArray, Int, value) -> Result(value, Nil))),
    compare_exchange: fn(Int, value, value) -> Reply,
    add_within: fn(Int, value, value, value) -> Reply,
    update: fn(AtomicArray, Int, fn(value) -> value) -> Result(value, Nil),
    try_update: fn(AtomicArray, Int, fn(value) -> Result(value, Nil)) ->
      Result(value, atomic_array.UpdateError(Nil)),
    wait: fn(AtomicArray, Int, value, Int) -> Result(WaitOutcome, WaitError),
    wait_forever: fn(AtomicArray, Int, value) -> Result(WaitOutcome, WaitError),
    wait_async: fn(AtomicArray, Int, value, fn(WaitOutcome) -> Nil) ->
      Result(Nil, WaitError),
  )
}

pub fn ints(array: AtomicArray) -> Form(Int) {
  let show = text.digits
  Form(
    array:,
    read: text.parse,
    show:,
    plus: fn(left, right) { left + right },
    is_even: fn(value) { value % 2 == 0 },
    get: atomic_array.get,
    get_or: atomic_array.get_or,
    writes: [
      #("set", atomic_array.set),
      #("add", atomic_array.add),
      #("subtract", atomic_array.subtract),
    ],
    fetches: [
      #("add_get", atomic_array.add_get),
      #("exchange", atomic_array.exchange),
      #("fetch_add", atomic_array.fetch_add),
      #("fetch_subtract", atomic_array.fetch_subtract),
      #("fetch_and", atomic_array.fetch_and),
      #("fetch_or", atomic_array.fetch_or),
      #("fetch_xor", atomic_array.fetch_xor),
      #("fetch_min", atomic_array.fetch_min),
      #("fetch_max", atomic_array.fetch_max),
    ],
    compare_exchange: fn(index, expected, value) {
      case
        atomic_array.compare_exchange(
          in: array,
          at: index,
          expect: expected,
          replace_with: value,
        )
      {
        Ok(Nil) -> Ok([])
        Error(atomic_array.ComparisonFailed(actual:)) ->
          Error("failed " <> show(actual))
        Error(atomic_array.ComparisonOutOfBounds) -> Error("out_of_bounds")
      }
    },
    add_within: fn(index, amount, minimum, maximum) {
      case atomic_array.add_within(array, index, amount, minimum, maximum) {
        Ok(new) -> Ok([show(new)])
        Error(atomic_array.OutOfRange(current:)) ->
          Error("out_of_range " <> show(current))
        Error(atomic_array.AddOutOfBounds) -> Error("out_of_bounds")
      }
    },
    update: atomic_array.update,
    try_update: atomic_array.try_update,
    wait: atomic_array.wait,
    wait_forever: atomic_array.wait_forever,
    wait_async: atomic_array.wait_forever_async,
  )
}

pub fn words(array: AtomicArray) -> Form(Word) {
  let show = word.to_string(_, atomic_array.signedness(array))
  Form(
    array:,
    read: read_word,
    show:,
    plus: word.add,
    is_even: fn(value) { word.to_halves(value).1 % 2 == 0 },
    get: word.get,
    get_or: word.get_or,
    writes: [
      #("set", word.set),
      #("add", word.add_to),
      #("subtract", word.subtract_from),
    ],
    fetches: [
      #("add_get", word.add_get),
      #("exchange", word.exchange),
      #("fetch_add", word.fetch_add),
      #("fetch_subtract", word.fetch_subtract),
      #("fetch_and", word.fetch_and),
      #("fetch_or", word.fetch_or),
      #("fetch_xor", word.fetch_xor),
      #("fetch_min", word.fetch_min),
      #("fetch_max", word.fetch_max),
    ],
    compare_exchange: fn(index, expected, value) {
      case
        word.compare_exchange(
          in: array,
          at: index,
          expect: expected,
          replace_with: value,
        )
      {
        Ok(Nil) -> Ok([])
        Error(word.ComparisonFailed(actual:)) ->
          Error("failed " <> show(actual))
        Error(word.ComparisonOutOfBounds) -> Error("out_of_bounds")
      }
    },
    add_within: fn(index, amount, minimum, maximum) {
      case word.add_within(array, index, amount, minimum, maximum) {
        Ok(new) -> Ok([show(new)])
        Error(word.OutOfRange(current:)) ->
          Error("out_of_range " <> show(current))
        Error(word.AddOutOfBounds) -> Error("out_of_bounds")
      }
    },
    update: word.update,
    try_update: word.try_update,
    wait: word.wait,
    wait_forever: word.wait_forever,
    wait_async: word.wait_forever_async,
  )
}

fn read_word(digits: String) -> Word {
  let assert Ok(value) = word.from_string(digits)
  value
}

pub fn signedness(flag: Int) -> atomic_array.Signedness {
  case flag {
    1 -> atomic_array.Signed
    _ -> atomic_array.Unsigned
  }
}

fn find(table: List(#(String, a)), name: String) -> Result(a, Nil) {
  case table {
    [] -> Error(Nil)
    [#(key, value), ..] if key == name -> Ok(value)
    [_, ..rest] -> find(rest, name)
  }
}

pub fn perform(
  form: Form(value),
  woken: AtomicArray,
  name: String,
  words: List(String),
) -> Result(Reply, Nil) {
  let array = form.array
  let one = text.in_bounds(_, fn(value) { Ok([form.show(value)]) })
  let #(index, values) = case words {
    [index, ..rest] -> #(text.parse(index), text.map(rest, form.read))
    [] -> #(0, [])
  }
  case name, values, words {
    "get", [], _ -> Ok(one(form.get(array, index)))
    "get_or", [default], _ -> Ok(one(Ok(form.get_or(array, index, default))))
    "compare_exchange", [expected, value], _ ->
      Ok(form.compare_exchange(index, expected, value))
    "add_within", [amount, minimum, maximum], _ ->
      Ok(form.add_within(index, amount, minimum, maximum))
    "update", [amount], _ ->
      Ok(one(form.update(array, index, form.plus(_, amount))))
    "try_update", [amount], _ -> {
      let plus_if_even = fn(old) {
        case form.is_even(old) {
          True -> Ok(form.plus(old, amount))
          False -> Error(Nil)
        }
      }
      Ok(case form.try_update(array, index, plus_if_even) {
        Ok(new) -> one(Ok(new))
        Error(atomic_array.UpdateRejected(Nil)) -> Error("rejected")
        Error(atomic_array.UpdateOutOfBounds) -> Error("out_of_bounds")
      })
    }
    "wait", [expected, _], [_, _, milliseconds] ->
      Ok(waited(
        form.wait(array, index, expected, text.parse(milliseconds)),
        outcome,
      ))
    "wait_forever", [expected], _ ->
      Ok(waited(form.wait_forever(array, index, expected), outcome))
    "wait_async", [expected], _ -> {
      let record = fn(outcome) {
        let _ =
          atomic_array.add(woken, 0, text.flag(outcome == atomic_array.Woken))
        Nil
      }
      Ok(waited(form.wait_async(array, index, expected, record), fn(_) { [] }))
    }
    _, [value], _ ->
      case find(form.writes, name), find(form.fetches, name) {
        Ok(write), _ -> Ok(text.done(write(array, index, value)))
        _, Ok(fetch) -> Ok(one(fetch(array, index, value)))
        _, _ -> Error(Nil)
      }
    _, _, _ -> Error(Nil)
  }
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

pub fn math(name: String, words: List(String)) -> Reply {
  let assert [signed, first, second] = words
  let signedness = signedness(text.parse(signed))
  let #(left, right) = #(read_word(first), read_word(second))
  let show = fn(result) { Ok([word.to_string(result, signedness)]) }
  case name {
    "add" -> show(word.add(left, right))
    "subtract" -> show(word.subtract(left, right))
    "multiply" -> show(word.multiply(left, right))
    "and" -> show(word.bitwise_and(left, right))
    "or" -> show(word.bitwise_or(left, right))
    "xor" -> show(word.bitwise_xor(left, right))
    "not" -> show(word.bitwise_not(left))
    "shift_left" -> show(word.shift_left(left, text.parse(second)))
    "shift_right" ->
      show(word.shift_right(left, text.parse(second), signedness))
    "join" -> show(word.from_halves(text.parse(first), text.parse(second)))
    "halves" -> text.numbers([word.to_halves(left).0, word.to_halves(left).1])
    _ ->
      case word.compare(left, right, signedness) {
        word.Less -> Ok(["-1"])
        word.Equal -> Ok(["0"])
        word.Greater -> Ok(["1"])
      }
  }
}
