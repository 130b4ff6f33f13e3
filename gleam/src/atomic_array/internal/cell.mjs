// Operations on one cell.
//
// Each names its wasm export at a call site of its own, which lets the engine
// inline the call. A shared helper would halve the speed.

import { AddError$AddOutOfBounds, AddError$OutOfRange, CompareError$ComparisonFailed, CompareError$ComparisonOutOfBounds } from "../../atomic_array.mjs";
import { Result$Error, Result$Ok } from "../../gleam.mjs";
import { baseOf, signedOf, sizeOf, wasmOf } from "./handle.mjs";
import { wasRefused } from "./host.mjs";
import { DONE, FAILED, numberResult, strict } from "./values.mjs";

/** @import { AddError$, CompareError$ } from "../../atomic_array.mjs" */
/** @import { Result } from "../../gleam.mjs" */
/** @import { AtomicArray } from "./handle.mjs" */

/**
 * @param {AtomicArray} array
 * @param {number} index
 * @returns {Result<number, undefined>}
 */
export function get(array, index) {
return numberResult(wasmOf(array).get(baseOf(array), sizeOf(array), signedOf(array), strict(index)));
}

/**
 * @param {AtomicArray} array
 * @param {number} index
 * @param {number} fallback
 * @returns {number}
 */
export function get_or(array, index, fallback) {
const value = wasmOf(array).get(baseOf(array), sizeOf(array), signedOf(array), strict(index));
return Number.isNaN(value) ? fallback : value;
}

/**
 * @param {AtomicArray} array
 * @param {number} index
 * @param {number} value
 * @returns {Result<undefined, undefined>}
 */
export function set(array, index, value) {
return wasmOf(array).set(baseOf(array), sizeOf(array), signedOf(array), strict(index), strict(value)) ? DONE : FAILED;
}

/**
 * @param {AtomicArray} array
 * @param {number} index
 * @param {number} amount
 * @returns {Result<undefined, undefined>}
 */
export function add(array, index, amount) {
return wasmOf(array).add(baseOf(array), sizeOf(array), signedOf(array), strict(index), strict(amount)) ? DONE : FAILED;
}

/**
 * @param {AtomicArray} array
 * @param {number} index
 * @param {number} amount
 * @returns {Result<undefined, undefined>}
 */
export function subtract(array, index, amount) {
return wasmOf(array).subtract(baseOf(array), sizeOf(array), signedOf(array), strict(index), strict(amount)) ? DONE : FAILED;
}

/**
 * @param {AtomicArray} array
 * @param {number} index
 * @param {number} amount
 * @returns {Result<number, undefined>}
 */
export function add_get(array, index, amount) {
return numberResult(wasmOf(array).add_get(baseOf(array), sizeOf(array), signedOf(array), strict(index), strict(amount)));
}

/**
 * @param {AtomicArray} array
 * @param {number} index
 * @param {number} value
 * @returns {Result<number, undefined>}
 */
export function exchange(array, index, value) {
return numberResult(wasmOf(array).exchange(baseOf(array), sizeOf(array), signedOf(array), strict(index), strict(value)));
}

/**
 * @param {AtomicArray} array
 * @param {number} index
 * @param {number} value
 * @param {number} operation
 * @returns {Result<number, undefined>}
 */
export function fetch(array, index, value, operation) {
return numberResult(wasmOf(array).fetch(baseOf(array), sizeOf(array), signedOf(array), strict(index), strict(value), operation));
}

/**
 * @param {AtomicArray} array
 * @param {number} index
 * @param {number} expected
 * @param {number} value
 * @returns {Result<undefined, CompareError$>}
 */
export function compare_exchange(array, index, expected, value) {
const actual = wasmOf(array).compare_exchange(baseOf(array), sizeOf(array), signedOf(array), strict(index), strict(expected), strict(value));
if (actual === Number.POSITIVE_INFINITY) return DONE;
return Result$Error(Number.isNaN(actual) ? CompareError$ComparisonOutOfBounds() : CompareError$ComparisonFailed(actual));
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
const value = wasmOf(array).add_within(baseOf(array), sizeOf(array), signedOf(array), strict(index), strict(amount), strict(minimum), strict(maximum));
if (Number.isNaN(value)) return Result$Error(AddError$AddOutOfBounds());
return wasRefused() ? Result$Error(AddError$OutOfRange(value)) : Result$Ok(value);
}
