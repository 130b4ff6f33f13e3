//// Access to the records in a registry's array. docs/layouts.md specifies the
//// cells, and the core's `metrics::log` explains the algorithm.
////
//// After its header, a registry has a log of records that only grows. A record
//// is a head cell, some values and a key, padded to a multiple of 8 cells. The
//// key is a tag and some texts. The tag says whether the record is a name, a
//// declaration or a series. A record is known by its offset, which is the index
//// of its head.
////
//// For example, the series `{status="200"}` of a counter that was declared at
//// offset 16 has four cells before its padding: the head, the count, the tag 16
//// and the text "200".
////
//// The engines find, create and change records. This module declares those
//// functions, and reads records by itself for exports and removals.

import atomic_array.{type AtomicArray}
import atomic_array/internal/registry_bytes.{type Bytes} as bytes
import atomic_array/internal/registry_groups.{type Groups} as groups
import atomic_array/word.{type Word}

// The header and the log

const capacity_cell: Int = 2

const dropped_cell: Int = 9

const header_cells: Int = 16

/// For each series of its capacity, a registry has this many cells of log.
const log_cells_per_series: Int = 40

/// For each series of its capacity, a registry has this many hash table slots.
const slots_per_series: Int = 8

/// Every record's length is a multiple of this many cells.
const record_alignment: Int = 8

// A record's head. From the lowest bit up, it has the number of value cells in
// 10 bits, the number of key cells in 12, the key's hash in 28, and a flag that
// marks a removed series. Gleam has no shift operator, so each constant is 2 to
// the power of its field's first bit.

const key_cells_unit: Int = 0x400

const hash_unit: Int = 0x40_0000

const removed_flag: Int = 0x4_0000_0000_0000

/// A cell of a text holds up to six bytes and then a byte 1. So a cell that is at
/// least 2^48 is full, and the text goes on in the next cell.
const full_chunk: Int = 0x1_0000_0000_0000

// Tags. The tag of a series is the offset of its family's declaration.

pub const name_tag: Int = 1

pub const declaration_tag: Int = 2

// Positions in a record, relative to its offset

/// The first value of any record.
pub const first_value: Int = 1

/// A series' value, or a distribution's sum.
pub const series_value: Int = 1

/// A distribution's first bucket count.
pub const series_buckets: Int = 2

// An engine gives one of these codes in place of an offset. All but the last are
// those of the core's `Refusal`. Any other code means that the registry is full.

pub const absent: Int = 0

pub const wrong_value_count: Int = -2

pub const too_long: Int = -3

pub const not_utf8: Int = -4

/// On JavaScript, the amount is not a whole number.
pub const not_whole: Int = -5

// The engines' functions

/// Finds the record that has this tag and these texts, and `values` value cells.
/// If there is none and `creates` is true, it is added with values of zero.
@external(erlang, "atomic_array_ffi", "metrics_record")
@external(javascript, "./javascript/structures.mjs", "metrics_record")
pub fn record(
  array: AtomicArray,
  tag: Int,
  texts: List(String),
  values: Int,
  creates creates: Bool,
) -> Int

/// Finds a family's series by its label values. If `creates` is true, a new
/// series is added, a removed one is brought back, and a refusal counts as a
/// dropped update.
@external(erlang, "atomic_array_ffi", "metrics_series")
@external(javascript, "./javascript/structures.mjs", "metrics_series")
pub fn series(
  array: AtomicArray,
  family: Int,
  values: List(String),
  creates creates: Bool,
) -> Int

/// Finds or creates a series as `series` does, updates it and gives its offset.
/// `update` is the code of one of the core's `Update` variants.
@external(erlang, "atomic_array_ffi", "metrics_update")
@external(javascript, "./javascript/structures.mjs", "metrics_update")
pub fn update(
  array: AtomicArray,
  family: Int,
  values: List(String),
  update: Int,
  amount: Int,
) -> Int

/// Updates the series at a known offset. It gives false, and changes nothing, if
/// the amount is not a whole number on JavaScript.
@external(erlang, "atomic_array_ffi", "metrics_update_bound")
@external(javascript, "./javascript/structures.mjs", "metrics_update_bound")
pub fn update_bound(
  array: AtomicArray,
  family: Int,
  series: Int,
  update: Int,
  amount: Int,
) -> Bool

/// Zeroes a series and hides it from exports. It gives false if the series had
/// been removed already.
@external(erlang, "atomic_array_ffi", "metrics_remove_series")
@external(javascript, "./javascript/structures.mjs", "metrics_remove_series")
pub fn remove_series(array: AtomicArray, series: Int) -> Bool

