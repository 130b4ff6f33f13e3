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
//// `at`, `with_rate` and `with_prefix` give a handle to the same table with its
//// own time, rate or start of every key. Every function heeds those.
////
//// A key is its UTF-8 bytes. A bit array that is not whole bytes is padded with
//// zero bits. Calls are linear in the key.

import atomic_array.{type AtomicArray}
import atomic_array/structure.{
  type OpenError, type RateError, type StructureError,
}

/// A view over an array. Copies of this value, in any process, are one limiter.
pub opaque type Limiter {
  Limiter(
    array: AtomicArray,
    /// The handle's own rate as the engine packs it, or 0 to follow the table's.
    rate_bits: Int,
    /// Microseconds since 1970, or `wall_clock`.
    time: Int,
    /// The parts of the prefix, last part first. They are not joined here,
    /// because copying a long part would hold a BEAM scheduler.
    prefix: List(BitArray),
  )
}

/// How fast each key may take tokens.
pub type Rate {
  Rate(limit: Int, per_milliseconds: Int, burst: Int)
}

/// Which rate holds when a limiter's file has another than the one given.
pub type Prefer {
  /// The file's, so that a restart does not undo an operator's change.
  StoredRate
  /// The given one, which then holds for every process.
  GivenRate
}

/// How an attempt ended. Only `Granted` takes anything.
pub type Verdict {
  Granted
  /// The key is short of tokens.
  OverLimit
  /// The key has no slot, and active keys hold all that it could use.
  NoRoom
  /// The cost is negative or above the burst, so no wait helps.
  TooCostly
}

/// A limiter's answer, with all that a response's headers need.
pub type Report {
  Report(
    verdict: Verdict,
    /// The whole tokens that the key has now.
    remaining: Int,
    /// The shortest wait after which a denied call is granted, unless others
    /// take first. Otherwise zero.
    retry_after_microseconds: Int,
    /// The wait until the key has its whole burst again.
    reset_after_microseconds: Int,
  )
}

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
pub fn new(
  keys keys: Int,
  limit limit: Int,
  per_milliseconds per_milliseconds: Int,
  burst burst: Int,
) -> Result(Limiter, StructureError) {
  handle(new_table(keys, limit, per_milliseconds, burst))
}

/// The size of the array that `lay_over` needs for these parameters.
///
/// ```gleam
/// assert limiter.size_for(100, 5, 1000, 2) == Ok(336)
/// ```
pub fn size_for(
  keys keys: Int,
  limit limit: Int,
  per_milliseconds per_milliseconds: Int,
  burst burst: Int,
) -> Result(Int, StructureError) {
  table_size(keys, limit, per_milliseconds, burst)
}

/// Lays a limiter over an array of zeros, or checks that the one which is there
/// was made with these parameters. Any number of programs may race to do so.
/// Linear in the size the first time.
///
/// ```gleam
/// let assert Ok(size) = limiter.size_for(100, 5, 1000, 2)
/// let array = atomic_array.new_unsigned(size)
/// let assert Ok(_) = limiter.lay_over(array, 100, 5, 1000, 2)
/// assert limiter.lay_over(array, 100, 5, 1000, 3)
///   == Error(structure.Mismatch(structure.Burst))
/// ```
pub fn lay_over(
  array: AtomicArray,
  keys keys: Int,
  limit limit: Int,
  per_milliseconds per_milliseconds: Int,
  burst burst: Int,
) -> Result(Limiter, StructureError) {
  handle(lay_table_over(array, keys, limit, per_milliseconds, burst))
}

/// The limiter that was laid over an array, whatever its parameters.
///
/// ```gleam
/// let assert Ok(logins) = limiter.new(100, 5, 1000, 2)
/// let assert Ok(_the_same) = limiter.open(limiter.array(logins))
/// assert limiter.open(atomic_array.new_unsigned(336))
///   == Error(structure.NotLaidOut)
/// ```
pub fn open(array: AtomicArray) -> Result(Limiter, StructureError) {
  handle(open_table(array))
}

