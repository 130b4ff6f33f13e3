// Arithmetic on exact 64-bit values, which are signed BigInts.

import { cache } from "../memory/cache.mjs";
import { whole } from "./values.mjs";

/**
 * @param {number} value
 * @returns {bigint}
 */
export function from_int(value) {
  return cache().adapter.word_from_number(whole(value));
}

/**
 * @param {bigint} bits
 * @param {number} signed
 * @returns {number}
 */
export function to_int(bits, signed) {
  return cache().adapter.word_to_number(bits, signed);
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
  return cache().adapter.word_apply(left, right, operation, signed);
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
 * @param {number} signed
 * @returns {bigint}
 */
export function shift(bits, locations, signed) {
  return cache().adapter.word_shift(bits, whole(locations), signed);
}

/**
 * @param {bigint} bits
 * @returns {bigint}
 */
export function unrounded(bits) {
  return bits;
}
