//// A registry in Prometheus's text format, version 0.0.4. Each cell is read
//// once, so the figures agree, and as a word, so they are exact.

import atomic_array.{type AtomicArray, Signed, Unsigned}
import atomic_array/internal/basics
import atomic_array/internal/table
import atomic_array/word.{type Word}

type Family {
  Family(
    name: String,
    shape: String,
    labels: List(String),
    bounds: List(String),
    decimals: Int,
  )
}

/// It keeps little for each series, since a large heap is slow to collect.
pub fn to_prometheus(array: AtomicArray) -> String {
  let by_tag =
    table.fold(array, [], fn(all, offset) {
      [#(table.tag(array, offset), offset), ..all]
    })
    |> basics.group
  let text = {
    use text, #(_, offset) <- basics.fold(declarations(array, by_tag), "")
    case table.texts(array, offset) {
      [name, help, shape, labels, bounds, decimals] -> {
        let family = read_family(name, shape, labels, bounds, decimals)
        add_series(
          text <> comments(name, help, shape),
          array,
          family,
          by_tag(offset),
        )
      }
      _ -> text
    }
  }
  text <> dropped(word.to_string(table.dropped(array), Unsigned))
}

/// The declaration that each name holds, in the order of the names.
fn declarations(
  array: AtomicArray,
  by_tag: fn(Int) -> List(Int),
) -> List(#(String, Int)) {
  let holders =
    basics.map(by_tag(table.name_tag), fn(name) {
      #(table.read(array, name + 1), name)
    })
    |> basics.group
  basics.fold(by_tag(table.declaration_tag), [], fn(named, offset) {
    case holders(offset), table.texts(array, offset) {
      [_, ..], [name, ..] -> [#(name, offset), ..named]
      _, _ -> named
    }
  })
  |> basics.sort
}

fn read_family(
  name: String,
  shape: String,
  labels: String,
  bounds: String,
  decimals: String,
) -> Family {
  // Overwritten cells may hold any text, so the number is kept in its range.
  let digit = fn(number, code) { { number * 10 + code % 16 } % 19 }
  let decimals = basics.fold(basics.codes(decimals), 0, digit)
  let bounds =
    basics.map(basics.split(bounds <> ",+Inf"), with_point(_, decimals))
  Family(name:, shape:, labels: basics.split(labels), bounds:, decimals:)
}

fn comments(name: String, help: String, shape: String) -> String {
  basics.join(
    ["# HELP ", name, " ", escape(help), "\n# TYPE ", name, " ", shape, "\n"],
    "",
  )
}

fn add_series(
  text: String,
  array: AtomicArray,
  family: Family,
  offsets: List(Int),
) -> String {
  let count = case family.shape {
    "histogram" -> 1 + basics.length(family.bounds)
    _ -> 1
  }
  let labelled = fn(offset) {
    #(labels_text(family.labels, table.texts(array, offset)), offset)
  }
  use text, #(labels, offset) <- basics.fold(
    basics.sort(basics.map(offsets, labelled)),
    text,
  )
  text <> samples(family, labels, table.values(array, offset, count))
}

fn dropped(count: String) -> String {
  let name = "atomic_array_dropped_updates_total"
  let help = "Updates that were dropped because the registry is full."
  case count {
    "0" -> ""
    _ -> comments(name, help, "counter") <> name <> " " <> count <> "\n"
  }
}

fn escape(text: String) -> String {
  text |> basics.replace("\\", "\\\\") |> basics.replace("\n", "\\n")
}

fn labels_text(labels: List(String), values: List(String)) -> String {
  let pair = fn(label, value) {
    basics.join(
      [label, "=\"", basics.replace(escape(value), "\"", "\\\""), "\""],
      "",
    )
  }
  basics.join(basics.zip(labels, values, pair), ",")
}

fn samples(family: Family, labels: String, values: List(Word)) -> String {
  let line = fn(suffix, labels, value) {
    case labels {
      "" -> basics.join([family.name, suffix, " ", value, "\n"], "")
      _ ->
        basics.join([family.name, suffix, "{", labels, "} ", value, "\n"], "")
    }
  }
  case family.shape, values {
    "counter", [value] -> line("", labels, word.to_string(value, Unsigned))
    "gauge", [value] -> line("", labels, word.to_string(value, Signed))
    "histogram", [sum, ..counts] -> {
      let #(count, counts) = accumulate(counts)
      let before = case labels {
        "" -> "le=\""
        _ -> labels <> ",le=\""
      }
      let buckets = {
        use bound, count <- basics.zip(family.bounds, counts)
        line(
          "_bucket",
          basics.join([before, bound, "\""], ""),
          word.to_string(count, Unsigned),
        )
      }
      let sum = with_point(word.to_string(sum, Signed), family.decimals)
      basics.join(
        [
          basics.join(buckets, ""),
          line("_sum", labels, sum),
          line("_count", labels, word.to_string(count, Unsigned)),
        ],
        "",
      )
    }
    _, _ -> ""
  }
}

/// The sum of the counts, and the sum so far at each.
pub fn accumulate(counts: List(Word)) -> #(Word, List(Word)) {
  let #(total, totals) = {
    use #(total, totals), count <- basics.fold(counts, #(word.from_int(0), []))
    let total = word.add(total, count)
    #(total, [total, ..totals])
  }
  #(total, basics.reverse(totals))
}

/// The number divided by 10 to the power of `decimals`, with no trailing zeros.
fn with_point(number: String, decimals: Int) -> String {
  let length = basics.byte_size(number)
  case number {
    "+Inf" | "0" | "" -> number
    _ if decimals == 0 -> number
    "-" <> digits -> "-" <> with_point(digits, decimals)
    _ if length <= decimals -> with_point("0" <> number, decimals)
    _ ->
      case basics.slice(number, length - 1, length) {
        "0" -> with_point(basics.slice(number, 0, length - 1), decimals - 1)
        _ ->
          basics.slice(number, 0, length - decimals)
          <> "."
          <> basics.slice(number, length - decimals, length)
      }
  }
}
