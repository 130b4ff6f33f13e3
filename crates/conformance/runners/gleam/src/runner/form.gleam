//// A step's arguments, read as `Int` or as `Word`.

import atomic_array.{type AtomicArray}
import atomic_array/word.{type Word}
import runner/text

/// A step, and the arrays that it acts on.
pub type Call {
  Call(
    /// Without `word_`.
    name: String,
    is_exact: Bool,
    words: List(String),
    array: AtomicArray,
    previous: AtomicArray,
    /// Counts the calls of `wait_async` that were woken.
    woken: AtomicArray,
  )
}

/// A step on one cell.
pub type Form(value) {
  Form(
    call: Call,
    index: Int,
    /// The argument at a position.
    value: fn(Int) -> value,
    show: fn(value) -> String,
    plus: fn(value, value) -> value,
    is_even: fn(value) -> Bool,
  )
}

pub fn ints(call: Call) -> Form(Int) {
  let value = fn(position) { text.parse(text.at(call.words, position)) }
  Form(
    call:,
    index: value(0),
    value:,
    show: text.digits,
    plus: fn(left, right) { left + right },
    is_even: fn(value) { value % 2 == 0 },
  )
}

pub fn words(call: Call) -> Form(Word) {
  Form(
    call:,
    index: text.parse(text.at(call.words, 0)),
    value: fn(position) { read_word(text.at(call.words, position)) },
    show: word.to_string(_, atomic_array.signedness(call.array)),
    plus: word.add,
    is_even: fn(value) { word.to_halves(value).1 % 2 == 0 },
  )
}

pub fn read_word(digits: String) -> Word {
  let assert Ok(value) = word.from_string(digits)
  value
}

pub fn signedness(flag: Int) -> atomic_array.Signedness {
  case flag {
    1 -> atomic_array.Signed
    _ -> atomic_array.Unsigned
  }
}

pub fn order(is_big: Int) -> atomic_array.ByteOrder {
  case is_big {
    1 -> atomic_array.BigEndian
    _ -> atomic_array.LittleEndian
  }
}
