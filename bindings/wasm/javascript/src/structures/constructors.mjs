// What the structures do alike: sizing, making, opening, and their errors.

import { create, locate, locationOf, NoMemory } from "engine";
import { Result$Error, Result$isOk, Result$Ok, Result$Ok$0 } from "gleam";
import { adapterOf, openPage, page } from "./instances.mjs";

/** @import { Result } from "gleam" */
/** @import { AtomicArray } from "../memory/handle.mjs" */
/** @import { Exports } from "./wasm.mjs" */

/** @typedef {(code: number, first: number, second: number) => unknown} Fail `from_codes` */
/** @typedef {(adapter: Exports) => number} Measure gives a size or an error */
/** @typedef {(adapter: Exports, base: number, size: number) => number} Check gives 0 or an error */

const OUT_OF_MEMORY = 2;

/**
 * @param {number} number an error, as numbers.rs writes it
 * @param {Fail} fail
 * @param {number} size the array's
 * @returns {Result<any, unknown>}
 */
export function failure(number, fail, size = 0) {
  const packed = -1 - number;
  return Result$Error(fail(packed % 16, Math.floor(packed / 16), size));
}

/**
 * @param {number} size one that the core has checked, so only memory can be lacking
 * @param {Fail} fail
 * @returns {Result<AtomicArray, unknown>}
 */
function newArray(size, fail) {
  const lacking = () => fail(OUT_OF_MEMORY, 0, 0);
  return create(size, 0, [lacking, lacking, lacking]);
}

/**
 * Gives a thread its page while there is an error to give if it cannot have one.
 * @template T
 * @param {Fail} fail
 * @param {() => Result<T, unknown>} work
 * @returns {Result<T, unknown>}
 */
function withPage(fail, work) {
  try {
    openPage();
    return work();
  } catch (error) {
    if (!(error instanceof NoMemory)) throw error;
    // If this fails too, the engine learns that it has advice to give.
    newArray(1, fail);
    return Result$Error(fail(OUT_OF_MEMORY, 0, 0));
  }
}

/**
 * @param {Measure} measure
 * @param {Fail} fail
 * @returns {Result<number, unknown>}
 */
export function sizeFor(measure, fail) {
  return withPage(fail, () => {
    const size = measure(page.adapter);
    return size < 0 ? failure(size, fail) : Result$Ok(size);
  });
}

/**
 * @param {AtomicArray} array
 * @param {Check} check
 * @param {Fail} fail
 * @returns {Result<AtomicArray, unknown>}
 */
export function view(array, check, fail) {
  return withPage(fail, () => {
    const { arena, base, size } = locate(array);
    const outcome = check(adapterOf(arena), base, size);
    return outcome < 0 ? failure(outcome, fail, size) : Result$Ok(array);
  });
}

/**
 * @param {Measure} measure
 * @param {Check} layOver
 * @param {Fail} fail
 * @returns {Result<AtomicArray, unknown>}
 */
export function make(measure, layOver, fail) {
  const size = sizeFor(measure, fail);
  if (!Result$isOk(size)) return /** @type {Result<any, unknown>} */ (size);
  const made = newArray(/** @type {number} */ (Result$Ok$0(size)), fail);
  if (!Result$isOk(made)) return made;
  return view(/** @type {AtomicArray} */ (Result$Ok$0(made)), layOver, fail);
}

/** @returns {bigint} */
export function randomSeed() {
  try {
    return crypto.getRandomValues(new BigUint64Array(1))[0];
  } catch {
    // An AudioWorklet has no `crypto`, and workerd refuses it while modules load.
    return BigInt(Math.floor(Math.random() * 2 ** 53));
  }
}

/**
 * @param {AtomicArray} structure
 * @returns {AtomicArray}
 */
export function array(structure) {
  locationOf(structure);
  return structure;
}

/**
 * @param {number} value
 * @returns {string}
 */
export function decimal(value) {
  return String(value);
}

/**
 * @template T
 * @param {T} value
 * @returns {T}
 */
export function identity(value) {
  return value;
}
