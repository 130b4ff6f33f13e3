//// The little that the registry needs of a standard library, since the package
//// depends on none.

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

/// It stops where the shorter list does.
pub fn zip(left: List(a), right: List(b), join: fn(a, b) -> c) -> List(c) {
  case left, right {
    [a, ..left], [b, ..right] -> [join(a, b), ..zip(left, right, join)]
    _, _ -> []
  }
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

pub fn try_each(list: List(a), act: fn(a) -> Result(Nil, e)) -> Result(Nil, e) {
  fold(list, Ok(Nil), fn(so_far, item) { try(so_far, fn(_) { act(item) }) })
}

@external(erlang, "erlang", "byte_size")
@external(javascript, "./javascript/structures.mjs", "byte_size")
pub fn byte_size(text: String) -> Int

/// Numbers that are below 128 only for ASCII. A bit array would need the host's
/// encoder, which an AudioWorklet lacks.
@external(erlang, "erlang", "binary_to_list")
@external(javascript, "./javascript/structures.mjs", "codes")
pub fn codes(text: String) -> List(Int)

/// JavaScript makes a lone surrogate U+FFFD.
@external(erlang, "atomic_array_text", "is_text")
pub fn is_text(_text: String) -> Bool {
  True
}

@external(javascript, "./javascript/structures.mjs", "is_whole")
pub fn is_whole(_number: Int) -> Bool {
  True
}

@external(erlang, "atomic_array_text", "replace")
@external(javascript, "./javascript/structures.mjs", "replace")
pub fn replace(text: String, letter: String, replacement: String) -> String

/// The items between commas.
@external(erlang, "atomic_array_text", "split")
@external(javascript, "./javascript/structures.mjs", "split")
pub fn split(text: String) -> List(String)

@external(erlang, "atomic_array_text", "join")
@external(javascript, "./javascript/structures.mjs", "join")
pub fn join(texts: List(String), separator: String) -> String

@external(erlang, "atomic_array_text", "slice")
@external(javascript, "./javascript/structures.mjs", "slice")
pub fn slice(ascii: String, start: Int, end: Int) -> String

/// In the order of the strings' bytes.
@external(erlang, "atomic_array_text", "sort")
@external(javascript, "./javascript/structures.mjs", "sort")
pub fn sort(pairs: List(#(String, a))) -> List(#(String, a))

/// Gives the function that finds a key's values, in any order.
@external(erlang, "atomic_array_text", "group")
@external(javascript, "./javascript/structures.mjs", "group")
pub fn group(pairs: List(#(Int, a))) -> fn(Int) -> List(a)