/// Moves the registry to layout 2, so that a program which knows only layout 1
/// refuses to open it.
@external(erlang, "atomic_array_ffi", "metrics_upgrade")
@external(javascript, "./javascript/structures.mjs", "metrics_upgrade")
pub fn upgrade(array: AtomicArray) -> Nil

/// Adds one to the count of dropped updates.
@external(erlang, "atomic_array_ffi", "metrics_count_dropped")
@external(javascript, "./javascript/structures.mjs", "metrics_count_dropped")
pub fn count_dropped(array: AtomicArray) -> Nil

/// The share of the room for series that is in use, from 0.0 to 1.0.
@external(erlang, "atomic_array_ffi", "metrics_share_in_use")
@external(javascript, "./javascript/structures.mjs", "metrics_share_in_use")
pub fn share_in_use(array: AtomicArray) -> Float

// Reading

/// Reads a cell, or gives zero past the array's end. Heads, tags and the cells of
/// texts are below 2^53, so they are exact on JavaScript too.
pub fn read(array: AtomicArray, index: Int) -> Int {
  atomic_array.get_or(array, index, 0)
}

/// Reads all 64 bits of a cell, or gives zero past the array's end.
pub fn read_word(array: AtomicArray, index: Int) -> Word {
  case word.get(array, index) {
    Ok(value) -> value
    Error(Nil) -> word.from_int(0)
  }
}

pub fn capacity(array: AtomicArray) -> Int {
  read(array, capacity_cell)
}

pub fn dropped(array: AtomicArray) -> Word {
  read_word(array, dropped_cell)
}

pub fn is_removed(array: AtomicArray, series: Int) -> Bool {
  read(array, series) >= removed_flag
}

/// The numbers of value cells and of key cells that a head states. Remainders are
/// taken by subtraction, because `%` is slow on JavaScript beyond 32 bits.
fn lengths(head: Int) -> #(Int, Int) {
  let both = head - head / hash_unit * hash_unit
  let key_cells = both / key_cells_unit
  #(both - key_cells * key_cells_unit, key_cells)
}

/// A record's tag, or zero if its key is still being written.
pub fn tag(array: AtomicArray, offset: Int) -> Int {
  let #(value_cells, key_cells) = lengths(read(array, offset))
  let key = offset + first_value + value_cells
  // A key's cells are written in order, so a key is whole once its last cell is.
  case key_cells > 0 && read(array, key + key_cells - 1) != 0 {
    True -> read(array, key)
    False -> 0
  }
}

/// The index of the cell at which a record's first text starts, after its tag.
pub fn first_text(array: AtomicArray, offset: Int) -> Int {
  let #(value_cells, _) = lengths(read(array, offset))
  offset + first_value + value_cells + 1
}

/// The text that starts at this cell, and the index at which the next text starts.
pub fn text_at(array: AtomicArray, index: Int) -> #(Bytes, Int) {
  append_chunks(bytes.from_ascii(""), array, index)
}

fn append_chunks(text: Bytes, array: AtomicArray, index: Int) -> #(Bytes, Int) {
  let cell = read(array, index)
  let text = bytes.append(text, bytes.from_cell(cell))
  // The upper bound stops at cells that were overwritten with larger numbers.
  case cell >= full_chunk && cell < 2 * full_chunk {
    True -> append_chunks(text, array, index + 1)
    False -> #(text, index + 1)
  }
}

/// The first `count` texts of a record.
pub fn texts(array: AtomicArray, offset: Int, count: Int) -> List(String) {
  texts_from(array, first_text(array, offset), count)
}

fn texts_from(array: AtomicArray, index: Int, count: Int) -> List(String) {
  case count > 0 {
    True -> {
      let #(text, next) = text_at(array, index)
      [bytes.to_string(text), ..texts_from(array, next, count - 1)]
    }
    False -> []
  }
}

/// Walks the log, and groups the records' offsets by their tags.
pub fn offsets_by_tag(array: AtomicArray) -> Groups {
  let cells_per_series = log_cells_per_series + slots_per_series
  let series = { atomic_array.size(array) - header_cells } / cells_per_series
  let log_end = header_cells + series * log_cells_per_series
  walk(array, header_cells, log_end, groups.new())
}

fn walk(array: AtomicArray, offset: Int, log_end: Int, found: Groups) -> Groups {
  case read(array, offset) {
    // A zero head is the log's end. A negative head, or one with bits above the
    // removed flag, was overwritten. JavaScript could round it, so it ends the walk too.
    head if head <= 0 || head >= 2 * removed_flag || offset >= log_end -> found
    head -> {
      let #(value_cells, key_cells) = lengths(head)
      let cells = first_value + value_cells + key_cells
      let blocks = { cells + record_alignment - 1 } / record_alignment
      let found = groups.add(found, tag(array, offset), offset)
      walk(array, offset + blocks * record_alignment, log_end, found)
    }
  }
}
