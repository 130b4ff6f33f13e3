//// The engines' functions that make a limiter's table or read its header. The
//// bodies run on JavaScript only, and hand its engine the constructors that it
//// cannot name.

import atomic_array.{type AtomicArray}
import atomic_array/structure.{
  type Failure, type RateError, type StructureError, from_codes, rate_error,
}

@external(erlang, "atomic_array_structures", "limiter_new")
pub fn new(
  keys: Int,
  limit: Int,
  period: Int,
  burst: Int,
) -> Result(AtomicArray, StructureError) {
  js_new(keys, limit, period, burst, from_codes)
}

@external(javascript, "./javascript/structures.mjs", "limiter_new")
fn js_new(
  keys: Int,
  limit: Int,
  period: Int,
  burst: Int,
  fail: Failure,
) -> Result(AtomicArray, StructureError)

@external(erlang, "atomic_array_structures", "limiter_size_for")
pub fn size_for(
  keys: Int,
  limit: Int,
  period: Int,
  burst: Int,
) -> Result(Int, StructureError) {
  js_size_for(keys, limit, period, burst, from_codes)
}

@external(javascript, "./javascript/structures.mjs", "limiter_size_for")
fn js_size_for(
  keys: Int,
  limit: Int,
  period: Int,
  burst: Int,
  fail: Failure,
) -> Result(Int, StructureError)

@external(erlang, "atomic_array_structures", "limiter_lay_over")
pub fn lay_over(
  array: AtomicArray,
  keys: Int,
  limit: Int,
  period: Int,
  burst: Int,
) -> Result(AtomicArray, StructureError) {
  js_lay_over(array, keys, limit, period, burst, from_codes)
}

@external(javascript, "./javascript/structures.mjs", "limiter_lay_over")
fn js_lay_over(
  array: AtomicArray,
  keys: Int,
  limit: Int,
  period: Int,
  burst: Int,
  fail: Failure,
) -> Result(AtomicArray, StructureError)

@external(erlang, "atomic_array_structures", "limiter_open")
pub fn open(array: AtomicArray) -> Result(AtomicArray, StructureError) {
  js_open(array, from_codes)
}

@external(javascript, "./javascript/structures.mjs", "limiter_open")
fn js_open(
  array: AtomicArray,
  fail: Failure,
) -> Result(AtomicArray, StructureError)

/// The keys, the limit, the period and the burst.
@external(erlang, "atomic_array_ffi", "limiter_parameters")
@external(javascript, "./javascript/structures.mjs", "limiter_parameters")
pub fn parameters(array: AtomicArray, rate_bits: Int) -> #(Int, Int, Int, Int)

@external(erlang, "atomic_array_ffi", "limiter_set_rate")
pub fn set_rate(
  array: AtomicArray,
  limit: Int,
  period: Int,
  burst: Int,
) -> Result(Nil, RateError) {
  js_set_rate(array, limit, period, burst, rate_error)
}

@external(javascript, "./javascript/structures.mjs", "limiter_set_rate")
fn js_set_rate(
  array: AtomicArray,
  limit: Int,
  period: Int,
  burst: Int,
  fail: fn(Int, Int, Int) -> RateError,
) -> Result(Nil, RateError)

/// The rate as a number, which the calls on keys take.
@external(erlang, "atomic_array_ffi", "limiter_with_rate")
pub fn rate_bits(
  array: AtomicArray,
  limit: Int,
  period: Int,
  burst: Int,
) -> Result(Int, RateError) {
  js_rate_bits(array, limit, period, burst, rate_error)
}

@external(javascript, "./javascript/structures.mjs", "limiter_with_rate")
fn js_rate_bits(
  array: AtomicArray,
  limit: Int,
  period: Int,
  burst: Int,
  fail: fn(Int, Int, Int) -> RateError,
) -> Result(Int, RateError)
