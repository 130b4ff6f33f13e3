// Making arrays, and facts about them.

import { Result$Error, Result$Ok } from "gleam";
import { AtomicArray, placeOf } from "../memory/handle.mjs";
import { Pool } from "../memory/pool.mjs";

/** @import { Result } from "gleam" */
/** @import { Exports } from "../wasm.mjs" */

/** The core's limit where addresses have 32 bits. */
export const MAX_SIZE = 2 ** 27;

/** 32 MiB. Calls are fastest when most of a program's arrays share one pool. */
const POOL_CELLS = 2 ** 22;

// Once the first pool is full, small and large arrays get separate pools. A
// counter that is kept then does not hold on to megabytes of dropped tables.
const SMALL_CELLS = 512;
/** @type {Pool[]} the pools for small and for large arrays */
const open = [];

/**
 * @param {0 | 1} kind
 * @returns {Pool}
 */
function openPool(kind) {
  if (open.length === 0) {
    const first = Pool.create(POOL_CELLS);
    open.push(first, first);
  }
  return open[kind];
}

/**
 * @param {number} size
 * @param {number} signed
 * @returns {AtomicArray}
 */
function allocate(size, signed) {
  const kind = size <= SMALL_CELLS ? 0 : 1;
  const pool = size > POOL_CELLS / 2 ? Pool.create(size) : openPool(kind);
  const place = pool.carve(size, signed);
  if (place) return new AtomicArray(place);
  open[kind] = Pool.create(POOL_CELLS);
  return allocate(size, signed);
}

/**
 * An instance for the functions that touch no array.
 * @returns {Exports}
 */
export function anyWasm() {
  return openPool(0).wasm;
}

/**
 * Which of two variants a value is.
 * @param {unknown} value
 * @param {object} off
 * @param {object} on
 * @returns {number}
 */
export function flag(value, off, on) {
  if (value instanceof on.constructor) return 1;
  if (value instanceof off.constructor) return 0;
  throw new TypeError(`atomic_array: expected ${off.constructor.name} or ${on.constructor.name}`);
}

/** @typedef {((size: number, limit?: number) => unknown)[]} NewErrors */

/**
 * @param {number} size
 * @param {number} signed
 * @param {NewErrors} errors
 * @returns {AtomicArray | unknown}
 */
function make(size, signed, errors) {
  if (typeof size === "number" && size > MAX_SIZE) return errors[1](size, MAX_SIZE);
  if (!Number.isInteger(size) || size < 1) return errors[0](size);
  try {
    return allocate(size, signed);
  } catch (error) {
    if (error instanceof RangeError) return errors[2](size);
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
  return placeOf(array).size;
}

/**
 * @param {AtomicArray} array
 * @returns {boolean}
 */
export function is_signed(array) {
  return placeOf(array).signed === 1;
}

/** @returns {boolean} */
export function is_lock_free() {
  return anyWasm().is_lock_free() !== 0;
}
