import atomic_array/histogram
import atomic_array/structure

pub fn main() -> Nil {
  readings_follow_the_buckets()
  counts_move_between_histograms()
}

fn readings_follow_the_buckets() -> Nil {
  let assert Ok(latency) = histogram.new(digits: 2)
  assert histogram.mean(latency) == Error(Nil)
  assert histogram.record_all(latency, [7, 1000, 1001]) == Ok(Nil)
  assert histogram.record_all(latency, [8, -1]) == Error(Nil)
  assert histogram.percentiles(latency, [100.0, 10.0]) == Ok([1003, 7])
  assert histogram.buckets(latency)
    == [histogram.Bucket(7, 7, 1), histogram.Bucket(1000, 1003, 2)]
}

fn counts_move_between_histograms() -> Nil {
  let assert Ok(latency) = histogram.new(digits: 2)
  assert histogram.record_times(latency, 42, times: 5) == Ok(Nil)
  let assert Ok(period) = histogram.drain(latency)
  assert histogram.count(latency) == 0
  assert histogram.merge(into: latency, from: period) == Ok(Nil)
  assert histogram.count(latency) == 5
  let assert Ok(finer) = histogram.new(digits: 3)
  assert histogram.merge(into: latency, from: finer)
    == Error(structure.Mismatch(structure.Digits))
}
