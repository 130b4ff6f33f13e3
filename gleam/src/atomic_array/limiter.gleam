//// A rate limiter by key, which any number of processes can use at once.
////
//// ```gleam
//// let assert Ok(logins) =
////   limiter.new(keys: 10_000, limit: 5, per_milliseconds: 60_000, burst: 3)
//// case limiter.attempt(logins, "alice", cost: 1).verdict {
////   limiter.Granted -> "welcome"
////   _ -> "too many tries"
//// }
//// ```
////
//// Each key holds up to `burst` tokens, and regains `limit` of them, evenly,
//// in every period. The main call is `attempt`. The limiter uses the generic
//// cell rate algorithm (GCRA), which gives the answers of a token bucket from
//// one cell for each key.
////
//// A key is *active* from the time that it takes a token until it has its
//// whole burst again. Only active keys take up room, so the table never grows
//// and needs no sweeping. A full table, or two keys that hash alike, can cause
//// a denial but never an extra grant.
////
//// A `Limiter` is a handle to a table. `at`, `with_rate` and `with_prefix`
//// return another handle to the same table, with its own time, rate or prefix
//// for keys.
////
//// A string and its UTF-8 bytes are the same key. A bit array that is not a
//// whole number of bytes is padded with zero bits. A call takes time linear in
//// the length of its key.

import atomic_array.{type AtomicArray}
import atomic_array/structure.{
  type OpenError, type RateError, type StructureError,
}

/// A handle to a limiter, which is stored in one array. Copies of this value,
/// in any process, refer to the same limiter.
pub opaque type Limiter {
  Limiter(
    array: AtomicArray,
    /// The handle's own rate as the engine packs it, or 0 to follow the table's.
    rate_bits: Int,
    /// The handle's time in microseconds since 1970, or `wall_clock`.
    time: Int,
    /// The parts of the prefix, last part first. They are not joined here,
    /// because copying a long part would hold a BEAM scheduler.
    prefix: List(BitArray),
  )
}

/// How fast each key may take tokens. A key holds up to `burst` tokens, and
/// regains `limit` of them in every `per_milliseconds`.
pub type Rate {
  Rate(limit: Int, per_milliseconds: Int, burst: Int)
}

/// Which rate applies when a limiter's file holds a different rate from the one
/// that is given to `open_file`.
pub type Prefer {
  /// Keep the rate in the file, so that a restart does not undo an operator's
  /// change.
  StoredRate
  /// Change the file to the given rate, as `set_rate` does. The rate then
  /// applies to every process, and each key keeps the tokens that it has spent.
  GivenRate
}

/// How an attempt ended. Only `Granted` takes anything.
pub type Verdict {
  /// The key got the tokens.
  Granted
  /// The key is short of tokens.
  OverLimit
  /// The table has no room for the key, because active keys hold every slot
  /// that it could use. If this is common, make a limiter for more keys.
  NoRoom
  /// The cost is negative or above the burst, so no wait helps.
  TooCostly
}

/// A limiter's full answer, with the numbers that the headers of an HTTP
/// response need.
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

/// A limiter's short answer, from `take` or `peek`.
pub type Decision {
  /// The key had the tokens, and has this many whole ones left.
  Allowed(remaining: Int)
  /// The key is short of tokens, or the table has no room for the key. Nothing
  /// was taken. The same call is allowed after this wait, unless others take
  /// first.
  Denied(retry_after_milliseconds: Int)
  /// The cost is negative or above the burst, so no wait helps.
  Impossible
}

// Making and sharing

/// Makes a limiter in memory, with room for `keys` that are active at once.
/// Each takes about 26 bytes. A key holds up to `burst` tokens, and regains
/// `limit` of them in every `per_milliseconds`. Takes time linear in `keys` at
/// most.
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

/// The number of cells that `lay_over` needs for these parameters.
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

/// Sets up a limiter in an array of zeros that you made or opened yourself. The
/// array must have the size that `size_for` gives. If it already holds a
/// limiter, this checks that the limiter was made with these parameters, so any
/// number of programs may call it on one array at once. The first call takes
/// time linear in the size.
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

/// Opens the limiter that an array already holds, whatever its parameters.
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

