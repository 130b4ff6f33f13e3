//// A histogram of values from 0 to 2^63 - 1, which any number of processes can
//// record in at once.
////
//// ```gleam
//// let assert Ok(latency) = histogram.new(digits: 2)
//// assert histogram.record(latency, 42) == Ok(Nil)
//// assert histogram.percentile(latency, 99.0) == Ok(42)
//// ```
////
//// As in HdrHistogram, values are grouped into buckets whose width grows with
//// the value. With 2 digits, each value below 256 has a bucket to itself, while
//// 1000 to 1003 share one, so a reading is within 1% of the true value. Only a
//// count is kept for each bucket, which makes recording one atomic add. A
//// reading visits every bucket, and may run while other processes record.
////
//// On JavaScript a result beyond 2^53 is rounded, and a value that is not whole
//// is an error.

import atomic_array.{type AtomicArray}
import atomic_array/structure.{type OpenError, type StructureError}

/// A histogram, which is stored in one array. Copies of this value, in any
/// process, refer to the same histogram.
@external(javascript, "./internal/typescript/handles.d.ts", "Histogram")
pub type Histogram

/// How many values were recorded from `lowest` to `highest`, both included.
pub type Bucket {
  Bucket(lowest: Int, highest: Int, count: Int)
}

// Making and sharing

/// Makes an empty histogram in memory, which keeps 1, 2 or 3 significant digits
/// of each value. Those take 8, 58 and 442 kB, however many values are
/// recorded.
///
/// ```gleam
/// let assert Ok(_within_one_percent) = histogram.new(digits: 2)
/// assert histogram.new(digits: 4)
///   == Error(structure.InvalidParameter(structure.Digits))
/// ```
@external(erlang, "atomic_array_structures", "histogram_new")
@external(javascript, "./internal/javascript/structures.mjs", "histogram_new")
pub fn new(digits digits: Int) -> Result(Histogram, StructureError)

/// The number of cells that `lay_over` needs for these digits.
///
/// ```gleam
/// assert histogram.size_for(digits: 2) == Ok(7304)
/// ```
@external(erlang, "atomic_array_structures", "histogram_size_for")
@external(javascript, "./internal/javascript/structures.mjs", "histogram_size_for")
pub fn size_for(digits digits: Int) -> Result(Int, StructureError)

/// Sets up a histogram in an array of zeros that you made or opened yourself.
/// The array must have the size that `size_for` gives. If it already holds a
/// histogram, this checks that the histogram has these digits, so any number of
/// programs may call it on one array at once.
///
/// ```gleam
/// let assert Ok(size) = histogram.size_for(digits: 2)
/// let array = atomic_array.new_unsigned(size)
/// let assert Ok(_) = histogram.lay_over(array, digits: 2)
/// assert histogram.lay_over(array, digits: 3)
///   == Error(structure.Mismatch(structure.Digits))
/// ```
@external(erlang, "atomic_array_structures", "histogram_lay_over")
@external(javascript, "./internal/javascript/structures.mjs", "histogram_lay_over")
pub fn lay_over(
  array: AtomicArray,
  digits digits: Int,
) -> Result(Histogram, StructureError)

/// Gives the histogram that an array already holds, whatever its digits. Use it
/// on an array from `worker.attach` or `file.open_existing`.
///
/// ```gleam
/// let assert Ok(latency) = histogram.new(digits: 2)
/// let assert Ok(_the_same) = histogram.open(histogram.array(latency))
/// assert limiter.open(histogram.array(latency))
///   == Error(structure.WrongKind(structure.Histogram))
/// ```
@external(erlang, "atomic_array_structures", "histogram_open")
@external(javascript, "./internal/javascript/structures.mjs", "histogram_open")
pub fn open(array: AtomicArray) -> Result(Histogram, StructureError)

/// Opens the histogram at `path`, or creates a file that only its owner
/// can use. Every program that opens the path shares one histogram.
/// `atomic_array/file` says on which platforms files work.
///
/// ```gleam
/// let assert Ok(_) = histogram.open_file("latency.aarray", digits: 2)
/// assert histogram.open_file("latency.aarray", digits: 3)
///   == Error(structure.CannotLayOver(structure.Mismatch(structure.Digits)))
/// ```
@external(erlang, "atomic_array_structures", "histogram_open_file")
@external(javascript, "./internal/javascript/structures.mjs", "histogram_open_file")
pub fn open_file(
  path: String,
  digits digits: Int,
) -> Result(Histogram, OpenError)

