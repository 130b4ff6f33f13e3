//// A rate limiter by key, which any number of processes can use at once.
////
//// ```gleam
//// let assert Ok(logins) =
////   limiter.new(keys: 10_000, limit: 5, per_milliseconds: 60_000, burst: 3)
//// case limiter.take(logins, "alice", cost: 1) {
////   limiter.Allowed(..) -> "welcome"
////   limiter.Denied(..) | limiter.Impossible -> "too many tries"
//// }
//// ```
////
//// Each key holds up to `burst` tokens, and gets `limit` of them back, evenly,
//// in every period. It is never granted more than that: a full table, or a key
//// that looks like another, can only deny. A key needs room only until it has
//// its whole burst again, so nothing has to be swept and nothing grows.
////
//// A key is its UTF-8 bytes. A bit array that is not whole bytes is padded with
//// zero bits. Calls are linear in the key.

import atomic_array.{type AtomicArray}
import atomic_array/structure.{type Failure, type StructureError, from_codes}

/// A view over an array. Copies of this value, in any process, are one limiter.
pub type Limiter

/// A limiter's answer.
pub type Decision {
  /// The key had the tokens, and has this many whole ones left.
  Allowed(remaining: Int)
  /// Nothing was taken. This is the shortest wait after which the same call is
  /// allowed, unless others take first.
  Denied(retry_after_milliseconds: Int)
  /// The cost is negative or above the burst, so no wait helps.
  Impossible
}

// The JavaScript engine cannot name a variant. A function that needs some has
// a body, which runs on JavaScript only and hands them to a `js_` function.

type Decisions =
  #(fn(Int) -> Decision, fn(Int) -> Decision, Decision)

const decisions: Decisions = #(Allowed, Denied, Impossible)

// Making and sharing

/// Makes a limiter with room for `keys` that are active at once, at about 26
/// bytes each. At most linear in `keys`.
///
/// ```gleam
/// let assert Ok(_five_a_second) =
///   limiter.new(keys: 1000, limit: 5, per_milliseconds: 1000, burst: 5)
/// assert limiter.new(keys: 1000, limit: 5, per_milliseconds: 0, burst: 5)
///   == Error(structure.InvalidParameter(structure.Period))
/// ```
@external(erlang, "atomic_array_structures", "limiter_new")
pub fn new(
  keys keys: Int,
  limit limit: Int,
  per_milliseconds per_milliseconds: Int,
  burst burst: Int,
) -> Result(Limiter, StructureError) {
  js_new(keys, limit, per_milliseconds, burst, from_codes)
}

@external(javascript, "./internal/javascript/structures.mjs", "limiter_new")
fn js_new(
  keys: Int,
  limit: Int,
  per_milliseconds: Int,
  burst: Int,
  fail: Failure,
) -> Result(Limiter, StructureError)

/// The size of the array that `lay_over` needs for these parameters.
///
/// ```gleam
/// assert limiter.size_for(100, 5, 1000, 2) == Ok(336)
/// ```
@external(erlang, "atomic_array_structures", "limiter_size_for")
pub fn size_for(
  keys keys: Int,
  limit limit: Int,
  per_milliseconds per_milliseconds: Int,
  burst burst: Int,
) -> Result(Int, StructureError) {
  js_size_for(keys, limit, per_milliseconds, burst, from_codes)
}

@external(javascript, "./internal/javascript/structures.mjs", "limiter_size_for")
fn js_size_for(
  keys: Int,
  limit: Int,
  per_milliseconds: Int,
  burst: Int,
  fail: Failure,
) -> Result(Int, StructureError)

/// Lays a limiter over an array of zeros, or checks that the one which is there
/// has these parameters. Any number of programs may race to do so, as when each
/// opens one file. Linear in the size the first time.
///
/// ```gleam
/// let assert Ok(size) = limiter.size_for(100, 5, 1000, 2)
/// let array = atomic_array.new_unsigned(size)
/// let assert Ok(_) = limiter.lay_over(array, 100, 5, 1000, 2)
/// assert limiter.lay_over(array, 100, 5, 1000, 3)
///   == Error(structure.Mismatch(structure.Burst))
/// ```
@external(erlang, "atomic_array_structures", "limiter_lay_over")
pub fn lay_over(
  array: AtomicArray,
  keys keys: Int,
  limit limit: Int,
  per_milliseconds per_milliseconds: Int,
  burst burst: Int,
) -> Result(Limiter, StructureError) {
  js_lay_over(array, keys, limit, per_milliseconds, burst, from_codes)
}

@external(javascript, "./internal/javascript/structures.mjs", "limiter_lay_over")
fn js_lay_over(
  array: AtomicArray,
  keys: Int,
  limit: Int,
  per_milliseconds: Int,
  burst: Int,
  fail: Failure,
) -> Result(Limiter, StructureError)

