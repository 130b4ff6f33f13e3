//// What the structures have in common: their errors, and `or_in_memory`. The
//// structures are `atomic_array/limiter`, `atomic_array/metrics`,
//// `atomic_array/histogram` and `atomic_array/bloom`.
////
//// Each structure is stored in one ordinary array, whose first cells are a
//// header that says what the array holds. A structure is therefore shared as an
//// array is: between processes, with workers, or in a file with C and Rust.

import atomic_array/file.{type FileError}

/// Which structure an array holds.
pub type Kind {
  Limiter
  Histogram
  Bloom
}

/// An argument that an error is about.
pub type Parameter {
  /// A limiter's `keys`: at least 1.
  Keys
  /// A limiter's `limit`: from 1 to 10^15, and at most 10^8 for each
  /// millisecond of the period.
  Limit
  /// A limiter's `per_milliseconds`: from 1 to 10^12.
  Period
  /// A limiter's `burst`: from 1 to 2^40, and it must refill within 10^15
  /// milliseconds.
  Burst
  /// A histogram's `digits`: 1, 2 or 3.
  Digits
  /// A Bloom filter's `capacity`, or a registry's `series`: at least 1.
  Capacity
  /// A Bloom filter's `error_rate`: above 0 and below 1.
  ErrorRate
  /// The length of a Bloom filter's bitset: a positive multiple of 32 bytes.
  Length
}

/// Why a structure could not be made, opened or merged. Nothing was changed.
pub type StructureError {
  /// The parameter is out of its range.
  InvalidParameter(parameter: Parameter)
  /// The parameters need more cells than an array can have.
  TooLarge
  /// There is no memory for the cells.
  OutOfMemory
  /// The array does not have the size that `size_for` gives.
  WrongSize(expected: Int, actual: Int)
  /// The array holds no structure yet. Set one up with `lay_over`.
  NotLaidOut
  /// The array holds data that is not a structure, or it holds a registry of
  /// metrics where another kind of structure was wanted.
  Occupied
  /// The array holds another kind of structure.
  WrongKind(found: Kind)
  /// The structure was made with another value of this parameter.
  Mismatch(parameter: Parameter)
  /// A later release of this package wrote the structure. Upgrade to open it.
  NewerVersion
  /// The structure's header fails its check, or does not match the array's size.
  Damaged
}

/// Why a limiter cannot take a rate. Nothing was changed.
pub type RateError {
  /// The parameter is out of its range for any limiter.
  InvalidRate(parameter: Parameter)
  /// The limiter counts time in ticks that suit the rate it was made with, and
  /// they are too coarse for this rate. Any rate up to ten times the first is
  /// accepted. A faster one is refused if its whole burst would refill in under
  /// 100 ticks, and a tick is at most a microsecond in most limiters. Make a new
  /// limiter, or a new file, with this rate.
  TooFast
  /// The limiter counts time in ticks that suit the rate it was made with, and
  /// this burst would take too many of them to refill. Lower the burst, or make
  /// a new limiter, or a new file, with this rate.
  TooLong
}

/// Why a structure could not be opened by its path. An existing file is left
/// unchanged.
pub type OpenError {
  /// The file could not be opened or created.
  CannotUseFile(FileError)
  /// A parameter is out of its range, or the file holds something else.
  CannotLayOver(StructureError)
  /// A limiter was opened with `GivenRate`, and the limiter in the file cannot
  /// take that rate.
  CannotSetRate(RateError)
}

/// Which of a registry's limits was passed.
pub type Extent {
  /// A name has at most 256 bytes.
  NameBytes
  /// A help text has at most 2,048 bytes.
  HelpBytes
  /// A label's name has at most 128 bytes.
  LabelBytes
  /// The label values of one series have at most 4,096 bytes in all.
  ValueBytes
  /// A family has at most 32 labels.
  LabelCount
  /// A distribution has at most 256 bounds.
  BoundCount
  /// A family has from 0 to 18 decimals.
  Decimals
}

/// What two declarations of one name disagree on.
pub type Difference {
  OtherType
  OtherLabels
  OtherBounds
  OtherDecimals
}

