//// A structure's results and errors, as replies.

import atomic_array.{type AtomicArray}
import atomic_array/structure.{type RateError, type StructureError}
import runner/text.{type Reply}

pub fn done(_: a) -> Reply {
  Ok([])
}

pub fn number(value: Int) -> Reply {
  text.numbers([value])
}

pub fn flags(values: List(Bool)) -> Reply {
  text.numbers(text.map(values, text.flag))
}

pub fn some(result: Result(a, Nil), next: fn(a) -> Reply) -> Reply {
  case result {
    Ok(value) -> next(value)
    Error(Nil) -> Error("none")
  }
}

pub fn made(
  result: Result(a, StructureError),
  array: fn(a) -> AtomicArray,
) -> Result(AtomicArray, String) {
  try(result, fn(structure) { Ok(array(structure)) })
}

pub fn try(
  result: Result(a, StructureError),
  next: fn(a) -> Result(b, String),
) -> Result(b, String) {
  case result {
    Ok(value) -> next(value)
    Error(error) -> Error(explain(error))
  }
}

pub fn explain(error: StructureError) -> String {
  case error {
    structure.InvalidParameter(parameter:) ->
      "invalid_parameter " <> code(parameter)
    structure.Mismatch(parameter:) -> "mismatch " <> code(parameter)
    structure.WrongSize(expected:, actual:) ->
      "wrong_size " <> text.digits(expected) <> " " <> text.digits(actual)
    structure.WrongKind(found: structure.Limiter) -> "wrong_kind 1"
    structure.WrongKind(found: structure.Histogram) -> "wrong_kind 2"
    structure.WrongKind(found: structure.Bloom) -> "wrong_kind 3"
    structure.TooLarge -> "too_large"
    structure.OutOfMemory -> "out_of_memory"
    structure.NotLaidOut -> "not_laid_out"
    structure.Occupied -> "occupied"
    structure.NewerVersion -> "newer_version"
    structure.Damaged -> "damaged"
  }
}

pub fn explain_rate(error: RateError) -> String {
  case error {
    structure.InvalidRate(parameter:) -> "invalid_parameter " <> code(parameter)
    structure.TooFast -> "too_fast"
    structure.TooLong -> "too_long"
  }
}

fn code(parameter: structure.Parameter) -> String {
  case parameter {
    structure.Keys -> "0"
    structure.Limit -> "1"
    structure.Period -> "2"
    structure.Burst -> "3"
    structure.Digits -> "4"
    structure.Capacity -> "5"
    structure.ErrorRate -> "6"
    structure.Length -> "7"
  }
}
