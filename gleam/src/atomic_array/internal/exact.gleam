//// The exact 64 bits of a cell. `array` is the public type, which this module
//// cannot import because the module of that type imports this one.

/// An unsigned integer on Erlang, and a signed `BigInt` on JavaScript.
pub type Bits

@external(erlang, "atomic_array_convert", "from_int")
@external(javascript, "./javascript/engine.mjs", "from_int")
pub fn from_int(value: Int) -> Bits

@external(erlang, "atomic_array_convert", "decimal")
@external(javascript, "./javascript/engine.mjs", "decimal")
pub fn decimal(value: Int) -> String

@external(erlang, "atomic_array_ffi", "word_multiply")
@external(javascript, "./javascript/engine.mjs", "multiply")
pub fn multiply(left: Bits, right: Bits) -> Bits

@external(erlang, "atomic_array_convert", "get")
@external(javascript, "./javascript/engine.mjs", "exact_get")
pub fn get(array: array, index: Int) -> Result(Bits, Nil)

@external(erlang, "atomic_array_convert", "exchange")
@external(javascript, "./javascript/engine.mjs", "exact_exchange")
pub fn exchange(array: array, index: Int, value: Bits) -> Result(Bits, Nil)

@external(erlang, "atomic_array_convert", "fetch")
@external(javascript, "./javascript/engine.mjs", "exact_fetch")
pub fn fetch(
  array: array,
  index: Int,
  value: Bits,
  operation: Int,
) -> Result(Bits, Nil)

/// Gives the value that was found, which is `expected` on success.
@external(erlang, "atomic_array_convert", "compare_exchange")
@external(javascript, "./javascript/engine.mjs", "exact_compare_exchange")
pub fn compare_exchange(
  array: array,
  index: Int,
  expected: Bits,
  value: Bits,
) -> Result(Bits, Nil)

/// The inner result is the new value or the current one.
@external(erlang, "atomic_array_convert", "add_within")
@external(javascript, "./javascript/engine.mjs", "exact_add_within")
pub fn add_within(
  array: array,
  index: Int,
  amount: Bits,
  minimum: Bits,
  maximum: Bits,
) -> Result(Result(Bits, Bits), Nil)

/// Retries `change` until its result lands. It compares bits, never rounded
/// numbers, so it ends on JavaScript too.
pub fn try_update(
  array: array,
  index: Int,
  out_of_bounds: error,
  change: fn(Bits) -> Result(Bits, error),
) -> Result(Bits, error) {
  retry(array, index, get(array, index), out_of_bounds, change)
}

fn retry(
  array: array,
  index: Int,
  seen: Result(Bits, Nil),
  out_of_bounds: error,
  change: fn(Bits) -> Result(Bits, error),
) -> Result(Bits, error) {
  case seen {
    Error(Nil) -> Error(out_of_bounds)
    Ok(old) ->
      case change(old) {
        Error(error) -> Error(error)
        Ok(new) ->
          case compare_exchange(array, index, old, new) {
            Ok(found) if found == old -> Ok(new)
            seen -> retry(array, index, seen, out_of_bounds, change)
          }
      }
  }
}
