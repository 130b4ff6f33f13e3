//// Named counters, gauges and distributions in one array, which any process
//// updates, and Prometheus scrapes.
////
//// ```gleam
//// let assert Ok(registry) = metrics.new(series: 1000)
//// let assert Ok(requests) =
////   metrics.counter(registry, "requests_total", "Requests served.", ["method"])
//// assert metrics.increment(requests, ["GET"], by: 1) == Ok(Nil)
//// metrics.to_prometheus(registry)
//// ```
////
//// Declaring is idempotent, so every process does it when it starts. The first
//// help text stays. An update takes a value for each label, in their order. Its
//// series appears at zero if it is new, and stays. Nothing takes a lock.
////
//// Amounts are reduced modulo 2^64. On JavaScript an `Int` that is read back is
//// rounded beyond 2^53, but the export is exact.

import atomic_array.{type AtomicArray, Signed, Unsigned}
import atomic_array/internal/basics.{try}
import atomic_array/internal/declaration.{type Declaration, Declaration}
import atomic_array/internal/exposition
import atomic_array/internal/table
import atomic_array/structure.{
  type MetricsError, type OpenError, type StructureError,
}
import atomic_array/word.{type Word}

/// A view over an array. Copies of this value, in any process, are one registry.
@external(javascript, "./internal/typescript/handles.d.ts", "Registry")
pub type Registry

/// A family of numbers that only rise, until they wrap at 2^64.
pub opaque type Counter {
  Counter(metric: Metric)
}

/// A family of signed numbers.
pub opaque type Gauge {
  Gauge(metric: Metric)
}

/// A family of buckets with a sum, which Prometheus calls a histogram.
pub opaque type Distribution {
  Distribution(metric: Metric)
}

/// What a distribution's series has seen. `buckets` has, for each bound, how
/// many values were at most that.
pub type Totals {
  Totals(count: Int, sum: Int, buckets: List(Int))
}

/// `series` is zero unless the handle is bound, and then `labels` is.
type Metric {
  Metric(
    array: AtomicArray,
    family: Int,
    series: Int,
    labels: Int,
    buckets: Int,
  )
}

// Making and sharing

/// Makes a registry with room for so many counters with 100 bytes of labels
/// each. It takes 384 bytes for each.
///
/// ```gleam
/// let assert Ok(_) = metrics.new(series: 1000)
/// assert metrics.new(series: 0)
///   == Error(structure.InvalidParameter(structure.Capacity))
/// ```
@external(erlang, "atomic_array_structures", "metrics_new")
@external(javascript, "./internal/javascript/structures.mjs", "metrics_new")
pub fn new(series series: Int) -> Result(Registry, StructureError)

/// The size of the array that `lay_over` needs.
///
/// ```gleam
/// assert metrics.size_for(series: 1000) == Ok(51_088)
/// ```
@external(erlang, "atomic_array_structures", "metrics_size_for")
@external(javascript, "./internal/javascript/structures.mjs", "metrics_size_for")
pub fn size_for(series series: Int) -> Result(Int, StructureError)

/// Lays a registry over an array of zeros, or checks that the one which is there
/// has this room. Any number of programs may race to do so.
///
/// ```gleam
/// let assert Ok(size) = metrics.size_for(series: 10)
/// let assert Ok(_) = metrics.lay_over(atomic_array.new_unsigned(size), series: 10)
/// ```
@external(erlang, "atomic_array_structures", "metrics_lay_over")
@external(javascript, "./internal/javascript/structures.mjs", "metrics_lay_over")
pub fn lay_over(
  array: AtomicArray,
  series series: Int,
) -> Result(Registry, StructureError)

/// The registry that was laid over an array, whatever its room.
///
/// ```gleam
/// let assert Ok(registry) = metrics.new(series: 10)
/// let assert Ok(_the_same) = metrics.open(metrics.array(registry))
/// ```
@external(erlang, "atomic_array_structures", "metrics_open")
@external(javascript, "./internal/javascript/structures.mjs", "metrics_open")
pub fn open(array: AtomicArray) -> Result(Registry, StructureError)

/// Opens the registry at `path`, or creates it private to its owner. Like
/// `atomic_array/file`, it is for Erlang only.
///
/// ```gleam
/// let assert Ok(_) = metrics.open_file("metrics.aarray", series: 1000)
/// ```
@external(erlang, "atomic_array_structures", "metrics_open_file")
pub fn open_file(
  path: String,
  series series: Int,
) -> Result(Registry, OpenError) {
  let _ = #(path, series)
  Error(structure.no_files)
}