/// The limiter that was laid over an array, whatever its parameters.
///
/// ```gleam
/// let assert Ok(logins) = limiter.new(100, 5, 1000, 2)
/// let assert Ok(_the_same) = limiter.open(limiter.array(logins))
/// assert limiter.open(atomic_array.new_unsigned(336))
///   == Error(structure.NotLaidOut)
/// ```
@external(erlang, "atomic_array_structures", "limiter_open")
pub fn open(array: AtomicArray) -> Result(Limiter, StructureError) {
  js_open(array, from_codes)
}

@external(javascript, "./internal/javascript/structures.mjs", "limiter_open")
fn js_open(array: AtomicArray, fail: Failure) -> Result(Limiter, StructureError)

/// The array beneath a limiter, to share with a worker or to flush. Writing to
/// it spoils the limiter.
///
/// ```gleam
/// let assert Ok(logins) = limiter.new(100, 5, 1000, 2)
/// assert atomic_array.size(limiter.array(logins)) == 336
/// ```
@external(erlang, "atomic_array_structures", "array")
@external(javascript, "./internal/javascript/structures.mjs", "array")
pub fn array(limiter: Limiter) -> AtomicArray

// Taking

/// Takes `cost` tokens from a key if it has them, by the wall clock. A cost of 0
/// is always allowed.
///
/// ```gleam
/// let assert Ok(logins) = limiter.new(100, 5, 1000, 2)
/// assert limiter.take(logins, "alice", cost: 1) == limiter.Allowed(1)
/// assert limiter.take(logins, "alice", cost: 3) == limiter.Impossible
/// ```
@external(erlang, "atomic_array_ffi", "limiter_take")
pub fn take(limiter: Limiter, key key: String, cost cost: Int) -> Decision {
  js_take(limiter, key, cost, decisions)
}

@external(javascript, "./internal/javascript/structures.mjs", "limiter_take")
fn js_take(
  limiter: Limiter,
  key: key,
  cost: Int,
  decisions: Decisions,
) -> Decision

/// As `take`, at a time in microseconds since 1970. Time that steps back grants
/// nothing more, and locks nobody out.
///
/// ```gleam
/// let assert Ok(logins) = limiter.new(100, 5, 1000, 2)
/// assert limiter.take_at(logins, "alice", 2, 0) == limiter.Allowed(0)
/// assert limiter.take_at(logins, "alice", 1, 0) == limiter.Denied(200)
/// assert limiter.take_at(logins, "alice", 1, 200_000) == limiter.Allowed(0)
/// ```
@external(erlang, "atomic_array_ffi", "limiter_take_at")
pub fn take_at(
  limiter: Limiter,
  key key: String,
  cost cost: Int,
  microseconds microseconds: Int,
) -> Decision {
  js_take_at(limiter, key, cost, microseconds, decisions)
}

@external(javascript, "./internal/javascript/structures.mjs", "limiter_take_at")
fn js_take_at(
  limiter: Limiter,
  key: key,
  cost: Int,
  microseconds: Int,
  decisions: Decisions,
) -> Decision

/// As `take`, for a key of bytes.
///
/// ```gleam
/// let assert Ok(logins) = limiter.new(100, 5, 1000, 2)
/// assert limiter.take_bits(logins, <<10, 0, 0, 1>>, 1) == limiter.Allowed(1)
/// ```
@external(erlang, "atomic_array_ffi", "limiter_take")
pub fn take_bits(
  limiter: Limiter,
  key key: BitArray,
  cost cost: Int,
) -> Decision {
  js_take(limiter, key, cost, decisions)
}

/// As `take_at`, for a key of bytes.
///
/// ```gleam
/// let assert Ok(logins) = limiter.new(100, 5, 1000, 2)
/// let _ = limiter.take_at(logins, "a", 2, 0)
/// assert limiter.take_bits_at(logins, <<97>>, 1, 0) == limiter.Denied(200)
/// ```
@external(erlang, "atomic_array_ffi", "limiter_take_at")
pub fn take_bits_at(
  limiter: Limiter,
  key key: BitArray,
  cost cost: Int,
  microseconds microseconds: Int,
) -> Decision {
  js_take_at(limiter, key, cost, microseconds, decisions)
}

/// As `take`, for one limit on everything. It uses the key `""`, by which it can
/// be peeked at and reset.
///
/// ```gleam
/// let assert Ok(calls) =
///   limiter.new(keys: 1, limit: 5, per_milliseconds: 1000, burst: 2)
/// assert limiter.take_unkeyed(calls, cost: 1) == limiter.Allowed(1)
/// ```
pub fn take_unkeyed(limiter: Limiter, cost cost: Int) -> Decision {
  take(limiter, "", cost)
}

/// As `take_unkeyed`, at a time in microseconds since 1970.
///
/// ```gleam
/// let assert Ok(calls) = limiter.new(1, 5, 1000, 2)
/// assert limiter.take_unkeyed_at(calls, 2, 0) == limiter.Allowed(0)
/// assert limiter.take_unkeyed_at(calls, 2, 0) == limiter.Denied(400)
/// ```
pub fn take_unkeyed_at(
  limiter: Limiter,
  cost cost: Int,
  microseconds microseconds: Int,
) -> Decision {
  take_at(limiter, "", cost, microseconds)
}

// Looking and resetting