/// Why a registry refused a declaration or an update. No series was changed.
pub type MetricsError {
  /// The name does not match `[a-zA-Z_:][a-zA-Z0-9_:]*`.
  InvalidName(name: String)
  /// The name starts with `__` or `atomic_array_`.
  ReservedName(name: String)
  /// The label's name does not match `[a-zA-Z_][a-zA-Z0-9_]*`.
  InvalidLabel(label: String)
  /// The label's name starts with `__`, or is `le` on a distribution.
  ReservedLabel(label: String)
  /// The label is given twice.
  RepeatedLabel(label: String)
  /// A bound is not above the one before it, or is not a signed 64-bit integer.
  InvalidBounds
  /// A text from Erlang is not UTF-8.
  InvalidText
  /// A text is too long, or a count is too large. `Extent` has the limits.
  PastLimit(extent: Extent)
  /// Two families would export the same name. For example, a distribution
  /// `latency` exports `latency_count`, so no counter can have that name.
  NameCollision(name: String)
  /// The name is already declared with another type, labels, bounds or decimals.
  /// `found` is what the registry has for the part that differs.
  Redeclared(name: String, difference: Difference, found: String)
  /// A call must give one value for each of the family's labels, or no values
  /// if the handle is already bound to a series.
  WrongValueCount(expected: Int, actual: Int)
  /// An increment is negative, or on JavaScript a number is not whole.
  InvalidAmount
  /// There is no room for another family or series. The series that exist can
  /// still be updated.
  RegistryFull
}

/// Falls back to a structure in memory where there are no files: on macOS and
/// Windows, on Erlang's portable engine, in a browser, and on a JavaScript
/// runtime that cannot load the package's addon.
///
/// Pass the result of an `open_file`, and a function that makes the same
/// structure with `new`. That function is called only if `opened` is
/// `Unsupported`. Every other error is returned as it is, so a file that is
/// damaged or forbidden never goes unnoticed. An error from `make` is returned
/// inside `CannotLayOver`.
///
/// A structure in memory belongs to one program. Two programs that both fall
/// back each grant a limiter's whole limit, so log a warning in `make`.
///
/// ```gleam
/// let assert Ok(latency) = {
///   use <- structure.or_in_memory(histogram.open_file("timings.aarray", 2))
///   histogram.new(2)
/// }
/// assert histogram.digits(latency) == 2
/// ```
pub fn or_in_memory(
  opened: Result(a, OpenError),
  make make: fn() -> Result(a, StructureError),
) -> Result(a, OpenError) {
  case opened {
    Error(CannotUseFile(file.Unsupported(_))) ->
      case make() {
        Ok(structure) -> Ok(structure)
        Error(error) -> Error(CannotLayOver(error))
      }
    Ok(_) | Error(_) -> opened
  }
}

/// Describes why a structure could not be made, opened or merged.
///
/// ```gleam
/// let assert Error(error) = histogram.new(digits: 4)
/// assert structure.describe_error(error)
///   == "the number of digits must be 1, 2 or 3"
/// ```
pub fn describe_error(error: StructureError) -> String {
  case error {
    InvalidParameter(parameter) ->
      "the " <> name(parameter) <> " must be " <> range(parameter)
    TooLarge -> "the parameters need more cells than an array can have"
    OutOfMemory -> "there is not enough memory for the cells" <> memory_advice()
    WrongSize(expected, actual) ->
      "the array has " <> decimal(actual) <> " cells, not " <> decimal(expected)
    NotLaidOut -> "nothing has been laid over the array"
    Occupied -> "the array holds other data"
    WrongKind(Limiter) -> "the array holds a limiter"
    WrongKind(Histogram) -> "the array holds a histogram"
    WrongKind(Bloom) -> "the array holds a Bloom filter"
    Mismatch(parameter) -> "the structure has another " <> name(parameter)
    NewerVersion -> "the layout needs a newer release"
    Damaged -> "the structure's header is damaged"
  }
}

/// Describes why a limiter cannot take a rate.
///
/// ```gleam
/// assert structure.describe_rate_error(structure.InvalidRate(structure.Period))
///   == "the period must be a whole number of milliseconds from 1 to 10^12"
/// ```
pub fn describe_rate_error(error: RateError) -> String {
  let ticks =
    "the limiter counts time in ticks that suit the rate it was made with, and "
  let remedy = "make a new limiter, or a new file, with this rate"
  case error {
    InvalidRate(parameter) -> describe_error(InvalidParameter(parameter))
    TooFast -> ticks <> "they are too coarse for this one; " <> remedy
    TooLong ->
      ticks
      <> "this burst would take too many of them to refill; lower the burst, or "
      <> remedy
  }
}

