// wait and notify. `expected` is an `Int` or the bits of a `Word`.

import {
  WaitError$CannotBlock,
  WaitError$WaitOutOfBounds,
  WaitError$WaitUnavailable,
  WaitOutcome$NotEqual,
  WaitOutcome$TimedOut,
  WaitOutcome$Woken,
} from "gleam/atomic_array";
import { Result$Error, Result$Ok } from "gleam";
import { placeOf } from "./handle.mjs";
import { DONE, FAILED } from "./values.mjs";
import { hasCell } from "./words.mjs";

/** @import { WaitError$, WaitOutcome$ } from "gleam/atomic_array" */
/** @import { Result } from "gleam" */
/** @import { AtomicArray } from "./handle.mjs" */

const FOREVER = Number.MAX_VALUE;
/** The longest delay that a timer accepts. */
const LONGEST_TIMER = 2 ** 31 - 1;
/** The results of `Atomics.waitAsync`, in the order of the wait instruction's. */
const OUTCOME_NAMES = ["ok", "not-equal", "timed-out"];

/**
 * @param {number} code
 * @returns {WaitOutcome$}
 */
function outcome(code) {
  return [WaitOutcome$Woken, WaitOutcome$NotEqual, WaitOutcome$TimedOut][code]();
}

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
 * @returns {Result<WaitOutcome$, WaitError$>}
 */
export function wait(array, index, expected, milliseconds) {
  const { wasm, base, size, signed } = placeOf(array);
  const bits = checkedBits(array, index, expected, milliseconds);
  if (bits === undefined) return Result$Error(WaitError$WaitOutOfBounds());
  try {
    return Result$Ok(outcome(wasm.wait(base, size, signed, index, bits, milliseconds)));
  } catch (error) {
    if (error instanceof WebAssembly.RuntimeError) return Result$Error(WaitError$CannotBlock());
    throw error;
  }
}

/**
 * @param {AtomicArray} array
 * @param {number} index
 * @param {number | bigint} expected
 * @returns {Result<WaitOutcome$, WaitError$>}
 */
export function wait_forever(array, index, expected) {
  return wait(array, index, expected, FOREVER);
}

/**
 * @param {AtomicArray} array
 * @param {number} index
 * @param {number | bigint} expected
 * @param {number} milliseconds
 * @param {(outcome: WaitOutcome$) => unknown} callback
 * @returns {Result<undefined, WaitError$>}
 */
export function wait_async(array, index, expected, milliseconds, callback) {
  const { base, size, pool } = placeOf(array);
  const bits = checkedBits(array, index, expected, milliseconds);
  if (bits === undefined) return Result$Error(WaitError$WaitOutOfBounds());
  if (typeof callback !== "function") throw new TypeError("atomic_array: expected a function");
  if (typeof Atomics.waitAsync !== "function")
    return Result$Error(
      WaitError$WaitUnavailable("this runtime lacks Atomics.waitAsync; use wait in a worker"),
    );
  const cells = new BigInt64Array(pool.memory.buffer, base, size);
  // Engines add the timeout to a clock, so one of centuries counts as none.
  const timeout = milliseconds > 2 ** 42 ? Number.POSITIVE_INFINITY : milliseconds;
  const { value } = Atomics.waitAsync(cells, index, bits, timeout);
  // Node does not stay alive for a pending wait, but does for a timer. This one
  // also keeps the array from being collected.
  const keepAlive = setInterval(() => array, LONGEST_TIMER);
  Promise.resolve(value).then((name) => {
    clearInterval(keepAlive);
    callback(outcome(OUTCOME_NAMES.indexOf(name)));
  });
  return DONE;
}

/**
 * @param {AtomicArray} array
 * @param {number} index
 * @param {number | bigint} expected
 * @param {(outcome: WaitOutcome$) => unknown} callback
 * @returns {Result<undefined, WaitError$>}
 */
export function wait_forever_async(array, index, expected, callback) {
  return wait_async(array, index, expected, FOREVER, callback);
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
