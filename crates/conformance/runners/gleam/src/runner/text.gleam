//// Steps and replies as text, with the few list functions that takes.

/// The words after `ok`, or the text after `error`.
pub type Reply =
  Result(List(String), String)

@external(erlang, "runner_text", "words")
@external(javascript, "../javascript/text.mjs", "words")
pub fn words(line: String) -> List(String)

/// On JavaScript this rounds, as a literal would.
@external(erlang, "erlang", "binary_to_integer")
@external(javascript, "../javascript/text.mjs", "parse")
pub fn parse(digits: String) -> Int

@external(erlang, "erlang", "integer_to_binary")
@external(javascript, "../javascript/text.mjs", "digits")
pub fn digits(number: Int) -> String

@external(erlang, "erlang", "list_to_binary")
@external(javascript, "../javascript/text.mjs", "bytes")
pub fn bytes(numbers: List(Int)) -> BitArray

pub fn line(reply: Reply) -> String {
  case reply {
    Ok(words) -> fold(words, "ok", fn(line, word) { line <> " " <> word })
    Error(text) -> "error " <> text
  }
}

pub fn fold(list: List(a), state: b, step: fn(b, a) -> b) -> b {
  case list {
    [] -> state
    [first, ..rest] -> fold(rest, step(state, first), step)
  }
}

pub fn reverse(list: List(a)) -> List(a) {
  fold(list, [], fn(reversed, item) { [item, ..reversed] })
}

pub fn map(list: List(a), change: fn(a) -> b) -> List(b) {
  reverse(fold(list, [], fn(changed, item) { [change(item), ..changed] }))
}

pub fn at(list: List(a), position: Int) -> a {
  let assert [first, ..rest] = list
  case position {
    0 -> first
    _ -> at(rest, position - 1)
  }
}

pub fn split(list: List(a), count: Int) -> #(List(a), List(a)) {
  split_onto(list, count, [])
}

fn split_onto(list: List(a), count: Int, taken: List(a)) -> #(List(a), List(a)) {
  case list {
    [first, ..rest] if count > 0 ->
      split_onto(rest, count - 1, [first, ..taken])
    _ -> #(reverse(taken), list)
  }
}

pub fn of_bytes(bits: BitArray) -> Reply {
  numbers(each_byte(bits, []))
}

fn each_byte(bits: BitArray, seen: List(Int)) -> List(Int) {
  case bits {
    <<byte, rest:bytes>> -> each_byte(rest, [byte, ..seen])
    _ -> reverse(seen)
  }
}

pub fn numbers(list: List(Int)) -> Reply {
  Ok(map(list, digits))
}

pub fn flag(value: Bool) -> Int {
  case value {
    True -> 1
    False -> 0
  }
}

pub fn in_bounds(result: Result(a, Nil), show: fn(a) -> Reply) -> Reply {
  case result {
    Ok(value) -> show(value)
    Error(Nil) -> Error("out_of_bounds")
  }
}

pub fn done(result: Result(Nil, Nil)) -> Reply {
  in_bounds(result, fn(_) { Ok([]) })
}