/// The array beneath a registry, to share with a worker or to flush. Writing to
/// it spoils the registry.
///
/// ```gleam
/// let assert Ok(registry) = metrics.new(series: 10)
/// assert atomic_array.size(metrics.array(registry)) == 3568
/// ```
@external(erlang, "atomic_array_structures", "identity")
@external(javascript, "./internal/javascript/structures.mjs", "array")
pub fn array(registry: Registry) -> AtomicArray

/// Every series in Prometheus's text format, sorted by name and by labels. Others
/// may write meanwhile. It takes time and memory in proportion to the series that
/// exist.
///
/// ```gleam
/// let assert Ok(registry) = metrics.new(series: 10)
/// let assert Ok(_) = metrics.gauge(registry, "up", "Whether it runs.", [])
/// assert metrics.to_prometheus(registry)
///   == "# HELP up Whether it runs.\n# TYPE up gauge\nup 0\n"
/// ```
pub fn to_prometheus(registry: Registry) -> String {
  exposition.to_prometheus(array(registry))
}

// Counters

/// Declares a counter.
///
/// ```gleam
/// let assert Ok(registry) = metrics.new(series: 10)
/// let assert Ok(_) = metrics.counter(registry, "hits_total", "Hits.", ["path"])
/// assert metrics.counter(registry, "hits_total", "Hits.", [])
///   == Error(structure.Redeclared("hits_total", structure.OtherLabels, "path"))
/// ```
pub fn counter(
  registry: Registry,
  name name: String,
  help help: String,
  labels labels: List(String),
) -> Result(Counter, MetricsError) {
  declare(registry, Declaration(name, help, "counter", labels, [], 0), Counter)
}

/// Adds to a series. A negative amount is an error.
///
/// ```gleam
/// let assert Ok(registry) = metrics.new(series: 10)
/// let assert Ok(hits) = metrics.counter(registry, "hits_total", "Hits.", ["path"])
/// assert metrics.increment(hits, ["/home"], by: 1) == Ok(Nil)
/// assert metrics.increment(hits, [], by: 1)
///   == Error(structure.WrongValueCount(expected: 1, actual: 0))
/// ```
pub fn increment(
  counter: Counter,
  values values: List(String),
  by amount: Int,
) -> Result(Nil, MetricsError) {
  case amount >= 0 {
    True -> move(counter.metric, values, amount)
    False -> Error(structure.InvalidAmount)
  }
}

/// A handle to one series, which takes no label values and needs no lookup. A
/// family that has no labels is bound from the start.
///
/// ```gleam
/// let assert Ok(registry) = metrics.new(series: 10)
/// let assert Ok(hits) = metrics.counter(registry, "hits_total", "Hits.", ["path"])
/// let assert Ok(home) = metrics.bind_counter(hits, ["/home"])
/// assert metrics.increment(home, [], by: 1) == Ok(Nil)
/// ```
pub fn bind_counter(
  counter: Counter,
  values values: List(String),
) -> Result(Counter, MetricsError) {
  bind(counter.metric, values, Counter)
}

/// Reads a series. One that does not exist is zero, and is not created.
///
/// ```gleam
/// let assert Ok(registry) = metrics.new(series: 10)
/// let assert Ok(hits) = metrics.counter(registry, "hits_total", "Hits.", ["path"])
/// assert metrics.counter_value(hits, ["/home"]) == Ok(0)
/// ```
pub fn counter_value(
  counter: Counter,
  values values: List(String),
) -> Result(Int, MetricsError) {
  use value, _ <- read(counter.metric, values)
  word.to_int(value, Unsigned)
}

// Gauges

/// Declares a gauge.
///
/// ```gleam
/// let assert Ok(registry) = metrics.new(series: 10)
/// let assert Ok(_) = metrics.gauge(registry, "jobs", "Jobs in hand.", ["queue"])
/// ```
pub fn gauge(
  registry: Registry,
  name name: String,
  help help: String,
  labels labels: List(String),
) -> Result(Gauge, MetricsError) {
  declare(registry, Declaration(name, help, "gauge", labels, [], 0), Gauge)
}

/// Writes a series.
///
/// ```gleam
/// let assert Ok(registry) = metrics.new(series: 10)
/// let assert Ok(jobs) = metrics.gauge(registry, "jobs", "Jobs in hand.", ["queue"])
/// assert metrics.set(jobs, ["mail"], to: 7) == Ok(Nil)
/// ```
pub fn set(
  gauge: Gauge,
  values values: List(String),
  to value: Int,
) -> Result(Nil, MetricsError) {
  update(gauge.metric, values, set_code, value)
}

