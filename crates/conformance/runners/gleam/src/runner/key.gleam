//// Keys and doubles, from the numbers of a step.

import runner/text

/// Keys of one form.
pub type Keys {
  Texts(List(String))
  Bits(List(BitArray))
}

@external(erlang, "runner_text", "string")
@external(javascript, "../javascript/text.mjs", "string")
fn string(code_points: List(Int), times: Int) -> String

@external(erlang, "binary", "copy")
@external(javascript, "../javascript/text.mjs", "repeat")
fn repeat(bytes: BitArray, times: Int) -> BitArray

/// On JavaScript it may be NaN or infinite.
@external(erlang, "runner_text", "double")
@external(javascript, "../javascript/text.mjs", "double")
pub fn double(high: Int, low: Int) -> Float

/// Each key is `FORM LENGTH TIMES UNITS...`, and the first one's form is that of all.
pub fn all(numbers: List(Int)) -> Keys {
  let append = fn(bits, bit) { <<bits:bits, bit:1>> }
  case numbers {
    [0, ..] ->
      Bits(read(numbers, [], fn(it, times) { repeat(text.bytes(it), times) }))
    [2, ..] ->
      Bits(read(numbers, [], fn(it, _) { text.fold(it, <<>>, append) }))
    _ -> Texts(read(numbers, [], string))
  }
}

/// Gives the only key to the function for its form.
pub fn with(
  numbers: List(Int),
  on_text: fn(String) -> a,
  on_bits: fn(BitArray) -> a,
) -> a {
  case all(numbers) {
    Texts(keys) -> on_text(text.at(keys, 0))
    Bits(keys) -> on_bits(text.at(keys, 0))
  }
}

fn read(
  numbers: List(Int),
  keys: List(a),
  make: fn(List(Int), Int) -> a,
) -> List(a) {
  case numbers {
    [_, length, times, ..rest] -> {
      let #(units, rest) = text.split(rest, length)
      read(rest, [make(units, times), ..keys], make)
    }
    _ -> text.reverse(keys)
  }
}
