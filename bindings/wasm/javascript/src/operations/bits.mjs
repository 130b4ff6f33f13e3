// Operations on an array's bits. A bit's index can exceed 32 bits, so it is passed as a double.

import { Result$Ok } from "gleam";
import { locate } from "../memory/handle.mjs";
import { changeAll, queryAll } from "./paging.mjs";
import { FAILED, prependBooleans, strict } from "./values.mjs";

/** @import { List, Result } from "gleam" */
/** @import { AtomicArray } from "../memory/handle.mjs" */

/** @type {Result<boolean, undefined>[]} indexed by the adapter's result; 2 means out of bounds */
const RESULTS = [Result$Ok(false), Result$Ok(true), FAILED];

/**
 * Reads a bit.
 * @param {AtomicArray} array
 * @param {number} index
 * @returns {Result<boolean, undefined>}
 */
export function get_bit(array, index) {
  const { adapter, base, size, signed } = locate(array);
  return RESULTS[adapter.get_bit(base, size, signed, strict(index))];
}

/**
 * Sets a bit, and gives its old value.
 * @param {AtomicArray} array
 * @param {number} index
 * @returns {Result<boolean, undefined>}
 */
export function set_bit(array, index) {
  const { adapter, base, size, signed } = locate(array);
  return RESULTS[adapter.set_bit(base, size, signed, strict(index))];
}

/**
 * Clears a bit, and gives its old value.
 * @param {AtomicArray} array
 * @param {number} index
 * @returns {Result<boolean, undefined>}
 */
export function clear_bit(array, index) {
  const { adapter, base, size, signed } = locate(array);
  return RESULTS[adapter.clear_bit(base, size, signed, strict(index))];
}

/**
 * Flips a bit, and gives its old value.
 * @param {AtomicArray} array
 * @param {number} index
 * @returns {Result<boolean, undefined>}
 */
export function toggle_bit(array, index) {
  const { adapter, base, size, signed } = locate(array);
  return RESULTS[adapter.toggle_bit(base, size, signed, strict(index))];
}

/**
 * Sets the bit at each index, or none if any index is out of bounds.
 * @param {AtomicArray} array
 * @param {List<number>} indexes
 * @returns {Result<undefined, undefined>}
 */
export function set_bits(array, indexes) {
  const { adapter } = locate(array);
  return changeAll(array, indexes, "numbers", adapter.set_bits);
}

/**
 * Reads the bit at each index.
 * @param {AtomicArray} array
 * @param {List<number>} indexes
 * @returns {Result<List<boolean>, undefined>}
 */
export function test_bits(array, indexes) {
  const { adapter } = locate(array);
  return queryAll(array, indexes, adapter.test_bits, prependBooleans);
}

/**
 * The number of bits that are set.
 * @param {AtomicArray} array
 * @returns {number}
 */
export function count_ones(array) {
  const { adapter, base, size, signed } = locate(array);
  return adapter.count_ones(base, size, signed);
}
