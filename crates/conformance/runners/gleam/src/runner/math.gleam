//// Arithmetic on words.

import atomic_array/word
import runner/form
import runner/text.{type Reply}

pub fn perform(name: String, words: List(String)) -> Reply {
  let assert [signed, first, ..rest] = words
  let signedness = form.signedness(text.parse(signed))
  let second = case rest {
    [second] -> second
    _ -> "0"
  }
  let #(left, right) = #(form.read_word(first), form.read_word(second))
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
