//// A registry in Prometheus's text format, version 0.0.4. Each cell is read
//// once, so the figures agree, and as a word, so they are exact.

import atomic_array.{type AtomicArray, Signed, Unsigned}
import atomic_array/internal/basics
import atomic_array/internal/table.{type Record, Record}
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

pub fn to_prometheus(array: AtomicArray) -> String {
  // A series is filed under its declaration's offset, and a name under the negative of that.
  let #(declarations, members) = {
    use #(declarations, members), offset, record <- table.fold(array, #([], []))
    case record {
      Record(tag:, texts: [name, ..], ..) if tag == table.declaration_tag -> #(
        [#(name, #(offset, record)), ..declarations],
        members,
      )
      Record(tag:, values: [holder], ..) if tag == table.name_tag -> #(
        declarations,
        [#(-word.to_int(holder, Unsigned), record), ..members],
      )
      _ -> #(declarations, [#(record.tag, record), ..members])
    }
  }
  let members = basics.group(members)
  let parts = {
    use parts, #(_, #(offset, record)) <- basics.fold(
      basics.sort(declarations),
      [],
    )
    case members(-offset) {
      [] -> parts
      _ -> add_family(parts, record.texts, members(offset))
    }
  }
  basics.join(basics.reverse(add_dropped(parts, table.dropped(array))), "")
}

fn add_dropped(parts: List(String), count: Word) -> List(String) {
  let name = "atomic_array_dropped_updates_total"
  let help = "Updates that were dropped because the registry is full."
  case count == word.from_int(0) {
    True -> parts
    False ->
      add_family(parts, [name, help, "counter", "", "", "0"], [
        Record(0, [], [count]),
      ])
  }
}

fn add_family(
  parts: List(String),
  texts: List(String),
  series: List(Record),
) -> List(String) {
  case texts {
    [name, help, shape, labels, bounds, decimals] -> {
      let decimals = case word.from_string(decimals) {
        Ok(decimals) -> word.to_int(decimals, Unsigned) % 19
        Error(Nil) -> 0
      }
      let bounds =
        basics.map(basics.split(bounds <> ",+Inf"), with_point(_, decimals))
      let family =
        Family(name:, shape:, labels: basics.split(labels), bounds:, decimals:)
      let comments =
        basics.join(
          [
            "# HELP ",
            name,
            " ",
            escape(help),
            "\n# TYPE ",
            name,
            " ",
            shape,
            "\n",
          ],
          "",
        )
      basics.map(series, fn(it) {
        #(labels_text(family.labels, it.texts), it.values)
      })
      |> basics.sort
      |> basics.fold([comments, ..parts], fn(parts, it) {
        [samples(family, it.0, it.1), ..parts]
      })
    }
    _ -> parts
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
