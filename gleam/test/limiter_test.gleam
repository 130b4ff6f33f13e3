import atomic_array/limiter.{Allowed, Denied, Impossible}
import atomic_array/structure

pub fn main() -> Nil {
  a_key_gets_its_burst_and_then_its_rate()
  an_attempt_reports_when_to_retry()
  a_bad_rate_changes_nothing()
}

fn a_key_gets_its_burst_and_then_its_rate() -> Nil {
  let assert Ok(limits) =
    limiter.new(keys: 100, limit: 1, per_milliseconds: 1000, burst: 2)
  let start = limiter.at(limits, microseconds: 1_000_000)
  assert limiter.take(start, "alice", 2) == Allowed(remaining: 0)
  assert limiter.take(start, "alice", 1)
    == Denied(retry_after_milliseconds: 1000)
  assert limiter.take(start, "alice", 3) == Impossible
  assert limiter.take(start, "bob", 1) == Allowed(remaining: 1)
  let later = limiter.at(limits, microseconds: 2_000_000)
  assert limiter.take(later, "alice", 1) == Allowed(remaining: 0)
}

fn an_attempt_reports_when_to_retry() -> Nil {
  let assert Ok(limits) = limiter.new(100, 1, 1000, 1)
  let limits = limiter.at(limits, microseconds: 1_000_000)
  assert limiter.attempt(limits, "alice", 1).verdict == limiter.Granted
  assert limiter.attempt(limits, "alice", 1)
    == limiter.Report(limiter.OverLimit, 0, 1_000_000, 1_000_000)
  limiter.refund(limits, "alice", 1)
  assert limiter.peek(limits, "alice", 1) == Allowed(remaining: 0)
}

fn a_bad_rate_changes_nothing() -> Nil {
  let assert Ok(limits) = limiter.new(100, 1, 1000, 1)
  assert limiter.set_rate(limits, 0, 1000, 1)
    == Error(structure.InvalidRate(structure.Limit))
  assert limiter.rate(limits) == limiter.Rate(1, 1000, 1)
}
