//// The steps on a registry. Each opens the array and declares its family anew.

import atomic_array.{type AtomicArray}
import atomic_array/metrics.{type Registry}
import atomic_array/structure.{type MetricsError}
import runner/key
import runner/replies
import runner/text.{type Reply}

pub fn perform(array: AtomicArray, name: String, numbers: List(Int)) -> Reply {
  case name, numbers {
    "size_for", [series] ->
      replies.try(metrics.size_for(series), replies.number)
    "lay_over", [series] ->
      replies.try(metrics.lay_over(array, series), replies.done)
    "export", [] -> {
      use registry <- replies.try(metrics.open(array))
      text.of_bytes(<<metrics.to_prometheus(registry):utf8>>)
    }
    _, _ -> {
      use registry <- replies.try(metrics.open(array))
      case on_family(registry, name, numbers) {
        Ok(numbers) -> text.numbers(numbers)
        Error(error) -> {
          let assert Ok(bytes) =
            text.of_bytes(<<structure.describe_metrics_error(error):utf8>>)
          Ok(["refused", ..bytes])
        }
      }
    }
  }
}

fn try(result: Result(a, e), next: fn(a) -> Result(b, e)) -> Result(b, e) {
  case result {
    Ok(value) -> next(value)
    Error(error) -> Error(error)
  }
}

fn bound(
  family: Result(a, MetricsError),
  bind: fn(a, List(String)) -> Result(a, MetricsError),
  binds: Int,
  values: List(String),
  next: fn(a, List(String)) -> Result(b, MetricsError),
) -> Result(b, MetricsError) {
  use family <- try(family)
  case binds {
    1 -> try(bind(family, values), next(_, []))
    _ -> next(family, values)
  }
}

fn on_family(
  registry: Registry,
  action: String,
  numbers: List(Int),
) -> Result(List(Int), MetricsError) {
  let assert [shape, binds, amount, decimals, labels, bounds, ..rest] = numbers
  let #(bounds, rest) = text.split(rest, bounds)
  let assert key.Texts([name, help, ..rest]) = key.all(rest)
  let #(labels, values) = text.split(rest, labels)
  let done = try(_, fn(_) { Ok([]) })
  let one = try(_, fn(value) { Ok([value]) })
  case shape {
    0 -> {
      let family = metrics.counter(registry, name, help, labels)
      use it, values <- bound(family, metrics.bind_counter, binds, values)
      case action {
        "read" -> one(metrics.counter_value(it, values))
        "add" -> done(metrics.increment(it, values, amount))
        _ -> Ok([])
      }
    }
    1 -> {
      let family = metrics.gauge(registry, name, help, labels)
      use it, values <- bound(family, metrics.bind_gauge, binds, values)
      case action {
        "read" -> one(metrics.gauge_value(it, values))
        "add" -> done(metrics.add(it, values, amount))
        "set" -> done(metrics.set(it, values, amount))
        "set_max" -> done(metrics.set_max(it, values, amount))
        _ -> Ok([])
      }
    }
    _ -> {
      let family =
        metrics.distribution(registry, name, help, labels, bounds, decimals)
      use it, values <- bound(family, metrics.bind_distribution, binds, values)
      case action {
        "read" -> {
          use totals <- try(metrics.totals(it, values))
          Ok([totals.count, totals.sum, ..totals.buckets])
        }
        "observe" -> done(metrics.observe(it, values, amount))
        _ -> Ok([])
      }
    }
  }
}
