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
//// A *family* is a metric's name, type and label names. A *series* is one
//// combination of label values in a family, such as `{method="GET"}`. Declaring a
//// family again gives the same family, so every process declares its families
//// when it starts. An update takes one value for each label, in the declared
//// order, and creates its series at zero if that is new. No update takes a lock.
////
//// An update that is refused because the registry is full, or because of its
//// label values or its amount, is counted in `dropped_updates`. A service can
//// therefore ignore each result, and alert on that count.
////
//// Amounts are reduced modulo 2^64. On JavaScript an `Int` that is read back is
//// rounded beyond 2^53, but the export is exact.

import atomic_array.{type AtomicArray, Signed, Unsigned}
import atomic_array/internal/basics.{try}
import atomic_array/internal/declaration.{type Declaration, Declaration}
import atomic_array/internal/exposition
import atomic_array/internal/registry_removal
import atomic_array/internal/table
import atomic_array/structure.{
  type MetricsError, type OpenError, type StructureError,
}
import atomic_array/word.{type Word}

/// A set of families and their series, kept in one array. Every copy of this value,
/// in any process, refers to the same registry.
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

/// The number and the sum of the values that a distribution's series has observed.
/// `buckets` has, for each bound, how many values were less than or equal to it.
pub type Totals {
  Totals(count: Int, sum: Int, buckets: List(Int))
}

/// A handle to a family, or to one series of it.
type Metric {
  Metric(
    array: AtomicArray,
    /// The offset of the family's declaration.
    family: Int,
    /// The offset of the series that the handle is bound to, or `unbound`.
    series: Int,
    /// How many label values a call must give. A bound handle takes none.
    label_count: Int,
    /// How many bucket counts a series has. Only a distribution has any.
    bucket_count: Int,
  )
}

const unbound: Int = 0

// Making and sharing

/// Makes a registry in memory. `series` is its capacity: it has room for that many
/// counters or gauges with 100 bytes of label values each, and takes 384 bytes for
/// each. Add up the series that your families can have, and ask for twice the total.
///
/// ```gleam
/// let assert Ok(_) = metrics.new(series: 1000)
/// assert metrics.new(series: 0)
///   == Error(structure.InvalidParameter(structure.Capacity))
/// ```
@external(erlang, "atomic_array_structures", "metrics_new")
@external(javascript, "./internal/javascript/structures.mjs", "metrics_new")
pub fn new(series series: Int) -> Result(Registry, StructureError)

/// The number of cells that `lay_over` needs for this capacity.
///
/// ```gleam
/// assert metrics.size_for(series: 1000) == Ok(51_088)
/// ```
@external(erlang, "atomic_array_structures", "metrics_size_for")
@external(javascript, "./internal/javascript/structures.mjs", "metrics_size_for")
pub fn size_for(series series: Int) -> Result(Int, StructureError)

/// Turns an array of zeros into a registry. If the array holds a registry already,
/// that registry must have this capacity. Any number of programs may race to call
/// this on one array.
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

/// Opens the registry that an array holds, whatever its capacity.
///
/// ```gleam
/// let assert Ok(registry) = metrics.new(series: 10)
/// let assert Ok(_the_same) = metrics.open(metrics.array(registry))
/// ```
@external(erlang, "atomic_array_structures", "metrics_open")
@external(javascript, "./internal/javascript/structures.mjs", "metrics_open")
pub fn open(array: AtomicArray) -> Result(Registry, StructureError)

/// Opens the registry in the file at `path`, and keeps all that it holds. Use this
/// for counters that must outlast every process, such as a cron job's. A service
/// should use `open_transient`.
///
/// A missing file is created, private to its owner. An existing file must have this
/// capacity. Files work where `atomic_array/file` does.
///
/// ```gleam
/// let assert Ok(_) = metrics.open_file("metrics.aarray", series: 1000)
/// ```
@external(erlang, "atomic_array_structures", "metrics_open_file")
@external(javascript, "./internal/javascript/structures.mjs", "metrics_open_file")
pub fn open_file(
  path: String,
  series series: Int,
) -> Result(Registry, OpenError)

