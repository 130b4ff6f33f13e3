//// Writes a registry in Prometheus's text format, version 0.0.4, on JavaScript
//// and on the portable engine. The native engine calls the Rust library's
//// exporter, which writes the same bytes.
////
//// The export walks the log once, to group the records' offsets by tag. It then
//// takes the families in the order of their names, and each family's series in
//// the order of the text between their braces.
////
//// Other processes may write meanwhile. Each bucket is read once, so `_count`
//// always equals the `+Inf` bucket. The code that runs for each series makes no
//// lists, because they are slow to allocate on JavaScript.

import atomic_array.{type AtomicArray, type Signedness, Signed, Unsigned}
import atomic_array/internal/basics
import atomic_array/internal/declaration.{type Family}
import atomic_array/internal/registry_bytes.{
  type Bytes, append, flatten, from_ascii,
} as bytes
import atomic_array/internal/registry_groups.{type Groups}
import atomic_array/internal/table
import atomic_array/word.{type Word}

/// The largest `Int` that JavaScript cannot have rounded: 2^53 - 1.
const max_safe_int: Int = 0x1f_ffff_ffff_ffff

/// The text that stands before and after a series' labels in one line, such as
/// `wait_seconds_bucket{` and `,le="0.1"} `.
type Frame {
  Frame(before: Bytes, after: Bytes)
}

pub fn to_prometheus(array: AtomicArray) -> String {
  let by_tag = table.offsets_by_tag(array)
  let text = {
    use text, family <- declaration.fold_families(array, by_tag, from_ascii(""))
    append_family(text, array, by_tag, family)
  }
  bytes.to_string(append(text, dropped_updates(array)))
}

fn append_family(
  text: Bytes,
  array: AtomicArray,
  by_tag: Groups,
  family: Family,
) -> Bytes {
  let separators = separators(family.labels)
  let samples = samples_writer(array, family)
  use text, labels, series <- registry_groups.fold_sorted(
    by_tag,
    family.offset,
    labels_text(array, _, separators),
    append(text, comments(family.name, family.help, family.type_name)),
  )
  let lines = samples(labels, series)
  // A removal sets the flag before it zeroes the values. Reading the flag last
  // therefore keeps a series that is partly zeroed out of the export.
  case table.is_removed(array, series) {
    True -> text
    False -> append(text, flatten(lines))
  }
}

fn comments(name: String, help: String, type_name: String) -> Bytes {
  bytes.from_string("# HELP " <> name <> " ")
  |> append(bytes.escape(bytes.from_string(help), quotes: False))
  |> append(bytes.from_string("\n# TYPE " <> name <> " " <> type_name <> "\n"))
}

/// The counter that ends an export, once an update has been dropped.
fn dropped_updates(array: AtomicArray) -> Bytes {
  let name = "atomic_array_dropped_updates_total"
  let help =
    "Updates that were dropped because the registry was full or their data was invalid."
  case word.to_string(table.dropped(array), Unsigned) {
    "0" -> from_ascii("")
    count ->
      comments(name, help, "counter")
      |> append(from_ascii(name <> " " <> count <> "\n"))
  }
}

// Labels

/// The text around the label values. For the labels `a` and `b` it is `a="`,
/// `",b="` and `"`.
fn separators(labels: List(String)) -> List(Bytes) {
  case labels {
    [] -> []
    [first, ..rest] -> {
      let between = basics.map(rest, fn(label) { "\"," <> label <> "=\"" })
      basics.concat([first <> "=\"", ..between], ["\""])
      |> basics.map(bytes.from_string)
    }
  }
}

/// The text between a series' braces, such as `method="GET",status="200"`.
fn labels_text(
  array: AtomicArray,
  series: Int,
  separators: List(Bytes),
) -> Bytes {
  case separators {
    [] -> from_ascii("")
    [first, ..rest] ->
      append_values(first, array, table.first_text(array, series), rest)
  }
}

/// Appends each label value from the cell `start` on, and a separator after it.
fn append_values(
  text: Bytes,
  array: AtomicArray,
  start: Int,
  separators: List(Bytes),
) -> Bytes {
  case separators {
    [] -> flatten(text)
    [separator, ..rest] -> {
      let #(value, next) = table.text_at(array, start)
      text
      |> append(bytes.escape(value, quotes: True))
      |> append(separator)
      |> append_values(array, next, rest)
    }
  }
}

