// Making arrays, and facts about them.

import { Result$Error, Result$Ok } from "gleam";
import { cache, MAX_CACHED_SIZE, newLocation } from "../memory/cache.mjs";
import { AtomicArray, locationOf } from "../memory/handle.mjs";
import { poolFor } from "../memory/pinning.mjs";
import { NoMemory } from "../program.mjs";
import { MAX_SIZE } from "./values.mjs";

/** @import { Result } from "gleam" */

/**
 * The variants `InvalidSize`, `SizeTooLarge` and `OutOfMemory`.
 * @typedef {((size: number, limit?: number) => unknown)[]} NewErrors
 */

/**
 * Which of two variants a value is.
 * @param {unknown} value
 * @param {object} off
 * @param {object} on
 * @returns {number}
 */
export function flag(value, off, on) {
  if (value === on) return 1;
  if (value === off || value instanceof off.constructor) return 0;
  if (value instanceof on.constructor) return 1;
  throw new TypeError(`atomic_array: expected ${off.constructor.name} or ${on.constructor.name}`);
}

/**
 * @param {number} size
 * @param {number} signed
 * @param {NewErrors} errors
 * @returns {unknown} the array or the error
 */
function make(size, signed, errors) {
  if (typeof size === "number" && size > MAX_SIZE) return errors[1](size, MAX_SIZE);
  if (!Number.isInteger(size) || size < 1) return errors[0](size);
  try {
    const location = newLocation(size | 0, signed);
    // A small array needs the cache only when it is used, but only now is there an error to give.
    if (size <= MAX_CACHED_SIZE) cache();
    else poolFor(size).allocate(location);
    return new AtomicArray(location);
  } catch (error) {
    if (error instanceof NoMemory) return errors[2](size);
    throw error;
  }
}

/**
 * @param {number} size
 * @param {number} signed
 * @param {NewErrors} errors
 * @returns {Result<AtomicArray, unknown>}
 */
export function create(size, signed, errors) {
  const made = make(size, signed, errors);
  return made instanceof AtomicArray ? Result$Ok(made) : Result$Error(made);
}

/**
 * Not built on `create`, whose result would cost more than the array.
 * @param {number} size
 * @param {number} signed
 * @param {NewErrors} errors
 * @param {(error: unknown) => string} describe
 * @returns {AtomicArray}
 */
export function create_or_raise(size, signed, errors, describe) {
  const made = make(size, signed, errors);
  if (made instanceof AtomicArray) return made;
  throw new RangeError(describe(made));
}

/**
 * @param {AtomicArray} array
 * @returns {number}
 */
export function size(array) {
  return locationOf(array).size;
}

/**
 * @param {AtomicArray} array
 * @returns {boolean}
 */
export function is_signed(array) {
  return locationOf(array).signed === 1;
}

/** @returns {boolean} */
export function is_lock_free() {
  return cache().adapter.is_lock_free() !== 0;
}
