// The array as bits.

import { Result$Ok } from "gleam";
import { locate } from "../memory/handle.mjs";
import { changeAll, queryAll } from "./paging.mjs";
import { FAILED, prependBooleans, strict } from "./values.mjs";

/** @import { List, Result } from "gleam" */
/** @import { AtomicArray } from "../memory/handle.mjs" */

/** @type {Result<boolean, undefined>[]} by the wasm's result */
const RESULTS = [Result$Ok(false), Result$Ok(true), FAILED];

/**
 * @param {AtomicArray} array
 * @param {number} index
 * @returns {Result<boolean, undefined>}
 */
export function get_bit(array, index) {
  const { adapter, base, size, signed } = locate(array);
  return RESULTS[adapter.get_bit(base, size, signed, strict(index))];
}

/**
 * @param {AtomicArray} array
 * @param {number} index
 * @returns {Result<boolean, undefined>}
 */
export function set_bit(array, index) {
  const { adapter, base, size, signed } = locate(array);
  return RESULTS[adapter.set_bit(base, size, signed, strict(index))];
}

/**
 * @param {AtomicArray} array
 * @param {number} index
 * @returns {Result<boolean, undefined>}
 */
export function clear_bit(array, index) {
  const { adapter, base, size, signed } = locate(array);
  return RESULTS[adapter.clear_bit(base, size, signed, strict(index))];
}

/**
 * @param {AtomicArray} array
 * @param {number} index
 * @returns {Result<boolean, undefined>}
 */
export function toggle_bit(array, index) {
  const { adapter, base, size, signed } = locate(array);
  return RESULTS[adapter.toggle_bit(base, size, signed, strict(index))];
}

/**
 * @param {AtomicArray} array
 * @param {List<number>} indexes
 * @returns {Result<undefined, undefined>}
 */
export function set_bits(array, indexes) {
  const { adapter } = locate(array);
  return changeAll(array, indexes, "numbers", adapter.set_bits);
}

/**
 * @param {AtomicArray} array
 * @param {List<number>} indexes
 * @returns {Result<List<boolean>, undefined>}
 */
export function test_bits(array, indexes) {
  const { adapter } = locate(array);
  return queryAll(array, indexes, adapter.test_bits, prependBooleans);
}

/**
 * @param {AtomicArray} array
 * @returns {number}
 */
export function count_ones(array) {
  const { adapter, base, size, signed } = locate(array);
  return adapter.count_ones(base, size, signed);
}