/// Describes why a structure could not be opened by its path.
///
/// ```gleam
/// let error = structure.CannotLayOver(structure.Mismatch(structure.Keys))
/// assert structure.describe_open_error(error)
///   == "the structure has another number of keys, and that cannot change; "
///   <> "give the file's value, or use a new file"
/// ```
pub fn describe_open_error(error: OpenError) -> String {
  case error {
    CannotUseFile(error) -> file.describe_error(error)
    CannotLayOver(Mismatch(_) as error) ->
      describe_error(error)
      <> ", and that cannot change; give the file's value, or use a new file"
    CannotLayOver(error) -> describe_error(error)
    CannotSetRate(error) -> describe_rate_error(error)
  }
}

/// Describes why a registry refused a declaration or an update.
///
/// ```gleam
/// assert structure.describe_metrics_error(structure.RepeatedLabel("path"))
///   == "the label \"path\" is given twice"
/// ```
pub fn describe_metrics_error(error: MetricsError) -> String {
  let quoted = fn(text) { "\"" <> text <> "\"" }
  case error {
    InvalidName(name) ->
      "the name " <> quoted(name) <> " must match [a-zA-Z_:][a-zA-Z0-9_:]*"
    ReservedName(name) -> "the name " <> quoted(name) <> " is reserved"
    InvalidLabel(label) ->
      "the label " <> quoted(label) <> " must match [a-zA-Z_][a-zA-Z0-9_]*"
    ReservedLabel(label) -> "the label " <> quoted(label) <> " is reserved"
    RepeatedLabel(label) -> "the label " <> quoted(label) <> " is given twice"
    InvalidBounds -> "the bounds must be 64-bit integers in rising order"
    InvalidText -> "a text is not UTF-8"
    PastLimit(extent) -> {
      let #(limit, unit) = limit_and_unit(extent)
      "there may be from 0 to " <> decimal(limit) <> " " <> unit
    }
    NameCollision(name) ->
      quoted(name)
      <> " would name both a family and a part of a distribution; use a new name"
    Redeclared(name:, difference:, found:) -> {
      let difference = case difference {
        OtherType -> "type "
        OtherLabels -> "labels "
        OtherBounds -> "bounds "
        OtherDecimals -> "decimals "
      }
      quoted(name)
      <> " was declared with the "
      <> difference
      <> quoted(found)
      <> "; use a new name or a new file"
    }
    WrongValueCount(expected:, actual:) ->
      "the number of label values must be "
      <> decimal(expected)
      <> ", not "
      <> decimal(actual)
    InvalidAmount ->
      "the amount must be a whole number, and a counter cannot fall"
    RegistryFull ->
      "the registry is full; look for a label with many values, or use a larger registry"
  }
}

/// The largest value that an extent may have, and what that value counts.
@internal
pub fn limit_and_unit(extent: Extent) -> #(Int, String) {
  case extent {
    NameBytes -> #(256, "bytes in a name")
    HelpBytes -> #(2048, "bytes in a help text")
    LabelBytes -> #(128, "bytes in a label's name")
    ValueBytes -> #(4096, "bytes in the label values")
    LabelCount -> #(32, "labels")
    BoundCount -> #(256, "bounds")
    Decimals -> #(18, "decimals")
  }
}

/// The text to add to `OutOfMemory` when a JavaScript host refuses all wasm
/// memory, with the cause and the remedy. It is empty otherwise.
@external(javascript, "./internal/javascript/engine.mjs", "memory_advice")
fn memory_advice() -> String {
  ""
}

fn name(parameter: Parameter) -> String {
  case parameter {
    Keys -> "number of keys"
    Limit -> "limit"
    Period -> "period"
    Burst -> "burst"
    Digits -> "number of digits"
    Capacity -> "capacity"
    ErrorRate -> "error rate"
    Length -> "length"
  }
}

fn range(parameter: Parameter) -> String {
  case parameter {
    Keys | Capacity -> "at least 1"
    Limit -> "from 1 to 10^15, and at most 10^8 for each millisecond"
    Period -> "a whole number of milliseconds from 1 to 10^12"
    Burst -> "from 1 to 2^40, and refill within 10^15 milliseconds"
    Digits -> "1, 2 or 3"
    ErrorRate -> "above 0 and below 1"
    Length -> "a positive multiple of 32 bytes"
  }
}

@external(erlang, "erlang", "integer_to_binary")
@external(javascript, "./internal/javascript/engine.mjs", "decimal")
fn decimal(value: Int) -> String
