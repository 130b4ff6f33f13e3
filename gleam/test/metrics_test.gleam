import atomic_array/metrics
import atomic_array/structure

pub fn main() -> Nil {
  a_counter_is_exported()
  misuse_is_refused()
}

fn a_counter_is_exported() -> Nil {
  let assert Ok(registry) = metrics.new(series: 10)
  let assert Ok(hits) = metrics.counter(registry, "hits", "Hits.", ["route"])
  assert metrics.increment(hits, ["/"], 2) == Ok(Nil)
  assert metrics.counter_value(hits, ["/"]) == Ok(2)
  assert metrics.to_prometheus(registry)
    == "# HELP hits Hits.\n# TYPE hits counter\nhits{route=\"/\"} 2\n"
}

fn misuse_is_refused() -> Nil {
  let assert Ok(registry) = metrics.new(series: 10)
  let assert Ok(hits) = metrics.counter(registry, "hits", "Hits.", ["route"])
  assert metrics.increment(hits, [], 1)
    == Error(structure.WrongValueCount(expected: 1, actual: 0))
  assert metrics.increment(hits, ["/"], -1) == Error(structure.InvalidAmount)
  assert metrics.gauge(registry, "hits", "Hits.", ["route"])
    == Error(structure.Redeclared("hits", structure.OtherType, "counter"))
}
