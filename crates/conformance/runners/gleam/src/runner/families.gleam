//// The steps on a registry. Each opens the array and declares its family anew,
//// except for an update through the handle that `keep` returned.

import atomic_array.{type AtomicArray}
import atomic_array/metrics.{type Registry}
import atomic_array/structure.{type MetricsError}
import runner/key
import runner/replies
import runner/text.{type Reply}

/// Updates a series by an amount, through a handle that an earlier step bound.
pub type Kept =
  fn(Int) -> Reply

@external(erlang, "erlang", "trunc")
@external(javascript, "../javascript/text.mjs", "truncate")
fn truncate(number: Float) -> Int

pub fn perform(array: AtomicArray, name: String, numbers: List(Int)) -> Reply {
  case name, numbers {
    "size_for", [series] ->
      replies.try(metrics.size_for(series), replies.number)
    "lay_over", [series] ->
      replies.try(metrics.lay_over(array, series), replies.done)
    _, _ -> replies.try(metrics.open(array), on_registry(_, name, numbers))
  }
}

fn on_registry(registry: Registry, name: String, numbers: List(Int)) -> Reply {
  case name {
    "export" -> text.of_bytes(<<metrics.to_prometheus(registry):utf8>>)
    "remove" -> {
      let assert key.Texts(texts) = key.all(numbers)
      replies.number(metrics.remove(registry, pairs(texts)))
    }
    "usage" ->
      text.numbers([
        metrics.capacity(registry),
        truncate(metrics.share_in_use(registry) *. 1_000_000.0),
        metrics.dropped_updates(registry),
      ])
    _ -> reply(on_family(registry, name, arguments(numbers)))
  }
}

/// Declares a family and binds a handle to one series. The result is the way to
/// update that series, or else the reply that says why there is none.
pub fn keep(array: AtomicArray, numbers: List(Int)) -> Result(Kept, Reply) {
  let assert Ok(registry) = metrics.open(array)
  let arguments = Arguments(..arguments(numbers), binds: True)
  case arguments.shape {
    0 -> kept(counter(registry, arguments), metrics.increment)
    1 -> kept(gauge(registry, arguments), metrics.add)
    _ -> kept(distribution(registry, arguments), metrics.observe)
  }
}

fn kept(
  handle: Handle(a),
  update: fn(a, List(String), Int) -> Result(Nil, MetricsError),
) -> Result(Kept, Reply) {
  case handle {
    Ok(#(bound, _)) -> Ok(fn(amount) { reply(done(update(bound, [], amount))) })
    Error(error) -> Error(reply(Error(error)))
  }
}

fn pairs(texts: List(String)) -> List(#(String, String)) {
  case texts {
    [label, value, ..rest] -> [#(label, value), ..pairs(rest)]
    _ -> []
  }
}

fn reply(result: Result(List(Int), MetricsError)) -> Reply {
  case result {
    Ok(numbers) -> text.numbers(numbers)
    Error(error) -> {
      let assert Ok(bytes) =
        text.of_bytes(<<structure.describe_metrics_error(error):utf8>>)
      Ok(["refused", ..bytes])
    }
  }
}

fn try(result: Result(a, e), next: fn(a) -> Result(b, e)) -> Result(b, e) {
  case result {
    Ok(value) -> next(value)
    Error(error) -> Error(error)
  }
}

fn done(result: Result(Nil, e)) -> Result(List(Int), e) {
  try(result, fn(_) { Ok([]) })
}

/// What a step says of a family and of one of its series.
type Arguments {
  Arguments(
    /// 0 for a counter, 1 for a gauge and 2 for a distribution.
    shape: Int,
    binds: Bool,
    amount: Int,
    name: String,
    help: String,
    labels: List(String),
    bounds: List(Int),
    decimals: Int,
    values: List(String),
  )
}

fn arguments(numbers: List(Int)) -> Arguments {
  let assert [shape, binds, amount, decimals, labels, bounds, ..rest] = numbers
  let #(bounds, rest) = text.split(rest, bounds)
  let assert key.Texts([name, help, ..rest]) = key.all(rest)
  let #(labels, values) = text.split(rest, labels)
  let binds = binds == 1
  Arguments(
    shape:,
    binds:,
    amount:,
    name:,
    help:,
    labels:,
    bounds:,
    decimals:,
    values:,
  )
}

/// A handle, and the label values that a call on it must give.
type Handle(a) =
  Result(#(a, List(String)), MetricsError)

fn bind_if_asked(
  family: Result(a, MetricsError),
  bind: fn(a, List(String)) -> Result(a, MetricsError),
  arguments: Arguments,
) -> Handle(a) {
  use family <- try(family)
  case arguments.binds {
    True -> try(bind(family, arguments.values), fn(bound) { Ok(#(bound, [])) })
    False -> Ok(#(family, arguments.values))
  }
}

fn counter(registry: Registry, arguments: Arguments) -> Handle(metrics.Counter) {
  let Arguments(name:, help:, labels:, decimals:, ..) = arguments
  case decimals {
    0 -> metrics.counter(registry, name, help, labels)
    _ -> metrics.decimal_counter(registry, name, help, labels, decimals)
  }
  |> bind_if_asked(metrics.bind_counter, arguments)
}

fn gauge(registry: Registry, arguments: Arguments) -> Handle(metrics.Gauge) {
  let Arguments(name:, help:, labels:, decimals:, ..) = arguments
  case decimals {
    0 -> metrics.gauge(registry, name, help, labels)
    _ -> metrics.decimal_gauge(registry, name, help, labels, decimals)
  }
  |> bind_if_asked(metrics.bind_gauge, arguments)
}

fn distribution(
  registry: Registry,
  arguments: Arguments,
) -> Handle(metrics.Distribution) {
  let Arguments(name:, help:, labels:, bounds:, decimals:, ..) = arguments
  metrics.distribution(registry, name, help, labels, bounds, decimals)
  |> bind_if_asked(metrics.bind_distribution, arguments)
}

fn on_family(
  registry: Registry,
  action: String,
  arguments: Arguments,
) -> Result(List(Int), MetricsError) {
  let amount = arguments.amount
  let one = try(_, fn(value) { Ok([value]) })
  case arguments.shape {
    0 -> {
      use #(it, values) <- try(counter(registry, arguments))
      case action {
        "read" -> one(metrics.counter_value(it, values))
        "add" -> done(metrics.increment(it, values, amount))
        _ -> Ok([])
      }
    }
    1 -> {
      use #(it, values) <- try(gauge(registry, arguments))
      case action {
        "read" -> one(metrics.gauge_value(it, values))
        "add" -> done(metrics.add(it, values, amount))
        "set" -> done(metrics.set(it, values, amount))
        "set_max" -> done(metrics.set_max(it, values, amount))
        _ -> Ok([])
      }
    }
    _ -> {
      use #(it, values) <- try(distribution(registry, arguments))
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