/// Moves a series up or down.
///
/// ```gleam
/// let assert Ok(registry) = metrics.new(series: 10)
/// let assert Ok(jobs) = metrics.gauge(registry, "jobs", "Jobs in hand.", ["queue"])
/// assert metrics.add(jobs, ["mail"], amount: -1) == Ok(Nil)
/// ```
pub fn add(
  gauge: Gauge,
  values values: List(String),
  amount amount: Int,
) -> Result(Nil, MetricsError) {
  move(gauge.metric, values, amount)
}

/// Raises a series to a value, if it is below that.
///
/// ```gleam
/// let assert Ok(registry) = metrics.new(series: 10)
/// let assert Ok(jobs) = metrics.gauge(registry, "jobs", "Jobs in hand.", ["queue"])
/// let _ = metrics.set_max(jobs, ["mail"], to: 7)
/// let _ = metrics.set_max(jobs, ["mail"], to: 3)
/// assert metrics.gauge_value(jobs, ["mail"]) == Ok(7)
/// ```
pub fn set_max(
  gauge: Gauge,
  values values: List(String),
  to value: Int,
) -> Result(Nil, MetricsError) {
  update(gauge.metric, values, set_max_code, value)
}

/// As `bind_counter`.
///
/// ```gleam
/// let assert Ok(registry) = metrics.new(series: 10)
/// let assert Ok(jobs) = metrics.gauge(registry, "jobs", "Jobs in hand.", ["queue"])
/// let assert Ok(mail) = metrics.bind_gauge(jobs, ["mail"])
/// assert metrics.add(mail, [], amount: 1) == Ok(Nil)
/// ```
pub fn bind_gauge(
  gauge: Gauge,
  values values: List(String),
) -> Result(Gauge, MetricsError) {
  bind(gauge.metric, values, Gauge)
}

/// As `counter_value`.
///
/// ```gleam
/// let assert Ok(registry) = metrics.new(series: 10)
/// let assert Ok(jobs) = metrics.gauge(registry, "jobs", "Jobs in hand.", ["queue"])
/// assert metrics.gauge_value(jobs, ["mail"]) == Ok(0)
/// ```
pub fn gauge_value(
  gauge: Gauge,
  values values: List(String),
) -> Result(Int, MetricsError) {
  use value, _ <- read(gauge.metric, values)
  word.to_int(value, Signed)
}

// Distributions

/// Declares a distribution. A value that equals a bound is inside it. The export
/// divides bounds and sums by 10 to the power of `decimals`, so that microseconds
/// with 6 come out as seconds.
///
/// ```gleam
/// let assert Ok(registry) = metrics.new(series: 10)
/// let assert Ok(_) =
///   metrics.distribution(registry, "wait_seconds", "Waits.", [], [1000, 100_000], 6)
/// assert metrics.distribution(registry, "size_bytes", "Sizes.", [], [2, 1], 0)
///   == Error(structure.InvalidBounds)
/// ```
pub fn distribution(
  registry: Registry,
  name name: String,
  help help: String,
  labels labels: List(String),
  bounds bounds: List(Int),
  decimals decimals: Int,
) -> Result(Distribution, MetricsError) {
  Declaration(name:, help:, shape: "histogram", labels:, bounds:, decimals:)
  |> declare(registry, _, Distribution)
}

/// Counts a value, and then adds it to the sum.
///
/// ```gleam
/// let assert Ok(registry) = metrics.new(series: 10)
/// let assert Ok(sizes) =
///   metrics.distribution(registry, "size_bytes", "Sizes.", [], [10, 100], 0)
/// assert metrics.observe(sizes, [], value: 42) == Ok(Nil)
/// ```
pub fn observe(
  distribution: Distribution,
  values values: List(String),
  value value: Int,
) -> Result(Nil, MetricsError) {
  update(distribution.metric, values, observe_code, value)
}

/// As `bind_counter`.
///
/// ```gleam
/// let assert Ok(registry) = metrics.new(series: 10)
/// let assert Ok(sizes) =
///   metrics.distribution(registry, "size_bytes", "Sizes.", ["path"], [10, 100], 0)
/// let assert Ok(home) = metrics.bind_distribution(sizes, ["/home"])
/// assert metrics.observe(home, [], value: 42) == Ok(Nil)
/// ```
pub fn bind_distribution(
  distribution: Distribution,
  values values: List(String),
) -> Result(Distribution, MetricsError) {
  bind(distribution.metric, values, Distribution)
}