/// What `take` would answer, with nothing taken. A cost of 0 gives the tokens
/// that the key holds.
///
/// ```gleam
/// let assert Ok(logins) = limiter.new(100, 5, 1000, 2)
/// assert limiter.peek(logins, "alice", cost: 1) == limiter.Allowed(1)
/// assert limiter.peek(logins, "alice", cost: 0) == limiter.Allowed(2)
/// ```
@external(erlang, "atomic_array_ffi", "limiter_peek")
pub fn peek(limiter: Limiter, key key: String, cost cost: Int) -> Decision {
  js_peek(limiter, key, cost, decisions)
}

@external(javascript, "./internal/javascript/structures.mjs", "limiter_peek")
fn js_peek(
  limiter: Limiter,
  key: key,
  cost: Int,
  decisions: Decisions,
) -> Decision

/// As `peek`, at a time in microseconds since 1970.
///
/// ```gleam
/// let assert Ok(logins) = limiter.new(100, 5, 1000, 2)
/// let _ = limiter.take_at(logins, "alice", 2, 0)
/// assert limiter.peek_at(logins, "alice", 1, 50_000) == limiter.Denied(150)
/// ```
@external(erlang, "atomic_array_ffi", "limiter_peek_at")
pub fn peek_at(
  limiter: Limiter,
  key key: String,
  cost cost: Int,
  microseconds microseconds: Int,
) -> Decision {
  js_peek_at(limiter, key, cost, microseconds, decisions)
}

@external(javascript, "./internal/javascript/structures.mjs", "limiter_peek_at")
fn js_peek_at(
  limiter: Limiter,
  key: key,
  cost: Int,
  microseconds: Int,
  decisions: Decisions,
) -> Decision

/// As `peek`, for a key of bytes.
///
/// ```gleam
/// let assert Ok(logins) = limiter.new(100, 5, 1000, 2)
/// assert limiter.peek_bits(logins, <<10, 0, 0, 1>>, 0) == limiter.Allowed(2)
/// ```
@external(erlang, "atomic_array_ffi", "limiter_peek")
pub fn peek_bits(
  limiter: Limiter,
  key key: BitArray,
  cost cost: Int,
) -> Decision {
  js_peek(limiter, key, cost, decisions)
}

/// As `peek_at`, for a key of bytes.
///
/// ```gleam
/// let assert Ok(logins) = limiter.new(100, 5, 1000, 2)
/// assert limiter.peek_bits_at(logins, <<1>>, 2, 0) == limiter.Allowed(0)
/// ```
@external(erlang, "atomic_array_ffi", "limiter_peek_at")
pub fn peek_bits_at(
  limiter: Limiter,
  key key: BitArray,
  cost cost: Int,
  microseconds microseconds: Int,
) -> Decision {
  js_peek_at(limiter, key, cost, microseconds, decisions)
}

/// Gives a key its whole burst back.
///
/// ```gleam
/// let assert Ok(logins) = limiter.new(100, 5, 1000, 2)
/// let _ = limiter.take(logins, "alice", 2)
/// limiter.reset(logins, "alice")
/// assert limiter.take(logins, "alice", 2) == limiter.Allowed(0)
/// ```
@external(erlang, "atomic_array_ffi", "limiter_reset")
@external(javascript, "./internal/javascript/structures.mjs", "limiter_reset")
pub fn reset(limiter: Limiter, key key: String) -> Nil

/// As `reset`, for a key of bytes.
///
/// ```gleam
/// let assert Ok(logins) = limiter.new(100, 5, 1000, 2)
/// let _ = limiter.take_bits(logins, <<1>>, 2)
/// limiter.reset_bits(logins, <<1>>)
/// assert limiter.take_bits(logins, <<1>>, 2) == limiter.Allowed(0)
/// ```
@external(erlang, "atomic_array_ffi", "limiter_reset")
@external(javascript, "./internal/javascript/structures.mjs", "limiter_reset")
pub fn reset_bits(limiter: Limiter, key key: BitArray) -> Nil

/// How many keys are short of their whole burst. Linear in the size.
///
/// ```gleam
/// let assert Ok(daily) = limiter.new(100, 1, 86_400_000, 1)
/// let _ = limiter.take(daily, "alice", 1)
/// assert limiter.active_keys(daily) == 1
/// ```
@external(erlang, "atomic_array_structures", "limiter_active_keys")
@external(javascript, "./internal/javascript/structures.mjs", "limiter_active_keys")
pub fn active_keys(limiter: Limiter) -> Int

/// As `active_keys`, at a time in microseconds since 1970.
///
/// ```gleam
/// let assert Ok(logins) = limiter.new(100, 5, 1000, 2)
/// let _ = limiter.take_at(logins, "alice", 1, 0)
/// assert limiter.active_keys_at(logins, 199_999) == 1
/// assert limiter.active_keys_at(logins, 200_000) == 0
/// ```
@external(erlang, "atomic_array_ffi", "limiter_active_keys")
@external(javascript, "./internal/javascript/structures.mjs", "limiter_active_keys_at")
pub fn active_keys_at(limiter: Limiter, microseconds microseconds: Int) -> Int