/// The array that stores a histogram, to pass to `worker.share` or
/// `file.flush`. Do not write to its cells, as that would corrupt the
/// histogram.
///
/// ```gleam
/// let assert Ok(latency) = histogram.new(digits: 2)
/// assert atomic_array.size(histogram.array(latency)) == 7304
/// ```
@external(erlang, "atomic_array_structures", "identity")
@external(javascript, "./internal/javascript/structures.mjs", "array")
pub fn array(histogram: Histogram) -> AtomicArray

/// The significant digits that a histogram keeps.
///
/// ```gleam
/// let assert Ok(latency) = histogram.new(digits: 2)
/// assert histogram.digits(latency) == 2
/// ```
@external(erlang, "atomic_array_ffi", "histogram_digits")
@external(javascript, "./internal/javascript/structures.mjs", "histogram_digits")
pub fn digits(histogram: Histogram) -> Int

// Recording

/// Counts a value. A value that is negative, or 2^63 or more, is an error.
///
/// ```gleam
/// let assert Ok(latency) = histogram.new(digits: 2)
/// assert histogram.record(latency, 42) == Ok(Nil)
/// assert histogram.record(latency, -1) == Error(Nil)
/// ```
@external(erlang, "atomic_array_ffi", "histogram_record")
@external(javascript, "./internal/javascript/structures.mjs", "histogram_record")
pub fn record(in histogram: Histogram, value value: Int) -> Result(Nil, Nil)

/// Counts a value several times, in one atomic step. Both `value` and `times`
/// must be from 0 to 2^63 - 1.
///
/// ```gleam
/// let assert Ok(latency) = histogram.new(digits: 2)
/// assert histogram.record_times(latency, 42, times: 100) == Ok(Nil)
/// assert histogram.record_times(latency, 42, times: -1) == Error(Nil)
/// assert histogram.count(latency) == 100
/// ```
@external(erlang, "atomic_array_ffi", "histogram_record_times")
@external(javascript, "./internal/javascript/structures.mjs", "histogram_record_times")
pub fn record_times(
  in histogram: Histogram,
  value value: Int,
  times times: Int,
) -> Result(Nil, Nil)

/// Counts each value of a list. If any value is out of range, none is counted.
///
/// ```gleam
/// let assert Ok(latency) = histogram.new(digits: 2)
/// assert histogram.record_all(latency, [10, 20]) == Ok(Nil)
/// assert histogram.record_all(latency, [30, -1]) == Error(Nil)
/// assert histogram.count(latency) == 2
/// ```
@external(erlang, "atomic_array_ffi", "histogram_record_all")
@external(javascript, "./internal/javascript/structures.mjs", "histogram_record_all")
pub fn record_all(
  in histogram: Histogram,
  values values: List(Int),
) -> Result(Nil, Nil)

/// Forgets every value. A value that another process records during the call
/// may be forgotten too; `drain` loses none.
///
/// ```gleam
/// let assert Ok(latency) = histogram.new(digits: 2)
/// let _ = histogram.record(latency, 42)
/// histogram.clear(latency)
/// assert histogram.count(latency) == 0
/// ```
@external(erlang, "atomic_array_ffi", "histogram_clear")
@external(javascript, "./internal/javascript/structures.mjs", "histogram_clear")
pub fn clear(histogram: Histogram) -> Nil

// Reading

/// How many values were recorded, modulo 2^64.
///
/// ```gleam
/// let assert Ok(latency) = histogram.new(digits: 2)
/// let _ = histogram.record_all(latency, [10, 20, 30, 1000])
/// assert histogram.count(latency) == 4
/// ```
@external(erlang, "atomic_array_ffi", "histogram_count")
@external(javascript, "./internal/javascript/structures.mjs", "histogram_count")
pub fn count(histogram: Histogram) -> Int

/// The smallest value recorded, rounded down to the bottom of its bucket. An
/// empty histogram gives an error.
///
/// ```gleam
/// let assert Ok(latency) = histogram.new(digits: 2)
/// assert histogram.minimum(latency) == Error(Nil)
/// let _ = histogram.record(latency, 1001)
/// assert histogram.minimum(latency) == Ok(1000)
/// ```
@external(erlang, "atomic_array_ffi", "histogram_minimum")
@external(javascript, "./internal/javascript/structures.mjs", "histogram_minimum")
pub fn minimum(histogram: Histogram) -> Result(Int, Nil)

/// The largest value recorded, rounded up to the top of its bucket. An empty
/// histogram gives an error.
///
/// ```gleam
/// let assert Ok(latency) = histogram.new(digits: 2)
/// let _ = histogram.record(latency, 1001)
/// assert histogram.maximum(latency) == Ok(1003)
/// ```
@external(erlang, "atomic_array_ffi", "histogram_maximum")
@external(javascript, "./internal/javascript/structures.mjs", "histogram_maximum")
pub fn maximum(histogram: Histogram) -> Result(Int, Nil)

