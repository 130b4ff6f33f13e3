// The array as bits.

import { Result$Ok } from "../../gleam.mjs";
import { baseOf, signedOf, sizeOf, wasmOf } from "./handle.mjs";
import { askAbout, changeAll } from "./paging.mjs";
import { FAILED, prependBooleans, strict } from "./values.mjs";

/** @import { List, Result } from "../../gleam.mjs" */
/** @import { AtomicArray } from "./handle.mjs" */

/** @type {Result<boolean, undefined>[]} by the wasm's result */
const RESULTS = [Object.freeze(Result$Ok(false)), Object.freeze(Result$Ok(true)), FAILED];

/**
 * @param {AtomicArray} array
 * @param {number} index
 * @returns {Result<boolean, undefined>}
 */
export function get_bit(array, index) {
return RESULTS[wasmOf(array).get_bit(baseOf(array), sizeOf(array), signedOf(array), strict(index))];
}

/**
 * @param {AtomicArray} array
 * @param {number} index
 * @returns {Result<boolean, undefined>}
 */
export function set_bit(array, index) {
return RESULTS[wasmOf(array).set_bit(baseOf(array), sizeOf(array), signedOf(array), strict(index))];
}

/**
 * @param {AtomicArray} array
 * @param {number} index
 * @returns {Result<boolean, undefined>}
 */
export function clear_bit(array, index) {
return RESULTS[wasmOf(array).clear_bit(baseOf(array), sizeOf(array), signedOf(array), strict(index))];
}

/**
 * @param {AtomicArray} array
 * @param {number} index
 * @returns {Result<boolean, undefined>}
 */
export function toggle_bit(array, index) {
return RESULTS[wasmOf(array).toggle_bit(baseOf(array), sizeOf(array), signedOf(array), strict(index))];
}

/**
 * @param {AtomicArray} array
 * @param {List<number>} indexes
 * @returns {Result<undefined, undefined>}
 */
export function set_bits(array, indexes) {
return changeAll(array, indexes, "numbers", wasmOf(array).set_bits);
}

/**
 * @param {AtomicArray} array
 * @param {List<number>} indexes
 * @returns {Result<List<boolean>, undefined>}
 */
export function test_bits(array, indexes) {
return askAbout(array, indexes, wasmOf(array).test_bits, prependBooleans);
}

/**
 * @param {AtomicArray} array
 * @returns {number}
 */
export function count_ones(array) {
return wasmOf(array).count_ones(baseOf(array), sizeOf(array), signedOf(array));
}