/// Opens the limiter at `path`, or creates it private to its owner. Every key
/// keeps its debt. Another rate is no error, but another number of `keys` is.
/// Like `atomic_array/file`, it is for Erlang only. Linear in the size.
///
/// ```gleam
/// let assert Ok(_) =
///   limiter.open_file("api.aarray", 100, 10, 60_000, 10, limiter.GivenRate)
/// let assert Ok(restarted) =
///   limiter.open_file("api.aarray", 100, 9, 60_000, 9, limiter.StoredRate)
/// assert limiter.rate(restarted) == limiter.Rate(10, 60_000, 10)
/// ```
pub fn open_file(
  path: String,
  keys keys: Int,
  limit limit: Int,
  per_milliseconds per_milliseconds: Int,
  burst burst: Int,
  prefer prefer: Prefer,
) -> Result(Limiter, OpenError) {
  handle(open_table_file(path, keys, limit, per_milliseconds, burst, prefer))
}

/// The array beneath a limiter, to share with a worker or to flush. Writing to
/// it spoils the limiter.
///
/// ```gleam
/// let assert Ok(logins) = limiter.new(100, 5, 1000, 2)
/// assert atomic_array.size(limiter.array(logins)) == 336
/// ```
pub fn array(limiter: Limiter) -> AtomicArray {
  limiter.array
}

/// How many active keys there is room for.
///
/// ```gleam
/// let assert Ok(logins) = limiter.new(100, 5, 1000, 2)
/// assert limiter.keys(logins) == 100
/// ```
pub fn keys(limiter: Limiter) -> Int {
  parameters(limiter.array, limiter.rate_bits).0
}

// The rate, and other handles

/// The rate of each key. After a change it may be an equivalent of what was set.
///
/// ```gleam
/// let assert Ok(logins) = limiter.new(100, 5, 1000, 2)
/// assert limiter.rate(logins) == limiter.Rate(5, 1000, 2)
/// ```
pub fn rate(limiter: Limiter) -> Rate {
  let #(_, limit, per_milliseconds, burst) =
    parameters(limiter.array, limiter.rate_bits)
  Rate(limit:, per_milliseconds:, burst:)
}

/// Changes the rate for every process, and for every handle that has no rate of
/// its own. Each key keeps the tokens that it has spent, and regains them at the
/// new rate. If you give the limiter your own times, pass a handle from `at`.
/// Linear in the size.
///
/// ```gleam
/// let assert Ok(daily) = limiter.new(100, 20, 86_400_000, 20)
/// let _ = limiter.attempt(daily, "alice", 5)
/// assert limiter.set_rate(daily, 60, 86_400_000, 60) == Ok(Nil)
/// assert limiter.attempt(daily, "alice", 0).remaining == 55
/// assert limiter.set_rate(daily, 10_000, 1, 1) == Error(structure.TooFast)
/// ```
pub fn set_rate(
  limiter: Limiter,
  limit limit: Int,
  per_milliseconds per_milliseconds: Int,
  burst burst: Int,
) -> Result(Nil, RateError) {
  change_rate(limiter.array, limit, per_milliseconds, burst, limiter.time)
}

/// A handle to the same table with a rate of its own. It is for keys that always
/// keep that one rate, because a key has a single debt whichever handle it is
/// used through. If a key's rate changes, `reset` the key. For plans that
/// customers move between, and for two windows on one key, make a limiter for
/// each.
///
/// ```gleam
/// let assert Ok(api) = limiter.new(100, 10, 60_000, 10)
/// let assert Ok(monitor) = limiter.with_rate(api, 600, 60_000, 600)
/// assert limiter.attempt(monitor, "health check", 1).remaining == 599
/// ```
pub fn with_rate(
  limiter: Limiter,
  limit limit: Int,
  per_milliseconds per_milliseconds: Int,
  burst burst: Int,
) -> Result(Limiter, RateError) {
  case pack_rate(limiter.array, limit, per_milliseconds, burst) {
    Ok(rate_bits) -> Ok(Limiter(..limiter, rate_bits:))
    Error(error) -> Error(error)
  }
}

