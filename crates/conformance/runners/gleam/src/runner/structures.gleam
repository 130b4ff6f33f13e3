//// The steps that make a structure, and those on histograms and filters. Each opens the array anew.

import atomic_array.{type AtomicArray}
import atomic_array/bloom
import atomic_array/histogram.{type Histogram}
import atomic_array/limiter
import runner/form.{type Call}
import runner/key
import runner/replies.{done, flags, made, number, some, try}
import runner/text.{type Reply}

/// The array of a new structure, or the name of an error. The outer error says
/// that this step makes none.
pub fn make(
  name: String,
  numbers: List(Int),
) -> Result(Result(AtomicArray, String), Nil) {
  case name, numbers {
    "limiter_new", [keys, limit, per_milliseconds, burst] ->
      Ok(made(
        limiter.new(keys:, limit:, per_milliseconds:, burst:),
        limiter.array,
      ))
    "histogram_new", [digits] ->
      Ok(made(histogram.new(digits:), histogram.array))
    "bloom_new", [capacity, high, low] ->
      Ok(made(bloom.new(capacity, key.double(high, low)), bloom.array))
    "bloom_from_bytes", _ ->
      Ok(made(bloom.from_bit_array(text.bytes(numbers)), bloom.array))
    _, _ -> Error(Nil)
  }
}

pub fn on_histogram(call: Call, numbers: List(Int)) -> Reply {
  case call.name, numbers {
    "size_for", [digits] -> try(histogram.size_for(digits), number)
    "lay_over", [digits] -> try(histogram.lay_over(call.array, digits), done)
    name, _ -> {
      use it <- try(histogram.open(call.array))
      case name, numbers {
        "open", [] -> number(histogram.digits(it))
        "record", [value] -> some(histogram.record(it, value), done)
        "record_times", [value, times] ->
          some(histogram.record_times(it, value, times), done)
        "record_all", _ -> some(histogram.record_all(it, numbers), done)
        "clear", [] -> done(histogram.clear(it))
        "count", [] -> number(histogram.count(it))
        "minimum", [] -> some(histogram.minimum(it), number)
        "maximum", [] -> some(histogram.maximum(it), number)
        "mean", [] -> {
          use mean <- some(histogram.mean(it))
          let assert <<high:32, low:32>> = <<mean:float>>
          text.numbers([high, low])
        }
        "percentile", [high, low] ->
          some(histogram.percentile(it, key.double(high, low)), number)
        "percentiles", _ ->
          some(histogram.percentiles(it, doubles(numbers, [])), text.numbers)
        "buckets", [] -> text.numbers(buckets(it))
        "merge", [is_self] -> {
          use source <- try(histogram.open(source(call, is_self)))
          try(histogram.merge(into: it, from: source), done)
        }
        "drain", [] -> {
          use snapshot <- try(histogram.drain(it))
          let count = histogram.count(snapshot)
          text.numbers([histogram.digits(snapshot), count, ..buckets(snapshot)])
        }
        "record_until", [stop] -> number(record_until(it, call.array, stop, 0))
        "await", [] -> done(await_value(it))
        _, _ -> panic as { "unknown step histogram_" <> name }
      }
    }
  }
}

fn doubles(halves: List(Int), seen: List(Float)) -> List(Float) {
  case halves {
    [high, low, ..rest] -> doubles(rest, [key.double(high, low), ..seen])
    _ -> text.reverse(seen)
  }
}

fn buckets(of: Histogram) -> List(Int) {
  use numbers, bucket <- text.fold(text.reverse(histogram.buckets(of)), [])
  [bucket.lowest, bucket.highest, bucket.count, ..numbers]
}

fn record_until(
  into: Histogram,
  array: AtomicArray,
  stop: Int,
  turns: Int,
) -> Int {
  case atomic_array.get_or(array, stop, 1) {
    0 -> {
      let root = turns % 64
      let assert Ok(Nil) = histogram.record(into, root * root * root)
      record_until(into, array, stop, turns + 1)
    }
    _ -> turns
  }
}

fn await_value(in: Histogram) -> Nil {
  case histogram.count(in) {
    0 -> await_value(in)
    _ -> Nil
  }
}

pub fn on_bloom(call: Call, numbers: List(Int)) -> Reply {
  case call.name, numbers {
    "size_for", [capacity, high, low] ->
      try(bloom.size_for(capacity, key.double(high, low)), number)
    "power_of_two_capacity", [capacity, high, low] ->
      try(bloom.power_of_two_capacity(capacity, key.double(high, low)), number)
    "lay_over", [capacity, high, low] ->
      try(bloom.lay_over(call.array, capacity, key.double(high, low)), done)
    name, _ -> {
      use it <- try(bloom.open(call.array))
      case name, numbers {
        "open", [] -> Ok([])
        "insert", _ ->
          done(key.with(numbers, bloom.insert(it, _), bloom.insert_bits(it, _)))
        "insert_new", _ -> {
          let on_bits = bloom.insert_new_bits(it, _)
          flags([key.with(numbers, bloom.insert_new(it, _), on_bits)])
        }
        "contains", _ -> {
          let on_bits = bloom.contains_bits(it, _)
          flags([key.with(numbers, bloom.contains(it, _), on_bits)])
        }
        "insert_all", _ ->
          case key.all(numbers) {
            key.Texts(keys) -> done(bloom.insert_all(it, keys))
            key.Bits(keys) -> done(bloom.insert_all_bits(it, keys))
          }
        "contains_each", _ ->
          case key.all(numbers) {
            key.Texts(keys) -> flags(bloom.contains_each(it, keys))
            key.Bits(keys) -> flags(bloom.contains_each_bits(it, keys))
          }
        "merge", [is_self] -> {
          use source <- try(bloom.open(source(call, is_self)))
          try(bloom.merge(into: it, from: source), done)
        }
        "clear", [] -> done(bloom.clear(it))
        "estimate_count", [] -> number(bloom.estimate_count(it))
        "to_bytes", [] -> text.of_bytes(bloom.to_bit_array(it))
        _, _ -> panic as { "unknown step bloom_" <> name }
      }
    }
  }
}

fn source(call: Call, is_self: Int) -> AtomicArray {
  case is_self {
    1 -> call.array
    _ -> call.previous
  }
}
