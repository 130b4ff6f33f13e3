// Exact 64-bit values, as signed BigInts.

import { Result$Error, Result$Ok } from "gleam";
import { wasRefused } from "../host.mjs";
import { placeOf } from "../memory/handle.mjs";
import { anyWasm } from "./array.mjs";
import { cellIndex, FAILED, whole } from "./values.mjs";

/** @import { Result } from "gleam" */
/** @import { AtomicArray } from "../memory/handle.mjs" */

/**
 * @param {number} value
 * @returns {bigint}
 */
export function from_int(value) {
  return anyWasm().word_from_number(whole(value));
}

/**
 * @param {bigint} bits
 * @param {number} signed
 * @returns {number}
 */
export function to_int(bits, signed) {
  return anyWasm().word_to_number(bits, signed);
}

/**
 * @param {bigint} bits
 * @param {number} signed
 * @returns {string}
 */
export function to_string(bits, signed) {
  return String(signed ? bits : BigInt.asUintN(64, bits));
}

/**
 * @param {number} value
 * @returns {string}
 */
export function decimal(value) {
  return String(Number.isInteger(value) ? BigInt(value) : value);
}

/**
 * @param {bigint} left
 * @param {bigint} right
 * @param {number} operation
 * @param {number} signed
 * @returns {bigint}
 */
export function apply(left, right, operation, signed) {
  return anyWasm().word_apply(left, right, operation, signed);
}

/**
 * @param {bigint} left
 * @param {bigint} right
 * @returns {bigint}
 */
export function multiply(left, right) {
  return anyWasm().word_multiply(left, right);
}

/**
 * @param {bigint} bits
 * @param {number} places
 * @param {number} signed
 * @returns {bigint}
 */
export function shift(bits, places, signed) {
  return anyWasm().word_shift(bits, whole(places), signed);
}

/**
 * @param {AtomicArray} array
 * @param {number} index
 * @returns {boolean}
 */
export function hasCell(array, index) {
  const { wasm, base, size, signed } = placeOf(array);
  return wasm.has_cell(base, size, signed, cellIndex(index)) !== 0;
}

/**
 * @param {AtomicArray} array
 * @param {number} index
 * @returns {Result<bigint, undefined>}
 */
export function get(array, index) {
  const { wasm, base, size, signed } = placeOf(array);
  if (!hasCell(array, index)) return FAILED;
  return Result$Ok(wasm.exact_get(base, size, signed, index));
}

/**
 * @param {AtomicArray} array
 * @param {number} index
 * @param {bigint} value
 * @returns {Result<bigint, undefined>}
 */
export function exchange(array, index, value) {
  const { wasm, base, size, signed } = placeOf(array);
  if (!hasCell(array, index)) return FAILED;
  return Result$Ok(wasm.exact_exchange(base, size, signed, index, value));
}

/**
 * @param {AtomicArray} array
 * @param {number} index
 * @param {bigint} value
 * @param {number} operation
 * @returns {Result<bigint, undefined>}
 */
export function fetch(array, index, value, operation) {
  const { wasm, base, size, signed } = placeOf(array);
  if (!hasCell(array, index)) return FAILED;
  return Result$Ok(wasm.exact_fetch(base, size, signed, index, value, operation));
}

/**
 * @param {AtomicArray} array
 * @param {number} index
 * @param {bigint} expected
 * @param {bigint} value
 * @returns {Result<bigint, undefined>}
 */
export function compare_exchange(array, index, expected, value) {
  const { wasm, base, size, signed } = placeOf(array);
  if (!hasCell(array, index)) return FAILED;
  return Result$Ok(wasm.exact_compare_exchange(base, size, signed, index, expected, value));
}

/**
 * @param {AtomicArray} array
 * @param {number} index
 * @param {bigint} amount
 * @param {bigint} minimum
 * @param {bigint} maximum
 * @returns {Result<Result<bigint, bigint>, undefined>}
 */
export function add_within(array, index, amount, minimum, maximum) {
  const { wasm, base, size, signed } = placeOf(array);
  if (!hasCell(array, index)) return FAILED;
  const value = wasm.exact_add_within(base, size, signed, index, amount, minimum, maximum);
  return Result$Ok(wasRefused() ? Result$Error(value) : Result$Ok(value));
}

/**
 * @param {bigint} bits
 * @returns {bigint}
 */
export function unrounded(bits) {
  return bits;
}
