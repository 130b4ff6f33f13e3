//// Selects series by their labels and removes them, on every engine.

import atomic_array.{type AtomicArray}
import atomic_array/internal/basics
import atomic_array/internal/declaration.{type Family}
import atomic_array/internal/registry_bytes.{type Bytes} as bytes
import atomic_array/internal/registry_groups as groups
import atomic_array/internal/table
import atomic_array/structure

/// What a series must have to be selected: this value for its label at `position`.
type Condition {
  Condition(position: Int, value: Bytes)
}

/// Removes every series that has all these labels, and gives how many there were.
pub fn remove(array: AtomicArray, labels: List(#(String, String))) -> Int {
  let #(max_bytes, _) = structure.limit_and_unit(structure.ValueBytes)
  let is_possible = fn(pair: #(String, String)) {
    basics.byte_size(pair.1) <= max_bytes
  }
  case labels != [] && basics.all(labels, is_possible) {
    False -> 0
    True -> {
      let by_tag = table.offsets_by_tag(array)
      use count, family <- declaration.fold_families(array, by_tag, 0)
      case conditions(family, labels, []) {
        Error(Nil) -> count
        Ok(conditions) -> {
          use count, series <- groups.fold(by_tag, family.offset, count)
          let is_selected = basics.all(conditions, meets(array, series, _))
          case is_selected && table.remove_series(array, series) {
            True -> count + 1
            False -> count
          }
        }
      }
    }
  }
}

/// Turns label pairs into conditions on a family's series. It gives an error if no
/// series of the family can match, because the family has another name or lacks
/// one of the labels.
fn conditions(
  family: Family,
  labels: List(#(String, String)),
  earlier: List(Condition),
) -> Result(List(Condition), Nil) {
  case labels {
    [] -> Ok(earlier)
    [#("__name__", name), ..rest] if name == family.name ->
      conditions(family, rest, earlier)
    [#(label, value), ..rest] ->
      case position_of(label, family.labels, 0) {
        Ok(position) -> {
          let condition = Condition(position, bytes.from_string(value))
          conditions(family, rest, [condition, ..earlier])
        }
        Error(Nil) -> Error(Nil)
      }
  }
}

fn position_of(
  label: String,
  labels: List(String),
  position: Int,
) -> Result(Int, Nil) {
  case labels {
    [] -> Error(Nil)
    [first, ..] if first == label -> Ok(position)
    [_, ..rest] -> position_of(label, rest, position + 1)
  }
}

fn meets(array: AtomicArray, series: Int, condition: Condition) -> Bool {
  let first = table.first_text(array, series)
  bytes.flatten(nth_text(array, first, condition.position)) == condition.value
}

/// The text that comes `skipped` texts after the one that starts at `index`.
fn nth_text(array: AtomicArray, index: Int, skipped: Int) -> Bytes {
  let #(text, next) = table.text_at(array, index)
  case skipped {
    0 -> text
    _ -> nth_text(array, next, skipped - 1)
  }
}
