//// The measured loops, written as a user would write them. Each is a function of
//// its own, so that no call is indirect. The baselines have the same shape.

import atomic_array.{type AtomicArray}

const size: Int = 1024

/// Beyond every runtime's small-integer cache, and exact as a double.
const large: Int = 1_099_511_627_776

/// Uses a result without letting the total grow.
fn keep(total: Int, value: Int) -> Int {
  case value >= large {
    True -> total + 1
    False -> total
  }
}

pub fn add(array: AtomicArray, count: Int, total: Int) -> Int {
  case count {
    0 -> total
    _ ->
      case atomic_array.add(array, count % size, large) {
        Ok(_) -> add(array, count - 1, total + 1)
        Error(_) -> -1
      }
  }
}

pub fn set(array: AtomicArray, count: Int, total: Int) -> Int {
  case count {
    0 -> total
    _ ->
      case atomic_array.set(array, count % size, large + count) {
        Ok(_) -> set(array, count - 1, total + 1)
        Error(_) -> -1
      }
  }
}

pub fn compare_exchange(array: AtomicArray, count: Int, total: Int) -> Int {
  case count {
    0 -> total
    _ ->
      case atomic_array.compare_exchange(array, count % size, large, large) {
        Ok(_) -> compare_exchange(array, count - 1, total + 1)
        Error(_) -> -1
      }
  }
}

pub fn get(array: AtomicArray, count: Int, total: Int) -> Int {
  case count {
    0 -> total
    _ ->
      case atomic_array.get(array, count % size) {
        Ok(value) -> get(array, count - 1, keep(total, value))
        Error(_) -> -1
      }
  }
}

pub fn exchange(array: AtomicArray, count: Int, total: Int) -> Int {
  case count {
    0 -> total
    _ ->
      case atomic_array.exchange(array, count % size, large + count) {
        Ok(value) -> exchange(array, count - 1, keep(total, value))
        Error(_) -> -1
      }
  }
}

pub fn fetch_or(array: AtomicArray, count: Int, total: Int) -> Int {
  case count {
    0 -> total
    _ ->
      case atomic_array.fetch_or(array, count % size, count) {
        Ok(value) -> fetch_or(array, count - 1, keep(total, value))
        Error(_) -> -1
      }
  }
}

pub fn update(array: AtomicArray, count: Int, total: Int) -> Int {
  case count {
    0 -> total
    _ ->
      case atomic_array.update(array, count % size, fn(old) { old + 1 }) {
        Ok(value) -> update(array, count - 1, keep(total, value))
        Error(_) -> -1
      }
  }
}

pub fn get_or(array: AtomicArray, count: Int, total: Int) -> Int {
  case count {
    0 -> total
    _ ->
      get_or(
        array,
        count - 1,
        keep(total, atomic_array.get_or(array, count % size, 0)),
      )
  }
}

pub fn sum(array: AtomicArray, count: Int, total: Int) -> Int {
  case count {
    0 -> total
    _ -> sum(array, count - 1, keep(total, atomic_array.sum(array)))
  }
}

pub fn to_list(array: AtomicArray, count: Int, total: Int) -> Int {
  case count {
    0 -> total
    _ ->
      case atomic_array.to_list(array) {
        [first, ..] -> to_list(array, count - 1, keep(total, first))
        [] -> -1
      }
  }
}

pub fn new(last: AtomicArray, count: Int) -> AtomicArray {
  case count {
    0 -> last
    _ -> new(atomic_array.new_signed(1), count - 1)
  }
}

pub fn add_many(
  array: AtomicArray,
  amounts: List(#(Int, Int)),
  count: Int,
) -> Int {
  case count > 0 && atomic_array.add_many(array, amounts) == Ok(Nil) {
    True -> add_many(array, amounts, count - 1)
    False -> count
  }
}

/// One side of a ping-pong on cell 0.
pub fn volley(array: AtomicArray, side: Int, count: Int) -> Nil {
  case count, atomic_array.get_or(array, 0, side) == side {
    0, _ -> Nil
    _, True -> {
      let _ = atomic_array.set(array, 0, 1 - side)
      let _ = atomic_array.notify(array, 0, 1)
      volley(array, side, count - 1)
    }
    _, False -> {
      let _ = atomic_array.wait_forever(array, 0, 1 - side)
      volley(array, side, count)
    }
  }
}
