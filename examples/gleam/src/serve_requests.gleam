//// Serves a client in turns with examples/c/serve_requests.c. The two share one
//// limiter and one histogram, in files whose names start with `$FILE`. For
//// Erlang only.

import atomic_array.{type AtomicArray}
import atomic_array/file
import atomic_array/histogram.{type Histogram}
import atomic_array/limiter.{type Limiter}
import support/system.{digits}

fn open(suffix: String, size: Int) -> AtomicArray {
  let assert Ok(array) =
    file.open(system.file() <> suffix, size, atomic_array.Unsigned)
  array
}

pub fn main() -> Nil {
  // 100 requests a day for each client. Whichever program is first lays it out.
  let assert Ok(size) = limiter.size_for(1000, 100, 86_400_000, 100)
  let assert Ok(quota) =
    limiter.lay_over(open(".quota", size), 1000, 100, 86_400_000, 100)
  let assert Ok(size) = histogram.size_for(digits: 2)
  let assert Ok(sizes) = histogram.lay_over(open(".sizes", size), digits: 2)

  // The turns only keep the output in order. The structures need none.
  let turns = open(".turns", 1)
  serve(quota, sizes)
  pass(turns, 1)
  let assert Ok(outcome) = atomic_array.wait(turns, 0, 1, 120_000)
  assert outcome != atomic_array.TimedOut
  serve(quota, sizes)
  pass(turns, 3)
}

fn pass(turns: AtomicArray, turn: Int) -> Nil {
  let assert Ok(Nil) = atomic_array.set(turns, 0, turn)
  let assert Ok(_) = atomic_array.notify_all(turns, 0)
  Nil
}

fn serve(quota: Limiter, sizes: Histogram) -> Nil {
  let allowed = answer(quota, sizes, 30, 0)
  let assert limiter.Allowed(left) = limiter.peek(quota, "alice", cost: 0)
  let assert Ok([median, top]) = histogram.percentiles(sizes, [50.0, 99.0])
  let served = "allowed " <> digits(allowed) <> " of 30, " <> digits(left)
  let sent = digits(histogram.count(sizes)) <> " replies, p50 "
  let spread = digits(median) <> ", p99 " <> digits(top) <> " bytes"
  system.print(served <> " left; " <> sent <> spread)
}

/// Answers requests with small replies, and gives how many it allowed.
fn answer(quota: Limiter, sizes: Histogram, left: Int, allowed: Int) -> Int {
  case left {
    0 -> allowed
    _ ->
      case limiter.take(quota, "alice", cost: 1) {
        limiter.Allowed(..) -> {
          let assert Ok(Nil) = histogram.record(sizes, 100 + left)
          answer(quota, sizes, left - 1, allowed + 1)
        }
        _ -> answer(quota, sizes, left - 1, allowed)
      }
  }
}
