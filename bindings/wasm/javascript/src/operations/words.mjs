// Arithmetic on exact 64-bit values, which are signed BigInts.

import { cache } from "../memory/cache.mjs";
import { whole } from "./values.mjs";
import { signedFlag } from "./variants.mjs";

/** @import { Signedness$ } from "atomic_array" */

/**
 * @param {number} value
 * @returns {bigint}
 */
export function from_int(value) {
  return cache().adapter.word_from_number(whole(value));
}

/**
 * @param {bigint} bits
 * @param {Signedness$} signedness
 * @returns {number}
 */
export function to_int(bits, signedness) {
  return cache().adapter.word_to_number(bits, signedFlag(signedness));
}

/**
 * @param {bigint} bits
 * @param {Signedness$} signedness
 * @returns {string}
 */
export function to_string(bits, signedness) {
  return String(signedFlag(signedness) ? bits : BigInt.asUintN(64, bits));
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
 * @param {Signedness$} signedness
 * @returns {bigint}
 */
export function apply(left, right, operation, signedness) {
  return cache().adapter.word_apply(left, right, operation, signedFlag(signedness));
}

/**
 * @param {bigint} left
 * @param {bigint} right
 * @returns {bigint}
 */
export function multiply(left, right) {
  return cache().adapter.word_multiply(left, right);
}

/**
 * @param {bigint} bits
 * @param {number} locations
 * @param {Signedness$} signedness
 * @returns {bigint}
 */
export function shift(bits, locations, signedness) {
  return cache().adapter.word_shift(bits, whole(locations), signedFlag(signedness));
}

/**
 * @param {bigint} bits
 * @returns {bigint}
 */
export function unrounded(bits) {
  return bits;
}
