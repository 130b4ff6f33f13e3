// Making arrays, and reading their size and signedness.

import {
  NewError$InvalidSize,
  NewError$OutOfMemory,
  NewError$SizeTooLarge,
  Signedness$Signed,
  Signedness$Unsigned,
} from "atomic_array";
import { Result$Error, Result$Ok } from "gleam";
import { cache, MAX_CACHED_SIZE, newLocation } from "../memory/cache.mjs";
import { AtomicArray, locationOf } from "../memory/handle.mjs";
import { poolFor } from "../memory/pinning.mjs";
import { NoMemory } from "../program.mjs";
import { MAX_SIZE } from "./values.mjs";
import { signedFlag } from "./variants.mjs";

/** @import { NewError$, Signedness$ } from "atomic_array" */
/** @import { Result } from "gleam" */

/**
 * Makes an array of zeros, or gives the error. This function builds no `Result`, which would cost
 * more than a small array does.
 * @param {number} size
 * @param {number} signed 1 or 0
 * @returns {AtomicArray | NewError$}
 */
export function allocate(size, signed) {
  if (typeof size === "number" && size > MAX_SIZE) return NewError$SizeTooLarge(size, MAX_SIZE);
  if (!Number.isInteger(size) || size < 1) return NewError$InvalidSize(size);
  try {
    const location = newLocation(size | 0, signed);
    // A small array needs the cache only when it is first used. The cache is opened now, because
    // later calls have no `OutOfMemory` error to return.
    if (size <= MAX_CACHED_SIZE) cache();
    else poolFor(size).allocate(location);
    return new AtomicArray(location);
  } catch (error) {
    if (error instanceof NoMemory) return NewError$OutOfMemory(size);
    throw error;
  }
}

/**
 * Makes an array of zeros.
 * @param {number} size
 * @param {Signedness$} signedness
 * @returns {Result<AtomicArray, NewError$>}
 */
export function create(size, signedness) {
  const made = allocate(size, signedFlag(signedness));
  return made instanceof AtomicArray ? Result$Ok(made) : Result$Error(made);
}

/**
 * Makes an array of zeros, or throws a `RangeError` with the text that `describe` gives.
 * @param {number} size
 * @param {Signedness$} signedness
 * @param {(error: NewError$) => string} describe
 * @returns {AtomicArray}
 */
export function create_or_raise(size, signedness, describe) {
  const made = allocate(size, signedFlag(signedness));
  if (made instanceof AtomicArray) return made;
  throw new RangeError(describe(made));
}

/**
 * The number of cells.
 * @param {AtomicArray} array
 * @returns {number}
 */
export function size(array) {
  return locationOf(array).size;
}

/**
 * How the array's cells are read and compared.
 * @param {AtomicArray} array
 * @returns {Signedness$}
 */
export function signedness(array) {
  return locationOf(array).signed === 1 ? Signedness$Signed() : Signedness$Unsigned();
}

/**
 * Whether the host changes 64-bit cells without a hidden lock.
 * @returns {boolean}
 */
export function is_lock_free() {
  return cache().adapter.is_lock_free() !== 0;
}
