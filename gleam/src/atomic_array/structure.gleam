//// The errors of the three structures: `atomic_array/limiter`,
//// `atomic_array/histogram` and `atomic_array/bloom`.
////
//// Each structure is a view over one ordinary array, whose first cells say
//// what it is. So it is shared as an array is: between processes, with
//// workers, or in a file with C and Rust.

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
  /// millisecond.
  Limit
  /// A limiter's `per_milliseconds`: from 1 to 10^12.
  Period
  /// A limiter's `burst`: from 1 to 2^40, and it must refill within 10^15
  /// milliseconds.
  Burst
  /// A histogram's `digits`: 1, 2 or 3.
  Digits
  /// A Bloom filter's `capacity`: at least 1.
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
  /// Nothing has been laid over the array yet.
  NotLaidOut
  /// The array holds data that is no structure.
  Occupied
  /// The array holds another kind of structure.
  WrongKind(found: Kind)
  /// The structure was made with another value of this parameter.
  Mismatch(parameter: Parameter)
  /// A later release laid the array out.
  NewerVersion
  /// The first cells fail their check, or do not fit the array's size.
  Damaged
}

/// Why a limiter cannot take a rate. Nothing was changed.
pub type RateError {
  /// The parameter is out of its range for any limiter.
  InvalidRate(parameter: Parameter)
  /// The table counts time too coarsely: rounding would take over a tenth off
  /// the rate.
  TooFast
  /// The table counts time too finely for a burst that takes so long to refill.
  TooLong
}

/// Why a structure could not be opened by its path. A file that was there is as
/// it was.
pub type OpenError {
  CannotUseFile(FileError)
  /// A parameter is out of its range, or the file holds something else.
  CannotLayOver(StructureError)
  /// The given rate was to replace the file's, and does not fit its table.
  CannotSetRate(RateError)
}

/// Says in words why a structure could not be made, opened or merged.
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

/// Says in words why a limiter cannot take a rate.
///
/// ```gleam
/// assert structure.describe_rate_error(structure.TooFast)
///   == "the rate is too fast for this table; make a new limiter with that rate"
/// ```
pub fn describe_rate_error(error: RateError) -> String {
  let remedy = " for this table; make a new limiter with that rate"
  case error {
    InvalidRate(parameter) -> describe_error(InvalidParameter(parameter))
    TooFast -> "the rate is too fast" <> remedy
    TooLong -> "the burst takes too long to refill" <> remedy
  }
}

/// Says in words why a structure could not be opened by its path.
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

@internal
pub const no_files: OpenError = CannotUseFile(file.erlang_only)

/// The cause and the remedy, where a JavaScript host gives no wasm memory at all.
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
@external(javascript, "./internal/javascript/structures.mjs", "decimal")
fn decimal(value: Int) -> String

// The JavaScript engine imports no Gleam module, so it cannot name these
// variants. It is handed `from_codes`, and calls that to make an error.

@internal
pub type Failure =
  fn(Int, Int, Int) -> StructureError

/// `code` is a variant's place in its type, from 0. The others are its fields,
/// with a parameter or a kind as its number in the core.
@internal
pub fn from_codes(code: Int, first: Int, second: Int) -> StructureError {
  case code, first {
    0, _ -> InvalidParameter(parameter(first))
    1, _ -> TooLarge
    2, _ -> OutOfMemory
    3, _ -> WrongSize(expected: first, actual: second)
    4, _ -> NotLaidOut
    5, _ -> Occupied
    6, 1 -> WrongKind(Limiter)
    6, 2 -> WrongKind(Histogram)
    6, _ -> WrongKind(Bloom)
    7, _ -> Mismatch(parameter(first))
    8, _ -> NewerVersion
    _, _ -> Damaged
  }
}

/// Likewise for a rate.
@internal
pub fn rate_error(code: Int, first: Int, _second: Int) -> RateError {
  case code {
    0 -> InvalidRate(parameter(first))
    1 -> TooFast
    _ -> TooLong
  }
}

fn parameter(code: Int) -> Parameter {
  case code {
    0 -> Keys
    1 -> Limit
    2 -> Period
    3 -> Burst
    4 -> Digits
    5 -> Capacity
    6 -> ErrorRate
    _ -> Length
  }
}
