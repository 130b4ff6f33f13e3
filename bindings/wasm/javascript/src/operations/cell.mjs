// Operations on one cell. The `exact_` forms take and give the bits of a word.

import {
  AddError$AddOutOfBounds,
  AddError$OutOfRange,
  CompareError$ComparisonFailed,
  CompareError$ComparisonOutOfBounds,
} from "atomic_array";
import { Result$Error, Result$Ok } from "gleam";
import { wasRefused } from "../host.mjs";
import { locate } from "../memory/handle.mjs";
import { bitsOf, cellIndex, DONE, FAILED, numberResult, strict } from "./values.mjs";

/** @import { AddError$, CompareError$ } from "atomic_array" */
/** @import { Result } from "gleam" */
/** @import { AtomicArray } from "../memory/handle.mjs" */

/**
 * @param {AtomicArray} array
 * @param {number} index
 * @returns {Result<number, undefined>}
 */
export function get(array, index) {
  const { adapter, base, size, signed } = locate(array);
  return numberResult(adapter.get(base, size, signed, cellIndex(index)));
}

/**
 * @param {AtomicArray} array
 * @param {number} index
 * @returns {Result<bigint, undefined>}
 */
export function exact_get(array, index) {
  const { adapter, base, size, signed } = locate(array);
  if (!adapter.has_cell(base, size, signed, cellIndex(index))) return FAILED;
  return Result$Ok(adapter.exact_get(base, size, signed, index));
}

/**
 * @param {AtomicArray} array
 * @param {number} index
 * @param {number} fallback
 * @returns {number}
 */
export function get_or(array, index, fallback) {
  const { adapter, base, size, signed } = locate(array);
  const value = adapter.get(base, size, signed, cellIndex(index));
  return Number.isNaN(value) ? fallback : value;
}

/**
 * @param {AtomicArray} array
 * @param {number} index
 * @param {number} value
 * @returns {Result<undefined, undefined>}
 */
export function set(array, index, value) {
  const { adapter, base, size, signed } = locate(array);
  return adapter.set(base, size, signed, cellIndex(index), strict(value)) ? DONE : FAILED;
}

/**
 * @param {AtomicArray} array
 * @param {number} index
 * @param {number} amount
 * @returns {Result<undefined, undefined>}
 */
export function add(array, index, amount) {
  const { adapter, base, size, signed } = locate(array);
  return adapter.add(base, size, signed, cellIndex(index), strict(amount)) ? DONE : FAILED;
}

/**
 * @param {AtomicArray} array
 * @param {number} index
 * @param {number} amount
 * @returns {Result<undefined, undefined>}
 */
export function subtract(array, index, amount) {
  const { adapter, base, size, signed } = locate(array);
  return adapter.subtract(base, size, signed, cellIndex(index), strict(amount)) ? DONE : FAILED;
}

/**
 * @param {AtomicArray} array
 * @param {number} index
 * @param {number} amount
 * @returns {Result<number, undefined>}
 */
export function add_get(array, index, amount) {
  const { adapter, base, size, signed } = locate(array);
  return numberResult(adapter.add_get(base, size, signed, cellIndex(index), strict(amount)));
}

/**
 * @param {AtomicArray} array
 * @param {number} index
 * @param {number} value
 * @returns {Result<number, undefined>}
 */
export function exchange(array, index, value) {
  const { adapter, base, size, signed } = locate(array);
  return numberResult(adapter.exchange(base, size, signed, cellIndex(index), strict(value)));
}

/**
 * @param {AtomicArray} array
 * @param {number} index
 * @param {bigint} value
 * @returns {Result<bigint, undefined>}
 */
export function exact_exchange(array, index, value) {
  const { adapter, base, size, signed } = locate(array);
  if (!adapter.has_cell(base, size, signed, cellIndex(index))) return FAILED;
  return Result$Ok(adapter.exact_exchange(base, size, signed, index, bitsOf(value)));
}

/**
 * @param {AtomicArray} array
 * @param {number} index
 * @param {number} value
 * @param {number} operation
 * @returns {Result<number, undefined>}
 */
export function fetch(array, index, value, operation) {
  const { adapter, base, size, signed } = locate(array);
  return numberResult(
    adapter.fetch(base, size, signed, cellIndex(index), strict(value), operation),
  );
}

/**
 * @param {AtomicArray} array
 * @param {number} index
 * @param {bigint} value
 * @param {number} operation
 * @returns {Result<bigint, undefined>}
 */
export function exact_fetch(array, index, value, operation) {
  const { adapter, base, size, signed } = locate(array);
  if (!adapter.has_cell(base, size, signed, cellIndex(index))) return FAILED;
  return Result$Ok(adapter.exact_fetch(base, size, signed, index, bitsOf(value), operation));
}

/**
 * @param {AtomicArray} array
 * @param {number} index
 * @param {number} expected
 * @param {number} value
 * @returns {Result<undefined, CompareError$>}
 */
export function compare_exchange(array, index, expected, value) {
  const { adapter, base, size, signed } = locate(array);
  const actual = adapter.compare_exchange(
    base,
    size,
    signed,
    cellIndex(index),
    strict(expected),
    strict(value),
  );
  if (actual === Number.POSITIVE_INFINITY) return DONE;
  if (Number.isNaN(actual)) return Result$Error(CompareError$ComparisonOutOfBounds());
  return Result$Error(CompareError$ComparisonFailed(actual));
}

/**
 * @param {AtomicArray} array
 * @param {number} index
 * @param {bigint} expected
 * @param {bigint} value
 * @returns {Result<bigint, undefined>}
 */
export function exact_compare_exchange(array, index, expected, value) {
  const { adapter, base, size, signed } = locate(array);
  if (!adapter.has_cell(base, size, signed, cellIndex(index))) return FAILED;
  return Result$Ok(
    adapter.exact_compare_exchange(base, size, signed, index, bitsOf(expected), bitsOf(value)),
  );
}

/**
 * @param {AtomicArray} array
 * @param {number} index
 * @param {number} amount
 * @param {number} minimum
 * @param {number} maximum
 * @returns {Result<number, AddError$>}
 */
export function add_within(array, index, amount, minimum, maximum) {
  const { adapter, base, size, signed } = locate(array);
  const value = adapter.add_within(
    base,
    size,
    signed,
    cellIndex(index),
    strict(amount),
    strict(minimum),
    strict(maximum),
  );
  if (Number.isNaN(value)) return Result$Error(AddError$AddOutOfBounds());
  return wasRefused() ? Result$Error(AddError$OutOfRange(value)) : Result$Ok(value);
}

/**
 * @param {AtomicArray} array
 * @param {number} index
 * @param {bigint} amount
 * @param {bigint} minimum
 * @param {bigint} maximum
 * @returns {Result<Result<bigint, bigint>, undefined>}
 */
export function exact_add_within(array, index, amount, minimum, maximum) {
  const { adapter, base, size, signed } = locate(array);
  if (!adapter.has_cell(base, size, signed, cellIndex(index))) return FAILED;
  const value = adapter.exact_add_within(
    base,
    size,
    signed,
    index,
    bitsOf(amount),
    bitsOf(minimum),
    bitsOf(maximum),
  );
  return Result$Ok(wasRefused() ? Result$Error(value) : Result$Ok(value));
}