/// The same table at a time in microseconds since 1970, in place of the wall
/// clock. That is taken at its word, so a late one may be denied. A negative
/// time counts as 0, and `erlang:monotonic_time` is usually negative.
///
/// ```gleam
/// let assert Ok(logins) = limiter.new(100, 1, 1000, 1)
/// assert limiter.take(limiter.at(logins, 0), "alice", 1) == limiter.Allowed(0)
/// assert limiter.take(limiter.at(logins, 1000), "alice", 1)
///   == limiter.Denied(999)
/// ```
pub fn at(limiter: Limiter, microseconds microseconds: Int) -> Limiter {
  Limiter(..limiter, time: since_1970(microseconds))
}

/// The same table with these bytes before every key. With the key `""`, they
/// are the key.
///
/// ```gleam
/// let assert Ok(logins) = limiter.new(100, 1, 60_000, 1)
/// let address = limiter.with_prefix(logins, <<10, 0, 0, 1>>)
/// assert limiter.attempt(address, "", 1).verdict == limiter.Granted
/// assert limiter.peek_bits(logins, <<10, 0, 0, 1>>, 0) == limiter.Allowed(0)
/// ```
pub fn with_prefix(limiter: Limiter, bytes bytes: BitArray) -> Limiter {
  Limiter(..limiter, prefix: [bytes, ..limiter.prefix])
}

// Taking

/// As `take`, with all that a response's headers need. A cost of 0 only looks.
///
/// ```gleam
/// let assert Ok(api) = limiter.new(100, 10, 60_000, 10)
/// assert limiter.attempt(api, "alice", cost: 1)
///   == limiter.Report(limiter.Granted, 9, 0, 6_000_000)
/// assert limiter.attempt(api, "alice", cost: 11).verdict == limiter.TooCostly
/// ```
pub fn attempt(limiter: Limiter, key key: String, cost cost: Int) -> Report {
  let Limiter(array:, rate_bits:, time:, ..) = limiter
  report(array, text(limiter, key), cost, time, rate_bits, 0, True)
}

