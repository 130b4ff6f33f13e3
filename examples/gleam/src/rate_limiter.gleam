//// A token bucket with no process and no lock.

import atomic_array.{type AtomicArray}
import support/system

const capacity: Int = 50

const milliseconds_per_token: Int = 100

// The bucket's cells.
const tokens: Int = 0

const refilled_at: Int = 1

const allowed: Int = 2

pub fn new(now: Int) -> AtomicArray {
  let assert Ok(bucket) =
    atomic_array.from_list([capacity, now, 0], atomic_array.Signed)
  bucket
}

/// Takes a token if there is one.
pub fn allow(bucket: AtomicArray, now: Int) -> Bool {
  refill(bucket, now)
  case atomic_array.add_within(bucket, tokens, -1, 0, capacity) {
    Ok(_) -> atomic_array.add(bucket, allowed, 1) == Ok(Nil)
    Error(_) -> False
  }
}

fn refill(bucket: AtomicArray, now: Int) -> Nil {
  let last = atomic_array.get_or(bucket, refilled_at, now)
  let earned = { now - last } / milliseconds_per_token
  let until = last + earned * milliseconds_per_token
  // Of the callers that notice the same gap, one moves the time and adds its tokens.
  case
    earned > 0
    && atomic_array.compare_exchange(bucket, refilled_at, last, until)
    == Ok(Nil)
  {
    False -> Nil
    True -> {
      let assert Ok(_) = {
        use left <- atomic_array.update(bucket, tokens)
        case left + earned < capacity {
          True -> left + earned
          False -> capacity
        }
      }
      Nil
    }
  }
}

/// Every client makes 100 requests at the instant 0.
pub fn client(bucket: AtomicArray, _client: Int) -> Nil {
  use _ <- system.repeat(100)
  allow(bucket, 0)
}

pub fn main() -> Nil {
  let bucket = new(0)
  use <- system.in_parallel(4, "rate_limiter", client, bucket)
  report(bucket, "allowed in the burst: ")
  system.repeat(100, fn(_) { allow(bucket, 1000) })
  report(bucket, "allowed a second later: ")
}

fn report(bucket: AtomicArray, label: String) -> Nil {
  let assert Ok(count) = atomic_array.exchange(bucket, allowed, 0)
  system.print(label <> system.digits(count))
}