/// The mean, with each value taken as the middle of its bucket. An empty
/// histogram gives an error.
///
/// ```gleam
/// let assert Ok(latency) = histogram.new(digits: 2)
/// let _ = histogram.record_all(latency, [10, 15])
/// assert histogram.mean(latency) == Ok(12.5)
/// ```
@external(erlang, "atomic_array_ffi", "histogram_mean")
@external(javascript, "./internal/javascript/structures.mjs", "histogram_mean")
pub fn mean(histogram: Histogram) -> Result(Float, Nil)

/// The value that `percent` of the recorded values do not exceed, rounded up to
/// the top of its bucket. An empty histogram gives an error, and so does a
/// percent that is not from 0 to 100.
///
/// This is the nearest-rank method. Of 1,000 values, 99.0 gives the 990th
/// smallest, 99.05 gives the 991st, and 0.0 gives the smallest. A float such as
/// 99.9 is not exact, so the float that is nearest to a rank's percent counts
/// as that rank: 99.9 gives the 999th.
///
/// ```gleam
/// let assert Ok(latency) = histogram.new(digits: 2)
/// let _ = histogram.record_all(latency, [10, 20, 30, 1000])
/// assert histogram.percentile(latency, 50.0) == Ok(20)
/// assert histogram.percentile(latency, 99.9) == Ok(1003)
/// assert histogram.percentile(latency, 101.0) == Error(Nil)
/// ```
@external(erlang, "atomic_array_structures", "histogram_percentile")
@external(javascript, "./internal/javascript/structures.mjs", "histogram_percentile")
pub fn percentile(
  of histogram: Histogram,
  percent percent: Float,
) -> Result(Int, Nil)

/// Gives several percentiles, in the order asked for, in about the time that
/// one takes. A higher percent never gives a lower value, even while other
/// processes record.
///
/// ```gleam
/// let assert Ok(latency) = histogram.new(digits: 2)
/// let _ = histogram.record_all(latency, [10, 20, 30, 1000])
/// assert histogram.percentiles(latency, [75.0, 0.0]) == Ok([30, 10])
/// ```
@external(erlang, "atomic_array_structures", "histogram_percentiles")
@external(javascript, "./internal/javascript/structures.mjs", "histogram_percentiles")
pub fn percentiles(
  of histogram: Histogram,
  percents percents: List(Float),
) -> Result(List(Int), Nil)

/// The buckets that hold any values, from the lowest up.
///
/// ```gleam
/// let assert Ok(latency) = histogram.new(digits: 2)
/// let _ = histogram.record_all(latency, [7, 1000, 1001])
/// assert histogram.buckets(latency)
///   == [histogram.Bucket(7, 7, count: 1), histogram.Bucket(1000, 1003, count: 2)]
/// ```
@external(erlang, "atomic_array_ffi", "histogram_buckets")
@external(javascript, "./internal/javascript/structures.mjs", "histogram_buckets")
pub fn buckets(histogram: Histogram) -> List(Bucket)

// Moving counts

/// Adds the counts of `source` to a histogram. The two must have the same
/// digits.
///
/// ```gleam
/// let assert Ok(latency) = histogram.new(digits: 2)
/// let assert Ok(total) = histogram.new(digits: 2)
/// let _ = histogram.record(latency, 42)
/// assert histogram.merge(into: total, from: latency) == Ok(Nil)
/// assert histogram.count(total) == 1
/// ```
@external(erlang, "atomic_array_ffi", "histogram_merge")
@external(javascript, "./internal/javascript/structures.mjs", "histogram_merge")
pub fn merge(
  into histogram: Histogram,
  from source: Histogram,
) -> Result(Nil, StructureError)

/// Moves all counts into a new histogram in memory, and leaves this one empty.
/// Call it at the end of each reporting period.
///
/// A value that another process records during the call either moves or stays,
/// so none is lost. If the caller is killed during the call, the counts that it
/// had already taken are lost. The only error is `OutOfMemory`.
///
/// ```gleam
/// let assert Ok(latency) = histogram.new(digits: 2)
/// let _ = histogram.record(latency, 42)
/// let assert Ok(snapshot) = histogram.drain(latency)
/// assert #(histogram.count(snapshot), histogram.count(latency)) == #(1, 0)
/// ```
@external(erlang, "atomic_array_structures", "histogram_drain")
@external(javascript, "./internal/javascript/structures.mjs", "histogram_drain")
pub fn drain(histogram: Histogram) -> Result(Histogram, StructureError)