// Samples

/// Prepares what a family's series have in common. The function that it returns
/// takes a series' labels and offset, and gives that series' lines.
fn samples_writer(array: AtomicArray, family: Family) -> fn(Bytes, Int) -> Bytes {
  let value_line = fn(suffix, signedness) {
    let frame = plain_frame(family, suffix)
    fn(labels, series) {
      cell_text(array, series + table.series_value, signedness)
      |> with_decimal_point(family.decimals)
      |> line(frame, labels, _)
    }
  }
  case family.type_name {
    "counter" -> value_line("", Unsigned)
    "histogram" -> {
      let frames = bucket_frames(family)
      let sum_line = value_line("_sum", Signed)
      let count_frame = plain_frame(family, "_count")
      let zero = word.from_int(0)
      fn(labels, series) {
        let first = series + table.series_buckets
        let #(lines, count) =
          append_buckets(from_ascii(""), array, first, frames, labels, zero)
        lines
        |> append(sum_line(labels, series))
        |> append(line(count_frame, labels, word.to_string(count, Unsigned)))
      }
    }
    _ -> value_line("", Signed)
  }
}

fn plain_frame(family: Family, suffix: String) -> Frame {
  case family.labels {
    [] -> frame(family.name <> suffix, " ")
    _ -> frame(family.name <> suffix <> "{", "} ")
  }
}

fn bucket_frames(family: Family) -> List(Frame) {
  let comma = case family.labels {
    [] -> ""
    _ -> ","
  }
  let bounds = basics.map(family.bounds, with_decimal_point(_, family.decimals))
  use bound <- basics.map(basics.concat(bounds, ["+Inf"]))
  frame(family.name <> "_bucket{", comma <> "le=\"" <> bound <> "\"} ")
}

fn frame(before: String, after: String) -> Frame {
  Frame(bytes.from_string(before), bytes.from_string(after))
}

fn line(frame: Frame, labels: Bytes, number: String) -> Bytes {
  frame.before
  |> append(labels)
  |> append(frame.after)
  |> append(append(from_ascii(number), from_ascii("\n")))
}

/// Appends a line for each bucket from the cell `index` on, and also returns the
/// total count. A cell counts its own bucket only, whereas Prometheus wants the
/// running total.
fn append_buckets(
  text: Bytes,
  array: AtomicArray,
  index: Int,
  frames: List(Frame),
  labels: Bytes,
  total: Word,
) -> #(Bytes, Word) {
  case frames {
    [] -> #(text, total)
    [frame, ..rest] -> {
      let total = word.add(total, table.read_word(array, index))
      append(text, line(frame, labels, word.to_string(total, Unsigned)))
      |> append_buckets(array, index + 1, rest, labels, total)
    }
  }
}

// Numbers

/// A cell's exact value in decimal. Most values fit an `Int` on JavaScript too,
/// which is faster to read and to print than a `Word`.
fn cell_text(array: AtomicArray, index: Int, signedness: Signedness) -> String {
  case table.read(array, index) {
    value if value >= 0 && value <= max_safe_int -> basics.decimal(value)
    _ -> word.to_string(table.read_word(array, index), signedness)
  }
}

/// Divides a decimal integer by 10 to the power of `decimals`, exactly and with no
/// trailing zeros. For example, "1500" with 6 decimals becomes "0.0015".
fn with_decimal_point(number: String, decimals: Int) -> String {
  case number {
    _ if decimals == 0 -> number
    "0" | "" -> number
    "-" <> digits -> "-" <> with_decimal_point(digits, decimals)
    _ -> {
      let length = basics.byte_size(number)
      case basics.slice(number, length - 1, length) {
        _ if length <= decimals -> with_decimal_point("0" <> number, decimals)
        "0" ->
          with_decimal_point(basics.slice(number, 0, length - 1), decimals - 1)
        _ ->
          basics.slice(number, 0, length - decimals)
          <> "."
          <> basics.slice(number, length - decimals, length)
      }
    }
  }
}