/// Opens a registry in the file at `path` that lives only as long as its users. If
/// no other process has the file open, the registry starts empty, with this
/// capacity. Otherwise the caller joins those processes, in the registry that they
/// have. So stopping the whole service clears a flood of labels, a stuck gauge or
/// old buckets, and Prometheus sees an ordinary restart.
///
/// A missing file is created, private to its owner. A file that holds anything but
/// a registry is an error, and is left as it is. Files work where
/// `atomic_array/file` does.
///
/// ```gleam
/// let assert Ok(_) = metrics.open_transient("service.aarray", series: 1000)
/// ```
@external(erlang, "atomic_array_structures", "metrics_open_transient")
@external(javascript, "./internal/javascript/structures.mjs", "metrics_open_transient")
pub fn open_transient(
  path: String,
  series series: Int,
) -> Result(Registry, OpenError)

/// The array that holds a registry, to share with a worker or to flush. Writing to
/// its cells damages the registry.
///
/// ```gleam
/// let assert Ok(registry) = metrics.new(series: 10)
/// assert atomic_array.size(metrics.array(registry)) == 3568
/// ```
@external(erlang, "atomic_array_structures", "identity")
@external(javascript, "./internal/javascript/structures.mjs", "array")
pub fn array(registry: Registry) -> AtomicArray

/// Writes every series in Prometheus's text format, sorted by name and by labels.
/// Other processes may update the registry meanwhile. The time and the memory that
/// an export takes follow the number of series, and not the capacity.
///
/// ```gleam
/// let assert Ok(registry) = metrics.new(series: 10)
/// let assert Ok(_) = metrics.gauge(registry, "up", "Whether it runs.", [])
/// assert metrics.to_prometheus(registry)
///   == "# HELP up Whether it runs.\n# TYPE up gauge\nup 0\n"
/// ```
pub fn to_prometheus(registry: Registry) -> String {
  export(array(registry), exposition.to_prometheus)
}

/// Exports a registry. The NIF has an exporter of its own, while the portable
/// engine and JavaScript call `in_gleam`.
@external(erlang, "atomic_array_ffi", "metrics_export")
fn export(array: AtomicArray, in_gleam: fn(AtomicArray) -> String) -> String {
  in_gleam(array)
}

/// Removes every series, in any family, that has all the given labels with the
/// given values. The label `__name__` selects a family by its declared name. An
/// empty list removes nothing. The result is the number of series that were removed.
///
/// A removed series leaves the export. Its next update brings it back from zero,
/// even through a handle that was bound before. An update that races with `remove`
/// is either kept or removed, though an observation may be removed from its bucket
/// and not from the sum, or the other way round. The series' room stays reserved
/// for the same labels, so removing does not make room in a full registry.
///
/// This function reads the whole registry, so do not call it for each request.
///
/// ```gleam
/// let assert Ok(registry) = metrics.new(series: 10)
/// let assert Ok(hits) = metrics.counter(registry, "hits_total", "Hits.", ["tenant"])
/// let _ = metrics.increment(hits, ["acme"], by: 5)
/// assert metrics.remove(registry, [#("tenant", "acme")]) == 1
/// assert metrics.counter_value(hits, ["acme"]) == Ok(0)
/// ```
pub fn remove(registry: Registry, labels labels: List(#(String, String))) -> Int {
  registry_removal.remove(array(registry), labels)
}

/// The number of series that the registry was sized for.
///
/// ```gleam
/// let assert Ok(registry) = metrics.new(series: 1000)
/// assert metrics.capacity(registry) == 1000
/// ```
pub fn capacity(registry: Registry) -> Int {
  table.capacity(array(registry))
}

/// The share of the room for series that is in use, from 0.0 to 1.0. Near 1.0, an
/// update that needs a new series is dropped. Removing a series does not lower it.
///
/// ```gleam
/// let assert Ok(registry) = metrics.new(series: 1000)
/// assert metrics.share_in_use(registry) == 0.0
/// ```
pub fn share_in_use(registry: Registry) -> Float {
  table.share_in_use(array(registry))
}

/// How many updates were refused because the registry was full, or because of
/// their label values or their amount. An export shows this count as
/// `atomic_array_dropped_updates_total`, once it is above zero.
///
/// ```gleam
/// let assert Ok(registry) = metrics.new(series: 10)
/// let assert Ok(hits) = metrics.counter(registry, "hits_total", "Hits.", [])
/// let _ = metrics.increment(hits, [], by: -1)
/// assert metrics.dropped_updates(registry) == 1
/// ```
pub fn dropped_updates(registry: Registry) -> Int {
  word.to_int(table.dropped(array(registry)), Unsigned)
}

// Counters

/// Declares a family of counters. Declaring a name again with the same type and
/// labels gives the same family, and keeps the first help text.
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
  decimal_counter(registry, name:, help:, labels:, decimals: 0)
}

