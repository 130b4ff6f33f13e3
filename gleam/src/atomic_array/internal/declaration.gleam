//// Checks a family's declaration, stores it, and agrees on it with every other
//// process.
////
//// Processes may race to declare one name in different ways. Each writes its own
//// declaration record, and then tries by compare-exchange to store that record's
//// offset in the name's record. The first to succeed becomes the name's owner.
//// Every process then compares its own declaration with the owner's.

import atomic_array.{type AtomicArray}
import atomic_array/internal/basics.{require, try}
import atomic_array/internal/registry_bytes as bytes
import atomic_array/internal/registry_groups.{type Groups}
import atomic_array/internal/table
import atomic_array/structure.{type Extent, type MetricsError}
import atomic_array/word

/// The owner of a name that no family has claimed.
const no_owner: Int = 0

/// The owner of a name such as `wait_sum`, which a distribution's export uses.
const distribution_part: Int = 1

/// The number of texts in a declaration record: the name, the help, the type, the
/// labels, the bounds and the decimals.
const text_count: Int = 6

/// What a caller declares. `type_name` is Prometheus's word for the family's type:
/// "counter", "gauge" or "histogram".
pub type Declaration {
  Declaration(
    name: String,
    help: String,
    type_name: String,
    labels: List(String),
    bounds: List(Int),
    decimals: Int,
  )
}

/// A declaration as it is read back from the record at `offset`. The bounds stay in
/// decimal, because JavaScript could round them as numbers.
pub type Family {
  Family(
    offset: Int,
    name: String,
    help: String,
    type_name: String,
    labels: List(String),
    bounds: List(String),
    decimals: Int,
  )
}

// Declaring

/// Gives the offset of the declaration that owns the name. That is either this
/// declaration, or an earlier one that differs at most in its help.
pub fn declare(
  array: AtomicArray,
  declaration: Declaration,
) -> Result(Int, MetricsError) {
  let name = declaration.name
  use _ <- try(check(declaration))
  use family <- try(case owner(array, name) {
    family if family == no_owner -> propose(array, declaration)
    family -> Ok(family)
  })
  use <- require(family != distribution_part, structure.NameCollision(name))
  let stored = case table.texts(array, family, text_count) {
    [_name, _help, ..rest] -> rest
    _ -> []
  }
  let differences = [
    structure.OtherType,
    structure.OtherLabels,
    structure.OtherBounds,
    structure.OtherDecimals,
  ]
  let pairs = basics.zip(texts_that_must_agree(declaration), stored)
  use _ <- try({
    use #(difference, #(wanted, found)) <- basics.try_each(basics.zip(
      differences,
      pairs,
    ))
    use <- require(
      wanted == found,
      structure.Redeclared(name:, difference:, found:),
    )
    Ok(Nil)
  })
  Ok(family)
}

/// How many bucket counts each series has. A distribution has one for each bound,
/// and one for the values above them all.
pub fn bucket_count(declaration: Declaration) -> Int {
  case declaration.type_name {
    "histogram" -> basics.length(declaration.bounds) + 1
    _ -> 0
  }
}

/// The texts of a declaration's record that follow the name and the help.
fn texts_that_must_agree(declaration: Declaration) -> List(String) {
  let decimal = fn(number) {
    word.to_string(word.from_int(number), atomic_array.Signed)
  }
  [
    declaration.type_name,
    basics.join(declaration.labels, ","),
    basics.join(basics.map(declaration.bounds, decimal), ","),
    decimal(declaration.decimals),
  ]
}

/// Stores a declaration, tries to make it the owner of its name, and gives the
/// owner. The name is claimed last, so a process that dies on the way leaves no
/// half-made family.
fn propose(
  array: AtomicArray,
  declaration: Declaration,
) -> Result(Int, MetricsError) {
  let is_distribution = declaration.type_name == "histogram"
  let parts = case is_distribution {
    True ->
      basics.map(["_bucket", "_sum", "_count"], fn(suffix) {
        declaration.name <> suffix
      })
    False -> []
  }
  // All three names are checked before any is claimed, so that a refused
  // distribution leaves none of them taken.
  use _ <- try(
    basics.try_each(parts, fn(name) {
      require_no_family(name, owner(array, name))
    }),
  )
  use family <- try(write(array, declaration))
  use _ <- try(
    basics.try_each(parts, fn(name) {
      try(claim(array, name, distribution_part), require_no_family(name, _))
    }),
  )
  // A program that knows only layout 1 would export such a family without its point.
  case !is_distribution && declaration.decimals > 0 {
    True -> table.upgrade(array)
    False -> Nil
  }
  claim(array, declaration.name, family)
}

fn require_no_family(name: String, owner: Int) -> Result(Nil, MetricsError) {
  use <- require(
    owner == no_owner || owner == distribution_part,
    structure.NameCollision(name),
  )
  Ok(Nil)
}

/// Finds or creates a declaration's record, and fills in its values. Processes that
/// race for one record have the same texts, and so they write the same values.
fn write(
  array: AtomicArray,
  declaration: Declaration,
) -> Result(Int, MetricsError) {
  let Declaration(name:, help:, labels:, bounds:, ..) = declaration
  let values = [basics.length(labels), bucket_count(declaration), ..bounds]
  let family =
    table.record(
      array,
      table.declaration_tag,
      [name, help, ..texts_that_must_agree(declaration)],
      basics.length(values),
      creates: True,
    )
  use <- require(family > 0, structure.RegistryFull)
  basics.fold(values, family + table.first_value, fn(index, value) {
    let _ = atomic_array.set(array, index, value)
    index + 1
  })
  Ok(family)
}