/// Reads a series. One that does not exist has zeros, and is not created.
///
/// ```gleam
/// let assert Ok(registry) = metrics.new(series: 10)
/// let assert Ok(sizes) =
///   metrics.distribution(registry, "size_bytes", "Sizes.", [], [10, 100], 0)
/// let _ = metrics.observe(sizes, [], value: 42)
/// assert metrics.totals(sizes, [])
///   == Ok(metrics.Totals(count: 1, sum: 42, buckets: [0, 1]))
/// ```
pub fn totals(
  distribution: Distribution,
  values values: List(String),
) -> Result(Totals, MetricsError) {
  use sum, counts <- read(distribution.metric, values)
  let #(count, counts) = exposition.accumulate(counts)
  // The last bucket has no bound.
  let buckets = case counts {
    [_, ..rest] ->
      basics.zip(counts, rest, fn(it, _) { word.to_int(it, Unsigned) })
    [] -> []
  }
  Totals(word.to_int(count, Unsigned), word.to_int(sum, Signed), buckets)
}

// What the three do alike. The codes are the core's.

const add_code: Int = 0

const set_code: Int = 1

const set_max_code: Int = 2

const observe_code: Int = 3

/// On JavaScript, making a result costs more than an update does.
const done: Result(Nil, MetricsError) = Ok(Nil)

fn declare(
  registry: Registry,
  own: Declaration,
  wrap: fn(Metric) -> a,
) -> Result(a, MetricsError) {
  use family <- try(declaration.declare(array(registry), own))
  let labels = basics.length(own.labels)
  let metric =
    Metric(array(registry), family, 0, labels, declaration.buckets(own))
  case labels {
    0 -> bind(metric, [], wrap)
    _ -> Ok(wrap(metric))
  }
}

fn find(
  metric: Metric,
  values: List(String),
  creates creates: Bool,
) -> Result(Int, MetricsError) {
  let series = case metric.series, values {
    0, _ -> table.series(metric.array, metric.family, values, creates:)
    series, [] -> series
    _, _ -> table.wrong_value_count
  }
  case series >= table.absent {
    True -> Ok(series)
    False -> Error(explain(metric, values, series))
  }
}

fn bind(
  metric: Metric,
  values: List(String),
  wrap: fn(Metric) -> a,
) -> Result(a, MetricsError) {
  use series <- try(find(metric, values, creates: True))
  Ok(wrap(Metric(..metric, series:, labels: 0)))
}

fn read(
  metric: Metric,
  values: List(String),
  give: fn(Word, List(Word)) -> a,
) -> Result(a, MetricsError) {
  use series <- try(find(metric, values, creates: False))
  let zero = word.from_int(0)
  Ok(case table.values(metric.array, series, 1 + metric.buckets) {
    [_, ..counts] if series == table.absent ->
      give(zero, basics.map(counts, fn(_) { zero }))
    [value, ..counts] -> give(value, counts)
    [] -> give(zero, [])
  })
}

/// For a bound handle it is a plain add.
fn move(
  metric: Metric,
  values: List(String),
  amount: Int,
) -> Result(Nil, MetricsError) {
  case values {
    [] if metric.series != 0 ->
      case atomic_array.add(metric.array, metric.series + 1, amount) {
        Ok(_) -> done
        Error(_) -> Error(structure.InvalidAmount)
      }
    _ -> update(metric, values, add_code, amount)
  }
}

fn update(
  metric: Metric,
  values: List(String),
  update: Int,
  amount: Int,
) -> Result(Nil, MetricsError) {
  let Metric(array:, family:, series:, ..) = metric
  let found = case values {
    [_, ..] if series != 0 -> table.wrong_value_count
    _ -> table.update(array, family, series, values, update, amount)
  }
  case found > 0 {
    True -> done
    False -> Error(explain(metric, values, found))
  }
}

fn explain(metric: Metric, values: List(String), code: Int) -> MetricsError {
  let actual = basics.length(values)
  case code {
    _ if code == table.wrong_value_count || actual != metric.labels ->
      structure.WrongValueCount(expected: metric.labels, actual:)
    _ if code == table.too_long -> structure.PastLimit(structure.ValueBytes)
    _ if code == table.not_text -> structure.InvalidText
    _ if code == table.not_whole -> structure.InvalidAmount
    _ -> structure.RegistryFull
  }
}
