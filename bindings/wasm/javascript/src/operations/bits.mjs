// The array as bits.

import { Result$Ok } from "gleam";
import { placeOf } from "../memory/handle.mjs";
import { askAbout, changeAll } from "./paging.mjs";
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
  const { wasm, base, size, signed } = placeOf(array);
  return RESULTS[wasm.get_bit(base, size, signed, strict(index))];
}

/**
 * @param {AtomicArray} array
 * @param {number} index
 * @returns {Result<boolean, undefined>}
 */
export function set_bit(array, index) {
  const { wasm, base, size, signed } = placeOf(array);
  return RESULTS[wasm.set_bit(base, size, signed, strict(index))];
}

/**
 * @param {AtomicArray} array
 * @param {number} index
 * @returns {Result<boolean, undefined>}
 */
export function clear_bit(array, index) {
  const { wasm, base, size, signed } = placeOf(array);
  return RESULTS[wasm.clear_bit(base, size, signed, strict(index))];
}

/**
 * @param {AtomicArray} array
 * @param {number} index
 * @returns {Result<boolean, undefined>}
 */
export function toggle_bit(array, index) {
  const { wasm, base, size, signed } = placeOf(array);
  return RESULTS[wasm.toggle_bit(base, size, signed, strict(index))];
}

/**
 * @param {AtomicArray} array
 * @param {List<number>} indexes
 * @returns {Result<undefined, undefined>}
 */
export function set_bits(array, indexes) {
  const { wasm } = placeOf(array);
  return changeAll(array, indexes, "numbers", wasm.set_bits);
}

/**
 * @param {AtomicArray} array
 * @param {List<number>} indexes
 * @returns {Result<List<boolean>, undefined>}
 */
export function test_bits(array, indexes) {
  const { wasm } = placeOf(array);
  return askAbout(array, indexes, wasm.test_bits, prependBooleans);
}

/**
 * @param {AtomicArray} array
 * @returns {number}
 */
export function count_ones(array) {
  const { wasm, base, size, signed } = placeOf(array);
  return wasm.count_ones(base, size, signed);
}