/// Takes from several limits for one request: from all of them, or from none.
///
/// It takes in order, and at the first denial it refunds what it has taken. Until
/// then, other callers may be denied for those tokens. If any limit denies, the
/// report is that of the one with the longest wait. Otherwise it is the first
/// report with the fewest tokens remaining. An empty list is granted, with zeros.
///
/// ```gleam
/// let assert Ok(addresses) = limiter.new(100, 10, 3_600_000, 10)
/// let assert Ok(users) = limiter.new(100, 1, 3_600_000, 1)
/// let both = [#(addresses, "10.0.0.1", 1), #(users, "alice", 1)]
/// assert limiter.attempt_all(both).verdict == limiter.Granted
/// assert limiter.attempt_all(both).verdict == limiter.OverLimit
/// assert limiter.attempt(addresses, "10.0.0.1", 0).remaining == 9
/// ```
pub fn attempt_all(takes: List(#(Limiter, String, Int))) -> Report {
  attempt_each(takes, [], Report(Granted, 0, 0, 0))
}

fn attempt_each(
  takes: List(#(Limiter, String, Int)),
  granted: List(#(Limiter, String, Int)),
  tightest: Report,
) -> Report {
  case takes {
    [] -> tightest
    [#(limiter, key, cost) as take, ..rest] ->
      case attempt(limiter, key, cost), granted {
        Report(verdict: Granted, remaining:, ..), [_, ..]
          if remaining >= tightest.remaining
        -> attempt_each(rest, [take, ..granted], tightest)
        Report(verdict: Granted, ..) as report, _ ->
          attempt_each(rest, [take, ..granted], report)
        denial, _ -> {
          refund_each(granted)
          longest_wait(rest, denial)
        }
      }
  }
}

/// Asks the limits that were not tried, without taking, whether any of them has
/// a longer wait than `denial`. A cost that is too high waits for ever.
fn longest_wait(
  untried: List(#(Limiter, String, Int)),
  denial: Report,
) -> Report {
  case untried, denial.verdict {
    [], _ | _, TooCostly -> denial
    [#(limiter, key, cost), ..rest], _ -> {
      let Limiter(array:, rate_bits:, time:, ..) = limiter
      let other =
        report(array, text(limiter, key), cost, time, rate_bits, 0, False)
      let is_longer =
        other.verdict == TooCostly
        || other.retry_after_microseconds > denial.retry_after_microseconds
      case is_longer {
        True -> longest_wait(rest, other)
        False -> longest_wait(rest, denial)
      }
    }
  }
}

fn refund_each(takes: List(#(Limiter, String, Int))) -> Nil {
  case takes {
    [] -> Nil
    [#(limiter, key, cost), ..rest] -> {
      refund(limiter, key, cost)
      refund_each(rest)
    }
  }
}

/// A report as HTTP headers: `ratelimit`, in the form of the IETF's draft, and
/// `retry-after` if waiting helps. In `ratelimit`, `r` is the tokens remaining
/// and `t` is the time until the key has its whole burst again. On a denial, `t`
/// is the time until a retry is granted, as `retry-after` is. Times are seconds,
/// rounded up.
///
/// ```gleam
/// let assert Ok(api) = limiter.new(100, 100, 3_600_000, 100)
/// let attempt = fn(cost) { limiter.attempt(limiter.at(api, 0), "alice", cost) }
/// assert limiter.headers(attempt(100))
///   == [#("ratelimit", "\"default\";r=0;t=3600")]
/// assert limiter.headers(attempt(1))
///   == [#("ratelimit", "\"default\";r=0;t=36"), #("retry-after", "36")]
/// ```
pub fn headers(report: Report) -> List(#(String, String)) {
  let rate_limit = fn(time) {
    #(
      "ratelimit",
      "\"default\";r=" <> decimal(report.remaining) <> ";t=" <> time,
    )
  }
  case report.verdict {
    Granted | TooCostly -> [
      rate_limit(seconds(report.reset_after_microseconds)),
    ]
    OverLimit | NoRoom -> {
      let retry_after = seconds(report.retry_after_microseconds)
      [rate_limit(retry_after), #("retry-after", retry_after)]
    }
  }
}

fn seconds(microseconds: Int) -> String {
  decimal({ microseconds + 999_999 } / 1_000_000)
}

/// Takes the tokens now if the key will have them within the given time, and
/// gives the microseconds to sleep before using them. Callers are served in
/// order, whatever their costs.
///
/// ```gleam
/// let assert Ok(calls) = limiter.new(1, 10, 1000, 1)
/// let now = limiter.at(calls, 0)
/// assert limiter.reserve(now, "", 1, within_microseconds: 150_000) == Ok(0)
/// assert limiter.reserve(now, "", 1, 150_000) == Ok(100_000)
/// let assert Error(report) = limiter.reserve(now, "", 1, 150_000)
/// assert report.retry_after_microseconds == 50_000
/// ```
pub fn reserve(
  limiter: Limiter,
  key key: String,
  cost cost: Int,
  within_microseconds max_wait: Int,
) -> Result(Int, Report) {
  let Limiter(array:, rate_bits:, time:, ..) = limiter
  case
    report(array, text(limiter, key), cost, time, rate_bits, max_wait, True)
  {
    Report(verdict: Granted, retry_after_microseconds:, ..) ->
      Ok(retry_after_microseconds)
    denial -> Error(denial)
  }
}

/// Takes `cost` tokens from a key if it has them. A cost of 0 is always allowed.
///
/// ```gleam
/// let assert Ok(logins) = limiter.new(100, 5, 1000, 2)
/// assert limiter.take(logins, "alice", cost: 1) == limiter.Allowed(1)
/// assert limiter.take(logins, "alice", cost: 3) == limiter.Impossible
/// ```
pub fn take(limiter: Limiter, key key: String, cost cost: Int) -> Decision {
  ask(limiter, text(limiter, key), cost, limiter.time, True)
}

/// As `take`, with a time as `at` takes it.
///
/// ```gleam
/// let assert Ok(logins) = limiter.new(100, 5, 1000, 2)
/// assert limiter.take_at(logins, "alice", 2, 0) == limiter.Allowed(0)
/// assert limiter.take_at(logins, "alice", 1, 0) == limiter.Denied(200)
/// assert limiter.take_at(logins, "alice", 1, 200_000) == limiter.Allowed(0)
/// ```
pub fn take_at(
  limiter: Limiter,
  key key: String,
  cost cost: Int,
  microseconds microseconds: Int,
) -> Decision {
  ask(limiter, text(limiter, key), cost, since_1970(microseconds), True)
}

/// As `take`, for a key of bytes.
///
/// ```gleam
/// let assert Ok(logins) = limiter.new(100, 5, 1000, 2)
/// assert limiter.take_bits(logins, <<10, 0, 0, 1>>, 1) == limiter.Allowed(1)
/// ```
pub fn take_bits(
  limiter: Limiter,
  key key: BitArray,
  cost cost: Int,
) -> Decision {
  ask(limiter, bits(limiter, key), cost, limiter.time, True)
}

/// As `take_at`, for a key of bytes.
///
/// ```gleam
/// let assert Ok(logins) = limiter.new(100, 5, 1000, 2)
/// let _ = limiter.take_at(logins, "a", 2, 0)
/// assert limiter.take_bits_at(logins, <<97>>, 1, 0) == limiter.Denied(200)
/// ```
pub fn take_bits_at(
  limiter: Limiter,
  key key: BitArray,
  cost cost: Int,
  microseconds microseconds: Int,
) -> Decision {
  ask(limiter, bits(limiter, key), cost, since_1970(microseconds), True)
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

// Looking and giving back

/// What `take` would answer, with nothing taken. A cost of 0 gives the tokens
/// that the key holds.
///
/// ```gleam
/// let assert Ok(logins) = limiter.new(100, 5, 1000, 2)
/// assert limiter.peek(logins, "alice", cost: 1) == limiter.Allowed(1)
/// assert limiter.peek(logins, "alice", cost: 0) == limiter.Allowed(2)
/// ```
pub fn peek(limiter: Limiter, key key: String, cost cost: Int) -> Decision {
  ask(limiter, text(limiter, key), cost, limiter.time, False)
}

/// As `peek`, at a time in microseconds since 1970.
///
/// ```gleam
/// let assert Ok(logins) = limiter.new(100, 5, 1000, 2)
/// let _ = limiter.take_at(logins, "alice", 2, 0)
/// assert limiter.peek_at(logins, "alice", 1, 50_000) == limiter.Denied(150)
/// ```
pub fn peek_at(
  limiter: Limiter,
  key key: String,
  cost cost: Int,
  microseconds microseconds: Int,
) -> Decision {
  ask(limiter, text(limiter, key), cost, since_1970(microseconds), False)
}

/// As `peek`, for a key of bytes.
///
/// ```gleam
/// let assert Ok(logins) = limiter.new(100, 5, 1000, 2)
/// assert limiter.peek_bits(logins, <<10, 0, 0, 1>>, 0) == limiter.Allowed(2)
/// ```
pub fn peek_bits(
  limiter: Limiter,
  key key: BitArray,
  cost cost: Int,
) -> Decision {
  ask(limiter, bits(limiter, key), cost, limiter.time, False)
}

/// As `peek_at`, for a key of bytes.
///
/// ```gleam
/// let assert Ok(logins) = limiter.new(100, 5, 1000, 2)
/// assert limiter.peek_bits_at(logins, <<1>>, 2, 0) == limiter.Allowed(0)
/// ```
pub fn peek_bits_at(
  limiter: Limiter,
  key key: BitArray,
  cost cost: Int,
  microseconds microseconds: Int,
) -> Decision {
  ask(limiter, bits(limiter, key), cost, since_1970(microseconds), False)
}

/// Gives tokens back to a key, but never beyond its burst. A cost below 1 gives
/// nothing.
///
/// ```gleam
/// let assert Ok(hourly) = limiter.new(100, 10, 3_600_000, 10)
/// let _ = limiter.take(hourly, "alice", 3)
/// limiter.refund(hourly, "alice", cost: 5)
/// assert limiter.peek(hourly, "alice", 0) == limiter.Allowed(10)
/// ```
pub fn refund(limiter: Limiter, key key: String, cost cost: Int) -> Nil {
  let Limiter(array:, rate_bits:, time:, ..) = limiter
  refund_key(array, text(limiter, key), cost, time, rate_bits)
}

/// Gives a key its whole burst back.
///
/// ```gleam
/// let assert Ok(logins) = limiter.new(100, 5, 1000, 2)
/// let _ = limiter.take(logins, "alice", 2)
/// limiter.reset(logins, "alice")
/// assert limiter.take(logins, "alice", 2) == limiter.Allowed(0)
/// ```
pub fn reset(limiter: Limiter, key key: String) -> Nil {
  reset_key(limiter.array, text(limiter, key))
}

/// As `reset`, for a key of bytes.
///
/// ```gleam
/// let assert Ok(logins) = limiter.new(100, 5, 1000, 2)
/// let _ = limiter.take_bits(logins, <<1>>, 2)
/// limiter.reset_bits(logins, <<1>>)
/// assert limiter.take_bits(logins, <<1>>, 2) == limiter.Allowed(0)
/// ```
pub fn reset_bits(limiter: Limiter, key key: BitArray) -> Nil {
  reset_key(limiter.array, bits(limiter, key))
}

/// Resets every key of the table, whatever the prefix. Linear in the size.
///
/// ```gleam
/// let assert Ok(daily) = limiter.new(100, 1, 86_400_000, 1)
/// let _ = limiter.take(daily, "alice", 1)
/// limiter.clear(daily)
/// assert limiter.active_keys(daily) == 0
/// ```
pub fn clear(limiter: Limiter) -> Nil {
  clear_table(limiter.array)
}

/// How many keys of the table are short of their whole burst. Linear in the size.
///
/// ```gleam
/// let assert Ok(daily) = limiter.new(100, 1, 86_400_000, 1)
/// let _ = limiter.take(daily, "alice", 1)
/// assert limiter.active_keys(daily) == 1
/// ```
pub fn active_keys(limiter: Limiter) -> Int {
  count_active(limiter.array, limiter.time)
}

/// As `active_keys`, at a time in microseconds since 1970.
///
/// ```gleam
/// let assert Ok(logins) = limiter.new(100, 5, 1000, 2)
/// let _ = limiter.take_at(logins, "alice", 1, 0)
/// assert limiter.active_keys_at(logins, 199_999) == 1
/// assert limiter.active_keys_at(logins, 200_000) == 0
/// ```
pub fn active_keys_at(limiter: Limiter, microseconds microseconds: Int) -> Int {
  count_active(limiter.array, since_1970(microseconds))
}

// From a handle to the engines' arguments

/// A key as the engines take it: a string, a bit array, or on Erlang the list of
/// a long key's parts.
type Key

const wall_clock: Int = -1

fn handle(made: Result(AtomicArray, error)) -> Result(Limiter, error) {
  case made {
    Ok(array) -> Ok(Limiter(array, rate_bits: 0, time: wall_clock, prefix: []))
    Error(error) -> Error(error)
  }
}

fn since_1970(microseconds: Int) -> Int {
  case microseconds > 0 {
    True -> microseconds
    False -> 0
  }
}

fn text(limiter: Limiter, key: String) -> Key {
  case limiter.prefix {
    [] -> as_key(key)
    prefix -> prefixed_text(prefix, key)
  }
}

fn bits(limiter: Limiter, key: BitArray) -> Key {
  case limiter.prefix {
    [] -> as_key(key)
    prefix -> prefixed_bits(prefix, key)
  }
}

@external(erlang, "atomic_array_chunks", "prefixed")
fn prefixed_text(prefix: List(BitArray), key: String) -> Key {
  prefixed_bits(prefix, <<key:utf8>>)
}

@external(erlang, "atomic_array_chunks", "prefixed")
fn prefixed_bits(prefix: List(BitArray), key: BitArray) -> Key {
  case prefix {
    [] -> as_key(key)
    [part, ..earlier] -> prefixed_bits(earlier, <<part:bits, key:bits>>)
  }
}

fn ask(
  limiter: Limiter,
  key: Key,
  cost: Int,
  time: Int,
  takes: Bool,
) -> Decision {
  decide(limiter.array, key, cost, time, limiter.rate_bits, takes)
}

// The engines' functions

@external(erlang, "atomic_array_structures", "limiter_new")
@external(javascript, "./internal/javascript/structures.mjs", "limiter_new")
fn new_table(
  keys: Int,
  limit: Int,
  period: Int,
  burst: Int,
) -> Result(AtomicArray, StructureError)

@external(erlang, "atomic_array_structures", "limiter_size_for")
@external(javascript, "./internal/javascript/structures.mjs", "limiter_size_for")
fn table_size(
  keys: Int,
  limit: Int,
  period: Int,
  burst: Int,
) -> Result(Int, StructureError)

@external(erlang, "atomic_array_structures", "limiter_lay_over")
@external(javascript, "./internal/javascript/structures.mjs", "limiter_lay_over")
fn lay_table_over(
  array: AtomicArray,
  keys: Int,
  limit: Int,
  period: Int,
  burst: Int,
) -> Result(AtomicArray, StructureError)

@external(erlang, "atomic_array_structures", "limiter_open")
@external(javascript, "./internal/javascript/structures.mjs", "limiter_open")
fn open_table(array: AtomicArray) -> Result(AtomicArray, StructureError)

@external(erlang, "atomic_array_structures", "limiter_open_file")
@external(javascript, "./internal/javascript/structures.mjs", "limiter_open_file")
fn open_table_file(
  path: String,
  keys: Int,
  limit: Int,
  period: Int,
  burst: Int,
  prefer: Prefer,
) -> Result(AtomicArray, OpenError)

/// The number of keys, the limit, the period and the burst.
@external(erlang, "atomic_array_ffi", "limiter_parameters")
@external(javascript, "./internal/javascript/structures.mjs", "limiter_parameters")
fn parameters(array: AtomicArray, rate_bits: Int) -> #(Int, Int, Int, Int)

@external(erlang, "atomic_array_ffi", "limiter_set_rate")
@external(javascript, "./internal/javascript/structures.mjs", "limiter_set_rate")
fn change_rate(
  array: AtomicArray,
  limit: Int,
  period: Int,
  burst: Int,
  time: Int,
) -> Result(Nil, RateError)

/// A rate as the one number that a handle keeps in `rate_bits`.
@external(erlang, "atomic_array_ffi", "limiter_with_rate")
@external(javascript, "./internal/javascript/structures.mjs", "limiter_with_rate")
fn pack_rate(
  array: AtomicArray,
  limit: Int,
  period: Int,
  burst: Int,
) -> Result(Int, RateError)

@external(erlang, "atomic_array_ffi", "limiter_decide")
@external(javascript, "./internal/javascript/structures.mjs", "limiter_decide")
fn decide(
  array: AtomicArray,
  key: Key,
  cost: Int,
  time: Int,
  rate_bits: Int,
  takes: Bool,
) -> Decision

@external(erlang, "atomic_array_ffi", "limiter_reserve")
@external(javascript, "./internal/javascript/structures.mjs", "limiter_reserve")
fn report(
  array: AtomicArray,
  key: Key,
  cost: Int,
  time: Int,
  rate_bits: Int,
  max_wait: Int,
  takes: Bool,
) -> Report

@external(erlang, "atomic_array_ffi", "limiter_refund")
@external(javascript, "./internal/javascript/structures.mjs", "limiter_refund")
fn refund_key(
  array: AtomicArray,
  key: Key,
  cost: Int,
  time: Int,
  rate_bits: Int,
) -> Nil

@external(erlang, "atomic_array_ffi", "limiter_reset")
@external(javascript, "./internal/javascript/structures.mjs", "limiter_reset")
fn reset_key(array: AtomicArray, key: Key) -> Nil

@external(erlang, "atomic_array_ffi", "limiter_clear")
@external(javascript, "./internal/javascript/structures.mjs", "limiter_clear")
fn clear_table(array: AtomicArray) -> Nil

@external(erlang, "atomic_array_ffi", "limiter_active_keys")
@external(javascript, "./internal/javascript/structures.mjs", "limiter_active_keys")
fn count_active(array: AtomicArray, time: Int) -> Int

@external(erlang, "atomic_array_structures", "identity")
@external(javascript, "./internal/javascript/structures.mjs", "identity")
fn as_key(key: text_or_bits) -> Key

@external(erlang, "erlang", "integer_to_binary")
@external(javascript, "./internal/javascript/structures.mjs", "decimal")
fn decimal(value: Int) -> String
