//// The two whole jobs, each in two ways: in batches, which is fastest on the
//// BEAM, and call by call, which is fastest on JavaScript. Each gives a result
//// that its baseline must match.

import atomic_array.{type AtomicArray}
import atomic_array/bit

/// 2^20 bits, which suits 100,000 keys at 7 bits each.
const filter_cells: Int = 16_384

const buckets: Int = 1024

/// The least that an event adds.
const weight: Int = 4_294_967_296

/// A stand-in for a hash, cheap enough not to hide the array's cost.
fn next(position: Int) -> Int {
  masked(position * 1021 + 12_345, 1_048_575)
}

/// The baselines mask, and a remainder would cost our side a division.
@external(erlang, "erlang", "band")
@external(javascript, "./builtin.mjs", "masked")
fn masked(value: Int, mask: Int) -> Int

/// Puts 50,000 keys into each of two filters, merges them, looks up 100,000
/// keys of which half are there, and counts the bits.
fn bloom(
  insert: fn(AtomicArray, Int, Int) -> Nil,
  query: fn(AtomicArray, Int, Int, Int) -> Int,
) -> #(Int, Int) {
  let filter = atomic_array.new_unsigned(filter_cells)
  let other = atomic_array.new_unsigned(filter_cells)
  insert(filter, 0, 50_000)
  insert(other, 50_000, 100_000)
  let assert Ok(Nil) = atomic_array.merge(filter, other, atomic_array.Or)
  #(query(filter, 50_000, 150_000, 0), bit.count_ones(filter))
}

pub fn bloom_in_batches() -> #(Int, Int) {
  bloom(insert_batches, query_batches)
}

fn positions(
  key: Int,
  end: Int,
  position: Int,
  left: Int,
  all: List(Int),
) -> List(Int) {
  case left {
    0 if key == end -> all
    0 -> positions(key + 1, end, next(key), 7, all)
    _ -> positions(key, end, next(position), left - 1, [position, ..all])
  }
}

fn insert_batches(filter: AtomicArray, key: Int, end: Int) -> Nil {
  case key < end {
    False -> Nil
    True -> {
      let assert Ok(Nil) =
        bit.set_many(filter, positions(key, key + 100, 0, 0, []))
      insert_batches(filter, key + 100, end)
    }
  }
}

fn query_batches(filter: AtomicArray, key: Int, end: Int, found: Int) -> Int {
  case key < end {
    False -> found
    True -> {
      let assert Ok(bits) =
        bit.test_many(filter, positions(key, key + 100, 0, 0, []))
      query_batches(filter, key + 100, end, count_keys(bits, found))
    }
  }
}

fn count_keys(bits: List(Bool), found: Int) -> Int {
  case bits {
    [True, True, True, True, True, True, True, ..rest] ->
      count_keys(rest, found + 1)
    [_, _, _, _, _, _, _, ..rest] -> count_keys(rest, found)
    _ -> found
  }
}

pub fn bloom_by_calls() -> #(Int, Int) {
  bloom(insert_keys, query_keys)
}

fn insert_keys(filter: AtomicArray, key: Int, end: Int) -> Nil {
  case key < end {
    False -> Nil
    True -> {
      set_bits(filter, next(key), 7)
      insert_keys(filter, key + 1, end)
    }
  }
}

fn set_bits(filter: AtomicArray, position: Int, left: Int) -> Nil {
  case left {
    0 -> Nil
    _ -> {
      let _ = bit.set(filter, position)
      set_bits(filter, next(position), left - 1)
    }
  }
}

fn query_keys(filter: AtomicArray, key: Int, end: Int, found: Int) -> Int {
  case key < end {
    False -> found
    True ->
      query_keys(filter, key + 1, end, found + has_bits(filter, next(key), 7))
  }
}

fn has_bits(filter: AtomicArray, position: Int, left: Int) -> Int {
  case bit.get(filter, position) {
    Ok(True) if left == 1 -> 1
    Ok(True) -> has_bits(filter, next(position), left - 1)
    _ -> 0
  }
}

fn bucket(event: Int) -> Int {
  masked(event, buckets - 1)
}

/// Records 500,000 weighted events, drains after every 10,000, and gives the total drained.
fn histogram(
  counts: AtomicArray,
  period: Int,
  total: Int,
  record: fn(AtomicArray, Int, Int) -> Nil,
) -> Int {
  case period {
    50 -> total
    _ -> {
      record(counts, period, 10_000)
      histogram(
        counts,
        period + 1,
        add_up(atomic_array.drain(counts), total),
        record,
      )
    }
  }
}

fn add_up(values: List(Int), total: Int) -> Int {
  case values {
    [] -> total
    [value, ..rest] -> add_up(rest, total + value)
  }
}

pub fn histogram_in_batches() -> Int {
  use counts, event, left <- histogram(atomic_array.new_signed(buckets), 0, 0)
  record_batches(counts, event, left, 1000, [])
}

fn record_batches(
  counts: AtomicArray,
  event: Int,
  left: Int,
  room: Int,
  batch: List(#(Int, Int)),
) -> Nil {
  case left, room {
    _, 0 -> {
      let assert Ok(Nil) = atomic_array.add_many(counts, batch)
      record_batches(counts, event, left, 1000, [])
    }
    0, _ -> Nil
    _, _ ->
      record_batches(counts, next(event), left - 1, room - 1, [
        #(bucket(event), event + weight),
        ..batch
      ])
  }
}

pub fn histogram_by_calls() -> Int {
  histogram(atomic_array.new_signed(buckets), 0, 0, record_events)
}

fn record_events(counts: AtomicArray, event: Int, left: Int) -> Nil {
  case left {
    0 -> Nil
    _ -> {
      let _ = atomic_array.add(counts, bucket(event), event + weight)
      record_events(counts, next(event), left - 1)
    }
  }
}
