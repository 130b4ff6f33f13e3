// wait and notify. `expected` is an `Int` or the bits of a `Word`.

import { Result$Error, Result$Ok } from "gleam";
import { placeOf } from "../memory/handle.mjs";
import { DONE, FAILED } from "./values.mjs";
import { hasCell } from "./words.mjs";

/** @import { Result } from "gleam" */
/** @import { AtomicArray } from "../memory/handle.mjs" */

/** The longest delay that a timer accepts. */
const LONGEST_TIMER = 2 ** 31 - 1;
/** The results of `Atomics.waitAsync`, in the order of the wait instruction's. */
const OUTCOME_NAMES = ["ok", "not-equal", "timed-out"];

/**
 * The bits of `expected`, if every argument is valid.
 * @param {AtomicArray} array
 * @param {number} index
 * @param {number | bigint} expected
 * @param {number} milliseconds
 * @returns {bigint | undefined}
 */
function checkedBits(array, index, expected, milliseconds) {
  const { wasm } = placeOf(array);
  if (!hasCell(array, index) || !Number.isInteger(milliseconds)) return undefined;
  if (typeof expected === "bigint") return expected;
  return Number.isInteger(expected) ? wasm.word_from_number(expected) : undefined;
}

/**
 * @param {AtomicArray} array
 * @param {number} index
 * @param {number | bigint} expected
 * @param {number} milliseconds
 * @param {unknown[]} outcomes
 * @param {unknown} outOfBounds
 * @param {unknown} cannotBlock
 * @returns {Result<unknown, unknown>}
 */
export function wait(array, index, expected, milliseconds, outcomes, outOfBounds, cannotBlock) {
  const { wasm, base, size, signed } = placeOf(array);
  const bits = checkedBits(array, index, expected, milliseconds);
  if (bits === undefined) return Result$Error(outOfBounds);
  try {
    return Result$Ok(outcomes[wasm.wait(base, size, signed, index, bits, milliseconds)]);
  } catch (error) {
    if (error instanceof WebAssembly.RuntimeError) return Result$Error(cannotBlock);
    throw error;
  }
}

/**
 * @param {AtomicArray} array
 * @param {number} index
 * @param {number | bigint} expected
 * @param {number} milliseconds
 * @param {(outcome: unknown) => unknown} callback
 * @param {unknown[]} outcomes
 * @param {unknown} outOfBounds
 * @param {(detail: any) => unknown} unavailable
 * @returns {Result<undefined, unknown>}
 */
export function wait_async(
  array,
  index,
  expected,
  milliseconds,
  callback,
  outcomes,
  outOfBounds,
  unavailable,
) {
  const { base, size, pool } = placeOf(array);
  const bits = checkedBits(array, index, expected, milliseconds);
  if (bits === undefined) return Result$Error(outOfBounds);
  if (typeof callback !== "function") throw new TypeError("atomic_array: expected a function");
  if (typeof Atomics.waitAsync !== "function")
    return Result$Error(unavailable("this runtime lacks Atomics.waitAsync; use wait in a worker"));
  const cells = new BigInt64Array(pool.memory.buffer, base, size);
  // Engines add the timeout to a clock, so one of centuries counts as none.
  const timeout = milliseconds > 2 ** 42 ? Number.POSITIVE_INFINITY : milliseconds;
  const { value } = Atomics.waitAsync(cells, index, bits, timeout);
  // Node does not stay alive for a pending wait, but does for a timer. This one
  // also keeps the array from being collected.
  const keepAlive = setInterval(() => array, LONGEST_TIMER);
  Promise.resolve(value).then((name) => {
    clearInterval(keepAlive);
    callback(outcomes[OUTCOME_NAMES.indexOf(name)]);
  });
  return DONE;
}

/**
 * @param {AtomicArray} array
 * @param {number} index
 * @param {number} count
 * @returns {Result<number, undefined>}
 */
export function notify(array, index, count) {
  const { wasm, base, size, signed } = placeOf(array);
  if (!hasCell(array, index) || !Number.isInteger(count)) return FAILED;
  return Result$Ok(wasm.notify(base, size, signed, index, count));
}
