//// The few list, result and string functions that the registry needs. They are
//// here because the package has no dependencies, not even the standard library.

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

pub fn concat(first: List(a), second: List(a)) -> List(a) {
  fold(reverse(first), second, fn(joined, item) { [item, ..joined] })
}

/// Pairs the items of two lists, up to the end of the shorter list.
pub fn zip(left: List(a), right: List(b)) -> List(#(a, b)) {
  case left, right {
    [a, ..left], [b, ..right] -> [#(a, b), ..zip(left, right)]
    _, _ -> []
  }
}

pub fn all(list: List(a), holds: fn(a) -> Bool) -> Bool {
  case list {
    [] -> True
    [first, ..rest] ->
      case holds(first) {
        True -> all(rest, holds)
        False -> False
      }
  }
}

pub fn contains(list: List(a), wanted: a) -> Bool {
  !all(list, fn(item) { item != wanted })
}

pub fn length(list: List(a)) -> Int {
  fold(list, 0, fn(count, _) { count + 1 })
}

pub fn try(result: Result(a, e), next: fn(a) -> Result(b, e)) -> Result(b, e) {
  case result {
    Ok(value) -> next(value)
    Error(error) -> Error(error)
  }
}

/// Goes on with `next` if the condition holds, and gives the error otherwise.
pub fn require(
  holds: Bool,
  error: e,
  next: fn() -> Result(a, e),
) -> Result(a, e) {
  case holds {
    True -> next()
    False -> Error(error)
  }
}

/// Calls `act` on each item in order, and stops at the first error.
pub fn try_each(list: List(a), act: fn(a) -> Result(Nil, e)) -> Result(Nil, e) {
  fold(list, Ok(Nil), fn(so_far, item) { try(so_far, fn(_) { act(item) }) })
}

/// The number of bytes in a string's UTF-8.
@external(erlang, "erlang", "byte_size")
@external(javascript, "./javascript/structures.mjs", "byte_size")
pub fn byte_size(text: String) -> Int

/// A string's bytes on Erlang, and its UTF-16 code units on JavaScript. In both,
/// a number below 128 is an ASCII character. Converting to a bit array would need
/// `TextEncoder`, which an AudioWorklet lacks.
@external(erlang, "erlang", "binary_to_list")
@external(javascript, "./javascript/structures.mjs", "code_units")
pub fn code_units(text: String) -> List(Int)

/// Whether a string is valid UTF-8, which one from plain Erlang may not be. Every
/// JavaScript string passes, because a lone surrogate is encoded as U+FFFD.
@external(erlang, "atomic_array_text", "is_utf8")
pub fn is_utf8(_text: String) -> Bool {
  True
}

/// Whether an `Int` is really an integer. On JavaScript it could be any number.
@external(javascript, "./javascript/structures.mjs", "is_whole")
pub fn is_whole(_number: Int) -> Bool {
  True
}

/// An integer's decimal digits. On JavaScript it must be below 2^53.
@external(erlang, "erlang", "integer_to_binary")
@external(javascript, "./javascript/structures.mjs", "decimal")
pub fn decimal(number: Int) -> String

/// The items between a string's commas. An empty string has no items.
@external(erlang, "atomic_array_text", "split")
@external(javascript, "./javascript/structures.mjs", "split")
pub fn split(text: String) -> List(String)

@external(erlang, "atomic_array_text", "join")
@external(javascript, "./javascript/structures.mjs", "join")
pub fn join(texts: List(String), separator: String) -> String

/// The characters of an ASCII string from `start` up to `end`.
@external(erlang, "atomic_array_text", "slice")
@external(javascript, "./javascript/structures.mjs", "slice")
pub fn slice(ascii: String, start: Int, end: Int) -> String
