//// A registry's records, as docs/layouts.md has them. The engines find and
//// create them, and give an offset or the code of a refusal.

import atomic_array.{type AtomicArray}
import atomic_array/word.{type Word}

pub const name_tag: Int = 1

pub const declaration_tag: Int = 2

/// This and the next three are the codes of the core's `Refusal`.
pub const absent: Int = 0

pub const wrong_value_count: Int = -2

pub const too_long: Int = -3

pub const not_text: Int = -4

/// On JavaScript, the code for an amount that is not a whole number.
pub const not_whole: Int = -5

const header: Int = 16

const dropped_cell: Int = 9

@external(erlang, "atomic_array_ffi", "metrics_record")
@external(javascript, "./javascript/structures.mjs", "metrics_record")
pub fn record(
  array: AtomicArray,
  tag: Int,
  texts: List(String),
  values: Int,
  creates creates: Bool,
) -> Int

@external(erlang, "atomic_array_ffi", "metrics_series")
@external(javascript, "./javascript/structures.mjs", "metrics_series")
pub fn series(
  array: AtomicArray,
  family: Int,
  values: List(String),
  creates creates: Bool,
) -> Int

/// The series is given, or else zero, to be found by its values.
@external(erlang, "atomic_array_ffi", "metrics_update")
@external(javascript, "./javascript/structures.mjs", "metrics_update")
pub fn update(
  array: AtomicArray,
  family: Int,
  series: Int,
  values: List(String),
  update: Int,
  amount: Int,
) -> Int

@external(erlang, "atomic_array_text", "unpack")
@external(javascript, "./javascript/structures.mjs", "unpack")
fn unpack(cells: List(Int)) -> List(String)

pub fn read(array: AtomicArray, index: Int) -> Int {
  atomic_array.get_or(array, index, 0)
}

/// The `count` values of the record at `offset`.
pub fn values(array: AtomicArray, offset: Int, count: Int) -> List(Word) {
  let zero = word.from_int(0)
  cells(offset, count, [], word.get_or(array, _, zero))
}

pub fn dropped(array: AtomicArray) -> Word {
  word.get_or(array, dropped_cell, word.from_int(0))
}

/// The `count` cells that follow `start`. It steps the count and not the index,
/// which an overwritten cell can put past 2^53, where JavaScript cannot step.
fn cells(start: Int, count: Int, later: List(a), get: fn(Int) -> a) -> List(a) {
  case count > 0 {
    True -> cells(start, count - 1, [get(start + count), ..later], get)
    False -> later
  }
}

/// The cells in a record's values and in its key.
fn lengths(head: Int) -> #(Int, Int) {
  #(head % 1024, head / 1024 % 4096)
}

/// A record's tag, or zero if it is not finished.
pub fn tag(array: AtomicArray, offset: Int) -> Int {
  let #(count, key) = lengths(read(array, offset))
  // A key is written in order, so its last cell says that it is whole.
  case key > 0 && read(array, offset + count + key) != 0 {
    True -> read(array, offset + count + 1)
    False -> 0
  }
}

pub fn texts(array: AtomicArray, offset: Int) -> List(String) {
  let #(count, key) = lengths(read(array, offset))
  unpack(cells(offset + count + 1, key - 1, [], read(array, _)))
}

/// Folds over the records' offsets, oldest first.
pub fn fold(array: AtomicArray, state: a, step: fn(a, Int) -> a) -> a {
  let end = header + { atomic_array.size(array) - header } / 48 * 40
  fold_from(array, header, end, state, step)
}

fn fold_from(
  array: AtomicArray,
  offset: Int,
  end: Int,
  state: a,
  step: fn(a, Int) -> a,
) -> a {
  case read(array, offset) {
    head if head <= 0 || offset >= end -> state
    head -> {
      let #(count, key) = lengths(head)
      let next = offset + { count + key + 8 } / 8 * 8
      fold_from(array, next, end, step(state, offset), step)
    }
  }
}
