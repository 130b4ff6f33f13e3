//// The steps that loop, for the checks with threads.

import atomic_array.{type AtomicArray}
import runner/text

pub fn perform(
  array: AtomicArray,
  woken: AtomicArray,
  name: String,
  numbers: List(Int),
) -> List(Int) {
  let get = atomic_array.get_or(array, _, -1)
  let set = fn(index, value) {
    assert atomic_array.set(array, index, value) == Ok(Nil)
  }
  case name, numbers {
    "add_times", [index, times] -> {
      use seen, _ <- rounds(1, times, [])
      let assert Ok(Nil) = atomic_array.add(array, index, 1)
      seen
    }
    "meet", [index, total] -> {
      assert atomic_array.add(array, index, 1) == Ok(Nil)
      let _ = atomic_array.notify_all(array, index)
      let _ = reach(array, index, total, 0)
      []
    }
    "woken", [total] -> [reach(woken, 0, total, 0)]
    "drain_until", [total] -> [drain_until(array, 0, total)]
    "volley", [side, count] -> {
      use seen, round <- rounds(0, count - 1, [])
      await_turn(array, 2 * round + side)
      set(0, 2 * round + side + 1)
      let assert Ok(_) = atomic_array.notify(array, 0, 1)
      seen
    }
    "store_load", [own, other, count] -> {
      use seen, round <- rounds(1, count, [])
      set(own, round)
      [get(other), ..seen]
    }
    "publish", [message, flag, count] -> {
      use seen, round <- rounds(1, count, [])
      set(message, round)
      set(flag, round)
      seen
    }
    "observe", [flag, message, count] -> {
      use seen, _ <- rounds(1, count, [])
      let raised = get(flag)
      [get(message), raised, ..seen]
    }
    _, _ -> panic as { "unknown step " <> name }
  }
}

fn rounds(
  round: Int,
  last: Int,
  seen: List(Int),
  step: fn(List(Int), Int) -> List(Int),
) -> List(Int) {
  case round > last {
    True -> text.reverse(seen)
    False -> rounds(round + 1, last, step(seen, round), step)
  }
}

/// Spins at first, so that threads leave together, and then sleeps.
fn reach(array: AtomicArray, index: Int, total: Int, spins: Int) -> Int {
  case atomic_array.get_or(array, index, -1) {
    value if value >= total -> value
    _ if spins < 5000 -> reach(array, index, total, spins + 1)
    value -> {
      let _ = atomic_array.wait(array, index, value, 20)
      reach(array, index, total, spins)
    }
  }
}

fn drain_until(array: AtomicArray, drained: Int, total: Int) -> Int {
  case drained >= total {
    True -> drained
    False ->
      drain_until(
        array,
        text.fold(atomic_array.drain(array), drained, fn(sum, n) { sum + n }),
        total,
      )
  }
}

fn await_turn(array: AtomicArray, turn: Int) -> Nil {
  case atomic_array.get_or(array, 0, -1) == turn {
    True -> Nil
    False -> {
      let assert Ok(_) = atomic_array.wait_forever(array, 0, turn - 1)
      await_turn(array, turn)
    }
  }
}
