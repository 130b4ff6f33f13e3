//// Checking a family's declaration, and agreeing on it with every other process.

import atomic_array.{type AtomicArray}
import atomic_array/internal/basics.{require, try}
import atomic_array/internal/table
import atomic_array/structure.{type Extent, type MetricsError}
import atomic_array/word

/// What a name holds in place of a declaration, when a distribution exports it.
const part: Int = 1

/// Its `shape` is Prometheus's word: "counter", "gauge" or "histogram".
pub type Declaration {
  Declaration(
    name: String,
    help: String,
    shape: String,
    labels: List(String),
    bounds: List(Int),
    decimals: Int,
  )
}

/// Gives the offset of the declaration that holds for its name: this one, or one
/// that was there first and differs at most in its help.
pub fn declare(
  array: AtomicArray,
  own: Declaration,
) -> Result(Int, MetricsError) {
  use _ <- try(check(own))
  use family <- try(case holder(array, own.name) {
    0 -> propose(array, own)
    family -> Ok(family)
  })
  use <- require(family != part, structure.NameCollision(own.name))
  let found = case table.texts(array, family) {
    [_, _, a, b, c, d] -> [a, b, c, d]
    _ -> ["", "", "", ""]
  }
  let differences = [
    structure.OtherType,
    structure.OtherLabels,
    structure.OtherBounds,
    structure.OtherDecimals,
  ]
  let pairs = basics.zip(aspects(own), found, fn(own, found) { #(own, found) })
  let agreed =
    basics.zip(differences, pairs, fn(difference, pair) {
      use <- require(
        pair.0 == pair.1,
        structure.Redeclared(own.name, difference, found: pair.1),
      )
      Ok(Nil)
    })
  use _ <- try(basics.try_each(agreed, fn(result) { result }))
  Ok(family)
}

pub fn buckets(own: Declaration) -> Int {
  case own.shape {
    "histogram" -> basics.length(own.bounds) + 1
    _ -> 0
  }
}

/// The texts of its record, after the name and the help.
fn aspects(own: Declaration) -> List(String) {
  let decimal = fn(number) {
    word.to_string(word.from_int(number), atomic_array.Signed)
  }
  [
    own.shape,
    basics.join(own.labels, ","),
    basics.join(basics.map(own.bounds, decimal), ","),
    decimal(own.decimals),
  ]
}

/// The name is given its declaration last, so a caller that dies leaves no family.
fn propose(array: AtomicArray, own: Declaration) -> Result(Int, MetricsError) {
  let parts = case own.shape {
    "histogram" ->
      basics.map(["_bucket", "_sum", "_count"], fn(suffix) {
        own.name <> suffix
      })
    _ -> []
  }
  let is_part = fn(name, holder) {
    use <- require(holder <= part, structure.NameCollision(name))
    Ok(Nil)
  }
  // It looks before it claims, so that a refusal leaves no name taken.
  use _ <- try(
    basics.try_each(parts, fn(name) { is_part(name, holder(array, name)) }),
  )
  use family <- try(write(array, own))
  use _ <- try(
    basics.try_each(parts, fn(name) {
      try(claim(array, name, part), is_part(name, _))
    }),
  )
  claim(array, own.name, family)
}

/// Whoever has these texts writes the same values.
fn write(array: AtomicArray, own: Declaration) -> Result(Int, MetricsError) {
  let values = [basics.length(own.labels), buckets(own), ..own.bounds]
  let texts = [own.name, own.help, ..aspects(own)]
  let family =
    table.record(
      array,
      table.declaration_tag,
      texts,
      basics.length(values),
      creates: True,
    )
  use <- require(family > 0, structure.RegistryFull)
  basics.fold(values, family + 1, fn(index, value) {
    let _ = atomic_array.set(array, index, value)
    index + 1
  })
  Ok(family)
}

/// What the name holds, or zero.
fn holder(array: AtomicArray, name: String) -> Int {
  case table.record(array, table.name_tag, [name], 1, creates: False) {
    record if record > 0 -> table.read(array, record + 1)
    _ -> 0
  }
}

/// Gives the name a holder unless it has one, and says which it has.
fn claim(
  array: AtomicArray,
  name: String,
  holder: Int,
) -> Result(Int, MetricsError) {
  let record = table.record(array, table.name_tag, [name], 1, creates: True)
  use <- require(record > 0, structure.RegistryFull)
  let _ = atomic_array.compare_exchange(array, record + 1, 0, holder)
  Ok(table.read(array, record + 1))
}

// Checks. The limits come first, so that what is too large is refused quickly.

fn check(own: Declaration) -> Result(Nil, MetricsError) {
  let Declaration(name:, help:, shape:, labels:, bounds:, decimals:) = own
  use <- within(structure.NameBytes, basics.byte_size(name))
  use <- within(structure.HelpBytes, basics.byte_size(help))
  use <- within(structure.LabelCount, basics.length(labels))
  use <- within(structure.BoundCount, basics.length(bounds))
  use <- within(structure.Decimals, decimals)
  use <- require(
    basics.is_text(name) && basics.is_text(help),
    structure.InvalidText,
  )
  use <- require(is_identifier(name, colons: True), structure.InvalidName(name))
  use _ <- try(case name {
    "__" <> _ | "atomic_array_" <> _ -> Error(structure.ReservedName(name))
    _ -> check_labels(labels, shape, [])
  })
  use <- require(are_bounds(bounds), structure.InvalidBounds)
  Ok(Nil)
}

fn within(
  extent: Extent,
  amount: Int,
  next: fn() -> Result(a, MetricsError),
) -> Result(a, MetricsError) {
  let #(limit, _) = structure.limit_and_unit(extent)
  require(
    basics.is_whole(amount) && amount >= 0 && amount <= limit,
    structure.PastLimit(extent),
    next,
  )
}

fn check_labels(
  labels: List(String),
  shape: String,
  earlier: List(String),
) -> Result(Nil, MetricsError) {
  case labels {
    [] -> Ok(Nil)
    [label, ..rest] -> {
      use <- within(structure.LabelBytes, basics.byte_size(label))
      use <- require(basics.is_text(label), structure.InvalidText)
      use <- require(
        is_identifier(label, colons: False),
        structure.InvalidLabel(label),
      )
      let is_repeated =
        basics.fold(earlier, False, fn(seen, other) { seen || other == label })
      case label, shape {
        "__" <> _, _ | "le", "histogram" ->
          Error(structure.ReservedLabel(label))
        _, _ if is_repeated -> Error(structure.RepeatedLabel(label))
        _, _ -> check_labels(rest, shape, [label, ..earlier])
      }
    }
  }
}

fn is_identifier(text: String, colons colons: Bool) -> Bool {
  let is_allowed = fn(code) {
    let is_letter = code >= 0x41 && code <= 0x5a || code >= 0x61 && code <= 0x7a
    is_letter || is_digit(code) || code == underscore || colons && code == colon
  }
  case basics.codes(text) {
    [first, ..] as codes ->
      basics.fold(codes, !is_digit(first), fn(all, code) {
        all && is_allowed(code)
      })
    [] -> False
  }
}

const underscore: Int = 0x5f

const colon: Int = 0x3a

fn is_digit(code: Int) -> Bool {
  code >= 0x30 && code <= 0x39
}

fn are_bounds(bounds: List(Int)) -> Bool {
  let limit = 0x8000_0000 * 0x1_0000_0000
  case bounds {
    [] -> True
    [lower, higher, ..] if lower >= higher -> False
    [bound, ..rest] ->
      basics.is_whole(bound)
      && bound >= -limit
      && bound < limit
      && are_bounds(rest)
  }
}