/// Declares a family of counters that hold fractions. You update and read a series
/// in whole units, and the export divides by 10 to the power of `decimals`, which
/// is from 0 to 18. So with 6 decimals, microseconds are exported as seconds.
///
/// ```gleam
/// let assert Ok(registry) = metrics.new(series: 10)
/// let assert Ok(cpu) =
///   metrics.decimal_counter(registry, "cpu_seconds_total", "CPU.", [], decimals: 6)
/// // Exported as 1.5.
/// assert metrics.increment(cpu, [], by: 1_500_000) == Ok(Nil)
/// ```
pub fn decimal_counter(
  registry: Registry,
  name name: String,
  help help: String,
  labels labels: List(String),
  decimals decimals: Int,
) -> Result(Counter, MetricsError) {
  Declaration(
    name:,
    help:,
    type_name: "counter",
    labels:,
    bounds: [],
    decimals:,
  )
  |> declare(registry, _, Counter)
}

/// Adds to a counter's series. A negative amount is an error.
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
    True -> update(counter.metric, values, add_code, amount)
    False -> Error(refuse_amount(counter.metric, values))
  }
}

/// Gives a handle that is bound to one series, and creates that series if it is new.
/// A bound handle takes `[]` as its label values, and is faster because it needs no
/// lookup. The handle of a family without labels is bound from the start.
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

/// Reads a counter's series. A series that does not exist reads as zero, and is not
/// created.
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
  use read <- try(reader(counter.metric, values))
  Ok(word.to_int(read(table.series_value), Unsigned))
}

// Gauges

/// Declares a family of gauges. Declaring a name again with the same type and labels
/// gives the same family, and keeps the first help text.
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
  decimal_gauge(registry, name:, help:, labels:, decimals: 0)
}

/// Declares a family of gauges that hold fractions. You update and read a series in
/// whole units, and the export divides by 10 to the power of `decimals`, which is
/// from 0 to 18.
///
/// ```gleam
/// let assert Ok(registry) = metrics.new(series: 10)
/// let assert Ok(ratio) =
///   metrics.decimal_gauge(registry, "ratio", "Hits.", [], decimals: 2)
/// let _ = metrics.set(ratio, [], to: 75)
/// assert metrics.to_prometheus(registry)
///   == "# HELP ratio Hits.\n# TYPE ratio gauge\nratio 0.75\n"
/// ```
pub fn decimal_gauge(
  registry: Registry,
  name name: String,
  help help: String,
  labels labels: List(String),
  decimals decimals: Int,
) -> Result(Gauge, MetricsError) {
  Declaration(name:, help:, type_name: "gauge", labels:, bounds: [], decimals:)
  |> declare(registry, _, Gauge)
}

/// Sets a gauge's series to a value.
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

/// Adds an amount, which may be negative, to a gauge's series.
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
  update(gauge.metric, values, add_code, amount)
}

/// Sets a gauge's series to a value if that value is greater, in one atomic step.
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

/// Gives a handle that is bound to one series of a gauge, as `bind_counter` does for
/// a counter.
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

/// Reads a gauge's series. A series that does not exist reads as zero, and is not
/// created.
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
  use read <- try(reader(gauge.metric, values))
  Ok(word.to_int(read(table.series_value), Signed))
}

// Distributions

/// Declares a family of distributions. `bounds` are the buckets' upper bounds, in
/// rising order, and a value that equals a bound is counted in that bucket. The
/// export divides bounds and sums by 10 to the power of `decimals`. So with 6
/// decimals, microseconds are exported as seconds.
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
  Declaration(name:, help:, type_name: "histogram", labels:, bounds:, decimals:)
  |> declare(registry, _, Distribution)
}

/// Counts a value in its bucket, and then adds it to the series' sum.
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

/// Gives a handle that is bound to one series of a distribution, as `bind_counter`
/// does for a counter.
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

/// Reads a distribution's series. A series that does not exist reads as zeros, and
/// is not created.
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
  let metric = distribution.metric
  use read <- try(reader(metric, values))
  let sum = word.to_int(read(table.series_value), Signed)
  let zero = word.from_int(0)
  // The last bucket has no bound, so its running total is the count.
  Ok(case running_totals(read, 0, metric.bucket_count, zero, []) {
    [count, ..buckets] -> Totals(count:, sum:, buckets: basics.reverse(buckets))
    [] -> Totals(count: 0, sum:, buckets: [])
  })
}