/// Opens the limiter in the file at `path`. A missing file is created, and only
/// its owner may read or write it. Takes time linear in the size.
///
/// In an existing file, every key keeps the tokens that it has spent. If the
/// file has a different rate, `prefer` decides which rate applies. A different
/// number of `keys` is an error, so use a new file to change that.
///
/// Files work on Erlang with the native engine, and on Node, Deno and Bun.
/// Elsewhere, `structure.or_in_memory` can fall back on `new`.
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

/// The array that stores the limiter. Use it to share the limiter with a
/// worker, or to flush its file. Writing to its cells spoils the limiter's
/// answers.
///
/// ```gleam
/// let assert Ok(logins) = limiter.new(100, 5, 1000, 2)
/// assert atomic_array.size(limiter.array(logins)) == 336
/// ```
pub fn array(limiter: Limiter) -> AtomicArray {
  limiter.array
}

/// The number of active keys that the limiter was made for.
///
/// ```gleam
/// let assert Ok(logins) = limiter.new(100, 5, 1000, 2)
/// assert limiter.keys(logins) == 100
/// ```
pub fn keys(limiter: Limiter) -> Int {
  parameters(limiter.array, limiter.rate_bits).0
}

// The rate, and other handles

/// The rate that this handle applies to each key. A rate from `set_rate` or
/// `with_rate` may come back in other terms, such as 60 a minute for 1 a
/// second, and rounded down by up to 1%.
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
/// its own. Takes time linear in the size.
///
/// Each key keeps the tokens that it has spent, and regains them at the new
/// rate. A key that has spent more than the new burst has none left, and waits
/// only for its next token. Reservations keep their due times. If `with_rate`
/// has been used on this table, lowering the rate may give each key up to one
/// burst.
///
/// Any rate from a tenth to ten times the first is accepted with the same
/// burst, and so are most others. If you pass the limiter your own times, call
/// this with a handle from `at`.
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

/// Returns a handle to the same table with a rate of its own, which `set_rate`
/// does not change.
///
/// Use it only for keys that always keep that one rate. The table stores one
/// time for each key, whichever handle is used, so a key that was spent at a
/// slow rate stays denied at a fast one. If a key's rate changes, `reset` the
/// key. Make one limiter for each tier of customers, and one for each window,
/// such as a second and an hour.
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

/// Returns a handle that uses a time of your own in place of the wall clock, in
/// microseconds since 1970. Use it in tests, or to replay a log. A negative
/// time counts as 0, so do not pass `erlang:monotonic_time`, which is usually
/// negative.
///
/// A call with an old timestamp is judged as of that time, so it can be denied
/// even though the key has tokens now. A time far in the future, such as one in
/// nanoseconds, can spoil the answers for other keys until you call `clear`.
/// Use either your own times or the wall clock on one limiter, and not both.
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

/// Returns a handle that puts these bytes before every key. To pass a key of
/// bytes to a function that takes a string, such as `attempt`, make the bytes
/// the prefix and use the key `""`.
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

/// Takes `cost` tokens from a key if it has them, and otherwise takes nothing.
/// The report says which happened, and `headers` turns it into HTTP headers. A
/// cost of 0 is always granted and changes nothing, so it shows what the key
/// holds.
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
/// Each item is a limiter, a key and a cost.
///
/// The limits are tried in order. At the first denial, the tokens that were
/// already taken are refunded. Until that refund, other callers may be denied
/// for lack of those tokens.
///
/// If any limit denies, the report is that of the limit with the longest wait.
/// Otherwise it is the report with the fewest tokens remaining, or the first of
/// those. An empty list is granted, and its report's numbers are zero.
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

/// `granted` has the takes to refund if a later one is denied, and `tightest`
/// is the report with the fewest tokens remaining so far.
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

/// Returns the report with the longest wait, out of `denial` and the limits
/// that were not tried. It takes nothing from those limits. `TooCostly` counts
/// as the longest wait of all.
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

/// Turns a report into HTTP headers: `ratelimit`, in the form of the IETF's
/// draft, and `retry-after` if waiting helps. Times are in seconds, rounded up.
///
/// In `ratelimit`, `r` is the tokens remaining, and `t` is the time until the
/// key has its whole burst again. If there is a `retry-after`, `t` is that time
/// instead.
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

