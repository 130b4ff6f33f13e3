// Operations on one cell.
//
// The plain forms take and give numbers, and the adapter reports a bad argument as NaN. The
// `exact_` forms serve `atomic_array/word`, and take and give all 64 bits as a BigInt. Every BigInt
// is a possible value, so those forms check the index first.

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
 * Reads a cell.
 * @param {AtomicArray} array
 * @param {number} index
 * @returns {Result<number, undefined>}
 */
export function get(array, index) {
  const { adapter, base, size, signed } = locate(array);
  return numberResult(adapter.get(base, size, signed, cellIndex(index)));
}

/**
 * Reads all 64 bits of a cell.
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
 * Reads a cell, or gives `fallback` if the index is out of bounds.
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
 * Writes a cell.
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
 * Adds to a cell.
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
 * Subtracts from a cell.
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
 * Adds to a cell, and gives the new value.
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
 * Writes a cell, and gives the old value.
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
 * Writes a cell, and gives the old bits.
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
 * Combines a cell with a value, and gives the old value.
 * @param {AtomicArray} array
 * @param {number} index
 * @param {number} value
 * @param {number} operation the core's code for the operation
 * @returns {Result<number, undefined>}
 */
export function fetch(array, index, value, operation) {
  const { adapter, base, size, signed } = locate(array);
  return numberResult(
    adapter.fetch(base, size, signed, cellIndex(index), strict(value), operation),
  );
}

/**
 * Combines a cell with a value, and gives the old bits.
 * @param {AtomicArray} array
 * @param {number} index
 * @param {bigint} value
 * @param {number} operation the core's code for the operation
 * @returns {Result<bigint, undefined>}
 */
export function exact_fetch(array, index, value, operation) {
  const { adapter, base, size, signed } = locate(array);
  if (!adapter.has_cell(base, size, signed, cellIndex(index))) return FAILED;
  return Result$Ok(adapter.exact_fetch(base, size, signed, index, bitsOf(value), operation));
}

/**
 * Writes a cell if it holds `expected`.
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
  // The adapter gives infinity for success, which no cell can hold.
  if (actual === Number.POSITIVE_INFINITY) return DONE;
  if (Number.isNaN(actual)) return Result$Error(CompareError$ComparisonOutOfBounds());
  return Result$Error(CompareError$ComparisonFailed(actual));
}

/**
 * Writes a cell if it holds `expected`. Gives the bits that it found, which are `expected` if it
 * wrote.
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
 * Adds to a cell if the sum is within the bounds, and gives the new value.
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
 * Adds to a cell if the sum is within the bounds. The inner result is `Ok` with the new bits, or
 * `Error` with the current ones. The outer result is an error for a bad index.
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