/// Lists the running total at each bucket from `bucket` on, last bucket first.
fn running_totals(
  read: fn(Int) -> Word,
  bucket: Int,
  bucket_count: Int,
  total: Word,
  earlier: List(Int),
) -> List(Int) {
  case bucket < bucket_count {
    False -> earlier
    True -> {
      let total = word.add(total, read(table.series_buckets + bucket))
      let totals = [word.to_int(total, Unsigned), ..earlier]
      running_totals(read, bucket + 1, bucket_count, total, totals)
    }
  }
}

// What counters, gauges and distributions have in common

// The codes of the core's `Update` variants.

const add_code: Int = 0

const set_code: Int = 1

const set_max_code: Int = 2

const observe_code: Int = 3

/// Every update shares this result, because on JavaScript allocating a result costs
/// more than the update does.
const done: Result(Nil, MetricsError) = Ok(Nil)

fn declare(
  registry: Registry,
  declaration: Declaration,
  wrap: fn(Metric) -> a,
) -> Result(a, MetricsError) {
  use family <- try(declaration.declare(array(registry), declaration))
  let metric =
    Metric(
      array: array(registry),
      family:,
      series: unbound,
      label_count: basics.length(declaration.labels),
      bucket_count: declaration.bucket_count(declaration),
    )
  case metric.label_count {
    0 -> bind(metric, [], wrap)
    _ -> Ok(wrap(metric))
  }
}

/// Gives a series' offset, or `table.absent` if it neither exists nor was created.
fn find(
  metric: Metric,
  values: List(String),
  creates creates: Bool,
) -> Result(Int, MetricsError) {
  let series = case metric.series == unbound, values {
    True, _ -> table.series(metric.array, metric.family, values, creates:)
    False, [] -> metric.series
    False, _ -> table.wrong_value_count
  }
  case series >= table.absent {
    True -> Ok(series)
    False -> Error(error_for(metric, values, series))
  }
}

fn bind(
  metric: Metric,
  values: List(String),
  wrap: fn(Metric) -> a,
) -> Result(a, MetricsError) {
  use series <- try(find(metric, values, creates: True))
  Ok(wrap(Metric(..metric, series:, label_count: 0)))
}

/// Finds a series, and gives a function that reads the cell at a position in it.
/// For a series that does not exist, that function always gives zero.
fn reader(
  metric: Metric,
  values: List(String),
) -> Result(fn(Int) -> Word, MetricsError) {
  use series <- try(find(metric, values, creates: False))
  Ok(fn(position) {
    case series == table.absent {
      True -> word.from_int(0)
      False -> table.read_word(metric.array, series + position)
    }
  })
}

fn update(
  metric: Metric,
  values: List(String),
  code: Int,
  amount: Int,
) -> Result(Nil, MetricsError) {
  let Metric(array:, family:, series:, ..) = metric
  case values {
    _ if series == unbound ->
      case table.update(array, family, values, code, amount) {
        offset if offset > 0 -> done
        refusal if refusal == table.not_whole ->
          Error(refuse_amount(metric, values))
        refusal -> Error(error_for(metric, values, refusal))
      }
    [] ->
      case table.update_bound(array, family, series, code, amount) {
        True -> done
        False -> Error(refuse_amount(metric, values))
      }
    _ -> Error(error_for(metric, values, table.wrong_value_count))
  }
}

/// The error for an update with an invalid amount, which counts as dropped. A wrong
/// number of label values is a fault in the program and not in its data, so it is
/// reported instead, and is not counted.
fn refuse_amount(metric: Metric, values: List(String)) -> MetricsError {
  case basics.length(values) == metric.label_count {
    True -> {
      table.count_dropped(metric.array)
      structure.InvalidAmount
    }
    False -> error_for(metric, values, table.wrong_value_count)
  }
}

/// The error that corresponds to an engine's code for a refusal.
fn error_for(metric: Metric, values: List(String), code: Int) -> MetricsError {
  case code {
    _ if code == table.wrong_value_count ->
      structure.WrongValueCount(
        expected: metric.label_count,
        actual: basics.length(values),
      )
    _ if code == table.too_long -> structure.PastLimit(structure.ValueBytes)
    _ if code == table.not_utf8 -> structure.InvalidText
    _ -> structure.RegistryFull
  }
}