/// Books tokens for a caller that would rather wait than be denied. If the key
/// will have the tokens `within_microseconds`, this takes them now and returns
/// the microseconds to sleep before using them. Otherwise it takes nothing, and
/// the report says when to try again. Callers are served in order, whatever
/// their costs.
///
/// A `refund` does not cancel a reservation. If later reservations are waiting,
/// the next caller may be given a time that one of them already has.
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

/// Takes `cost` tokens from a key if it has them. This is `attempt` with a
/// shorter answer. A cost of 0 is always allowed.
///
/// ```gleam
/// let assert Ok(logins) = limiter.new(100, 5, 1000, 2)
/// assert limiter.take(logins, "alice", cost: 1) == limiter.Allowed(1)
/// assert limiter.take(logins, "alice", cost: 3) == limiter.Impossible
/// ```
pub fn take(limiter: Limiter, key key: String, cost cost: Int) -> Decision {
  ask(limiter, text(limiter, key), cost, limiter.time, True)
}

/// Works like `take`, at a time in microseconds since 1970. See `at` for what a
/// late or wrong time does.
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

/// Works like `take`, for a key of bytes.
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

/// Works like `take_at`, for a key of bytes.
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

/// Works like `take`, for one limit that all callers share. It uses the key
/// `""`, so pass that key to `peek` or `reset`.
///
/// ```gleam
/// let assert Ok(calls) =
///   limiter.new(keys: 1, limit: 5, per_milliseconds: 1000, burst: 2)
/// assert limiter.take_unkeyed(calls, cost: 1) == limiter.Allowed(1)
/// ```
pub fn take_unkeyed(limiter: Limiter, cost cost: Int) -> Decision {
  take(limiter, "", cost)
}

/// Works like `take_unkeyed`, at a time in microseconds since 1970.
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

/// Returns what `take` would answer, and changes nothing. With a cost of 0, the
/// answer has the tokens that the key holds.
///
/// ```gleam
/// let assert Ok(logins) = limiter.new(100, 5, 1000, 2)
/// assert limiter.peek(logins, "alice", cost: 1) == limiter.Allowed(1)
/// assert limiter.peek(logins, "alice", cost: 0) == limiter.Allowed(2)
/// ```
pub fn peek(limiter: Limiter, key key: String, cost cost: Int) -> Decision {
  ask(limiter, text(limiter, key), cost, limiter.time, False)
}

/// Works like `peek`, at a time in microseconds since 1970.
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

/// Works like `peek`, for a key of bytes.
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

/// Works like `peek_at`, for a key of bytes.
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

/// Gives `cost` tokens back to a key, for example when a request failed through
/// no fault of the client. The key never gets more than its whole burst, and a
/// cost below 1 gives nothing.
///
/// A refund does not cancel a reservation. If later reservations are waiting,
/// the next caller may be given a time that one of them already has.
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

/// Gives a key its whole burst back. The limiter also forgets the key's
/// reservations, so it may give their times to other callers.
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

/// Works like `reset`, for a key of bytes.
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

/// Forgets every key, every reservation and every time that the limiter has
/// seen, so that it is as good as new. It clears the whole table, whatever the
/// handle's prefix. The rate stays as it was last set. Call this to recover
/// after a caller has passed a time far in the future. Takes time linear in the
/// size.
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

/// Counts the keys that are short of their whole burst, whatever the handle's
/// prefix. Compare the count with `keys` to see how full the limiter is. Takes
/// time linear in the size.
///
/// ```gleam
/// let assert Ok(daily) = limiter.new(100, 1, 86_400_000, 1)
/// let _ = limiter.take(daily, "alice", 1)
/// assert limiter.active_keys(daily) == 1
/// ```
pub fn active_keys(limiter: Limiter) -> Int {
  count_active(limiter.array, limiter.time)
}

/// Works like `active_keys`, at a time in microseconds since 1970.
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

/// The time that tells an engine to read the wall clock.
const wall_clock: Int = -1

fn handle(made: Result(AtomicArray, error)) -> Result(Limiter, error) {
  case made {
    Ok(array) -> Ok(Limiter(array, rate_bits: 0, time: wall_clock, prefix: []))
    Error(error) -> Error(error)
  }
}

/// Turns a negative time into 0, so that it is never taken for `wall_clock`.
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

/// Takes tokens from a key. If `takes` is false, it only says what a take would
/// answer.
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

/// Takes tokens from a key if it will have them within `max_wait` microseconds.
/// If `takes` is false, it only says what an attempt would report.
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
