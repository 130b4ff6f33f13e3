// Arithmetic for `atomic_array/word`. A word's 64 bits are held as a signed BigInt. These functions
// touch no array, and use the cache only for its wasm instance.

import { cache } from "../memory/cache.mjs";
import { whole } from "./values.mjs";
import { signedFlag } from "./variants.mjs";

/** @import { Signedness$ } from "atomic_array" */

/**
 * The bits of a whole number, modulo 2^64.
 * @param {number} value
 * @returns {bigint}
 */
export function from_int(value) {
  return cache().adapter.word_from_number(whole(value));
}

/**
 * The number that the bits stand for, rounded if it is beyond 2^53.
 * @param {bigint} bits
 * @param {Signedness$} signedness
 * @returns {number}
 */
export function to_int(bits, signedness) {
  return cache().adapter.word_to_number(bits, signedFlag(signedness));
}

/**
 * The exact number that the bits stand for, in decimal.
 * @param {bigint} bits
 * @param {Signedness$} signedness
 * @returns {string}
 */
export function to_string(bits, signedness) {
  return String(signedFlag(signedness) ? bits : BigInt.asUintN(64, bits));
}

/**
 * A number in decimal, with all of its digits and no exponent.
 * @param {number} value
 * @returns {string}
 */
export function decimal(value) {
  return String(Number.isInteger(value) ? BigInt(value) : value);
}

/**
 * Combines two words.
 * @param {bigint} left
 * @param {bigint} right
 * @param {number} operation the core's code for the operation
 * @param {Signedness$} signedness
 * @returns {bigint}
 */
export function apply(left, right, operation, signedness) {
  return cache().adapter.word_apply(left, right, operation, signedFlag(signedness));
}

/**
 * The product of two words, modulo 2^64.
 * @param {bigint} left
 * @param {bigint} right
 * @returns {bigint}
 */
export function multiply(left, right) {
  return cache().adapter.word_multiply(left, right);
}

/**
 * Shifts the bits left, or right if `places` is negative.
 * @param {bigint} bits
 * @param {number} places
 * @param {Signedness$} signedness
 * @returns {bigint}
 */
export function shift(bits, places, signedness) {
  return cache().adapter.word_shift(bits, whole(places), signedFlag(signedness));
}

/**
 * Gives the bits as they are. Gleam types the result as an `Int`, so that a word can be passed to
 * the waits, which accept a BigInt.
 * @param {bigint} bits
 * @returns {bigint}
 */
export function unrounded(bits) {
  return bits;
}