/// A name's owner: a declaration's offset, `distribution_part` or `no_owner`.
fn owner(array: AtomicArray, name: String) -> Int {
  case table.record(array, table.name_tag, [name], 1, creates: False) {
    record if record > 0 -> table.read(array, record + table.first_value)
    _ -> no_owner
  }
}

/// Makes `candidate` the name's owner unless it has one, and gives the owner.
fn claim(
  array: AtomicArray,
  name: String,
  candidate: Int,
) -> Result(Int, MetricsError) {
  let record = table.record(array, table.name_tag, [name], 1, creates: True)
  use <- require(record > 0, structure.RegistryFull)
  let index = record + table.first_value
  let _ = atomic_array.compare_exchange(array, index, no_owner, candidate)
  Ok(table.read(array, index))
}

// Reading

/// Folds over the declarations that own a name, in the order of the names.
pub fn fold_families(
  array: AtomicArray,
  by_tag: Groups,
  state: a,
  step: fn(a, Family) -> a,
) -> a {
  let name_of = fn(record) {
    let #(name, _) = table.text_at(array, table.first_text(array, record))
    bytes.flatten(name)
  }
  use state, _, record <- registry_groups.fold_sorted(
    by_tag,
    table.name_tag,
    name_of,
    state,
  )
  case read_family(array, table.read(array, record + table.first_value)) {
    Ok(family) -> step(state, family)
    Error(Nil) -> state
  }
}

fn read_family(array: AtomicArray, offset: Int) -> Result(Family, Nil) {
  use <- require(
    offset > distribution_part
      && table.tag(array, offset) == table.declaration_tag,
    Nil,
  )
  case table.texts(array, offset, text_count) {
    [name, help, type_name, labels, bounds, decimals] -> {
      use decimals <- try(parse_decimals(decimals))
      let #(labels, bounds) = #(basics.split(labels), basics.split(bounds))
      Ok(Family(offset:, name:, help:, type_name:, labels:, bounds:, decimals:))
    }
    _ -> Error(Nil)
  }
}

/// Reads a number of one or two digits. Overwritten cells could hold any text.
fn parse_decimals(text: String) -> Result(Int, Nil) {
  let units = basics.code_units(text)
  use <- require(basics.all(units, is_digit), Nil)
  case units {
    [ones] -> Ok(ones - digit_zero)
    [tens, ones] -> Ok({ tens - digit_zero } * 10 + ones - digit_zero)
    _ -> Error(Nil)
  }
}

// Checking

/// Checks every part of a declaration. The sizes are checked first, so that a huge
/// argument is refused before it is read.
fn check(declaration: Declaration) -> Result(Nil, MetricsError) {
  let Declaration(name:, help:, type_name:, labels:, bounds:, decimals:) =
    declaration
  use <- require_within(structure.NameBytes, basics.byte_size(name))
  use <- require_within(structure.HelpBytes, basics.byte_size(help))
  use <- require_within(structure.LabelCount, basics.length(labels))
  use <- require_within(structure.BoundCount, basics.length(bounds))
  use <- require_within(structure.Decimals, decimals)
  use <- require(
    basics.is_utf8(name) && basics.is_utf8(help),
    structure.InvalidText,
  )
  use <- require(is_identifier(name, colons: True), structure.InvalidName(name))
  use _ <- try(case name {
    "__" <> _ | "atomic_array_" <> _ -> Error(structure.ReservedName(name))
    _ -> check_labels(labels, type_name, [])
  })
  use <- require(are_valid_bounds(bounds), structure.InvalidBounds)
  Ok(Nil)
}

fn require_within(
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
  type_name: String,
  earlier: List(String),
) -> Result(Nil, MetricsError) {
  case labels {
    [] -> Ok(Nil)
    [label, ..rest] -> {
      use <- require_within(structure.LabelBytes, basics.byte_size(label))
      use <- require(basics.is_utf8(label), structure.InvalidText)
      use <- require(
        is_identifier(label, colons: False),
        structure.InvalidLabel(label),
      )
      let is_repeated = basics.contains(earlier, label)
      case label, type_name {
        "__" <> _, _ | "le", "histogram" ->
          Error(structure.ReservedLabel(label))
        _, _ if is_repeated -> Error(structure.RepeatedLabel(label))
        _, _ -> check_labels(rest, type_name, [label, ..earlier])
      }
    }
  }
}

/// Whether a text matches `[a-zA-Z_][a-zA-Z0-9_]*`. If `colons` is true, a colon
/// counts as a letter.
fn is_identifier(text: String, colons colons: Bool) -> Bool {
  let is_allowed = fn(unit) {
    is_letter(unit)
    || is_digit(unit)
    || unit == underscore
    || { colons && unit == colon }
  }
  case basics.code_units(text) {
    [first, ..] as units -> !is_digit(first) && basics.all(units, is_allowed)
    [] -> False
  }
}

const underscore: Int = 0x5f

const colon: Int = 0x3a

const digit_zero: Int = 0x30

fn is_digit(unit: Int) -> Bool {
  unit >= digit_zero && unit <= digit_zero + 9
}

/// Whether an ASCII code is from A to Z or from a to z.
fn is_letter(unit: Int) -> Bool {
  { unit >= 0x41 && unit <= 0x5a } || { unit >= 0x61 && unit <= 0x7a }
}

/// Whether the bounds are signed 64-bit integers that rise strictly.
fn are_valid_bounds(bounds: List(Int)) -> Bool {
  // The compiler warns of a literal 2^63, since JavaScript rounds numbers so large.
  let two_to_the_63 = 0x8000_0000 * 0x1_0000_0000
  case bounds {
    [] -> True
    [lower, higher, ..] if lower >= higher -> False
    [bound, ..rest] ->
      basics.is_whole(bound)
      && bound >= -two_to_the_63
      && bound < two_to_the_63
      && are_valid_bounds(rest)
  }
}
