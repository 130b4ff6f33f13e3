// The steps that all four structures share: sizing an array, making one, and checking its header.

import { StructureError$OutOfMemory } from "atomic_array/structure";
import { AtomicArray, allocate, locate, locationOf, NoMemory } from "engine";
import { Result$Error, Result$isOk, Result$Ok, Result$Ok$0 } from "gleam";
import { structureFailure } from "./errors.mjs";
import { adapterOf, openPage, page } from "./instances.mjs";

/** @import { StructureError$ } from "atomic_array/structure" */
/** @import { Result } from "gleam" */
/** @import { Exports } from "./wasm.mjs" */

/**
 * Computes the size of a structure's array. A negative result is an error.
 * @typedef {(adapter: Exports) => number} Measure
 */

/**
 * Lays a structure over an array, or checks the one that is there. A negative result is an error.
 * @typedef {(adapter: Exports, base: number, size: number) => number} Check
 */

const UNSIGNED = 0;

/**
 * Opens this thread's key page and then runs `work`. Every way to get a structure comes through
 * here, because the later calls that use the page have no `OutOfMemory` error to return.
 * @template T
 * @param {() => Result<T, StructureError$>} work
 * @returns {Result<T, StructureError$>}
 */
function withPage(work) {
  try {
    openPage();
    return work();
  } catch (error) {
    if (!(error instanceof NoMemory)) throw error;
    // If the host refuses even an array of one cell, `memory_advice` will explain why.
    allocate(1, UNSIGNED);
    return Result$Error(StructureError$OutOfMemory());
  }
}

/**
 * The size of the array that a structure needs.
 * @param {Measure} measure
 * @returns {Result<number, StructureError$>}
 */
export function sizeFor(measure) {
  return withPage(() => {
    const size = measure(page.adapter);
    return size < 0 ? structureFailure(size) : Result$Ok(size);
  });
}

/**
 * Gives the array back as a structure, if `check` accepts it.
 * @param {AtomicArray} array
 * @param {Check} check
 * @returns {Result<AtomicArray, StructureError$>}
 */
export function view(array, check) {
  return withPage(() => {
    const { arena, base, size } = locate(array);
    const outcome = check(adapterOf(arena), base, size);
    return outcome < 0 ? structureFailure(outcome, size) : Result$Ok(array);
  });
}

/**
 * Makes a new array in memory and lays a structure over it.
 * @param {Measure} measure
 * @param {Check} layOver
 * @returns {Result<AtomicArray, StructureError$>}
 */
export function make(measure, layOver) {
  const size = sizeFor(measure);
  if (!Result$isOk(size)) return /** @type {Result<any, StructureError$>} */ (size);
  const made = allocate(/** @type {number} */ (Result$Ok$0(size)), UNSIGNED);
  // The core has checked the size, so only memory can be lacking.
  if (!(made instanceof AtomicArray)) return Result$Error(StructureError$OutOfMemory());
  return view(made, layOver);
}

/**
 * A random seed for a new structure's hash function.
 * @returns {bigint}
 */
export function randomSeed() {
  try {
    return crypto.getRandomValues(new BigUint64Array(1))[0];
  } catch {
    // An AudioWorklet has no `crypto`, and workerd refuses it while modules load.
    return BigInt(Math.floor(Math.random() * 2 ** 53));
  }
}

/**
 * The array beneath a structure, which is the same value. Throws for a value that is not a handle.
 * @param {AtomicArray} structure
 * @returns {AtomicArray}
 */
export function array(structure) {
  locationOf(structure);
  return structure;
}

/**
 * A number as text.
 * @param {number} value
 * @returns {string}
 */
export function decimal(value) {
  return String(value);
}

/**
 * Gives a value as it is. Gleam uses this to pass a string or a bit array as one type of key.
 * @template T
 * @param {T} value
 * @returns {T}
 */
export function identity(value) {
  return value;
}
