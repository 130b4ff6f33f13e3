// wait and notify. `expected` is an `Int` or the bits of a `Word`.

import { Result$Error, Result$Ok } from "gleam";
import { placeOf } from "../memory/handle.mjs";
import { settle } from "../memory/settling.mjs";
import { NoMemory } from "../program.mjs";
import { cellIndex, DONE, FAILED } from "./values.mjs";

/** @import { Result } from "gleam" */
/** @import { AtomicArray } from "../memory/handle.mjs" */
/** @import { Place } from "../memory/place.mjs" */

/** The results of `Atomics.waitAsync`, in the order of the wait instruction's. */
const OUTCOME_NAMES = ["ok", "not-equal", "timed-out"];

/** @type {boolean | undefined} */
let mayBlock;

/**
 * Asks `Atomics.wait`, since Firefox lets wasm block a page that it would not.
 * @param {Place} place
 * @returns {boolean}
 */
function probeBlocking({ arena }) {
  // Firefox would let even `Atomics.wait` stall the sound.
  if ("AudioWorkletGlobalScope" in globalThis) return false;
  try {
    Atomics.wait(new Int32Array(arena.memory.buffer), 0, -1, 0);
    return true;
  } catch {
    return false;
  }
}

/** @type {Set<{ array: AtomicArray }>} the pending waits, whose arrays must not be collected */
const pending = new Set();
/** @type {MessageChannel | undefined} */
let lifeline;

/**
 * Node, Deno and Bun do not stay alive for a pending wait, but do for a port that
 * has a listener. A timer would serve, were it not for tests that fake them.
 * @param {AtomicArray} array
 * @returns {() => void} what to call when the wait is over
 */
function keepAlive(array) {
  const wait = { array };
  pending.add(wait);
  if (lifeline === undefined && globalThis.MessageChannel) {
    lifeline = new MessageChannel();
    lifeline.port1.onmessage = () => {};
  }
  return () => {
    pending.delete(wait);
    if (pending.size > 0) return;
    lifeline?.port1.close();
    lifeline = undefined;
  };
}

/**
 * The bits of `expected`, if every argument is valid.
 * @param {Place} place
 * @param {number} index
 * @param {number | bigint} expected
 * @param {number} milliseconds
 * @returns {bigint | undefined}
 */
function checkedBits({ wasm, base, size, signed }, index, expected, milliseconds) {
  if (!wasm.has_cell(base, size, signed, cellIndex(index))) return undefined;
  if (!Number.isInteger(milliseconds)) return undefined;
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
  const place = placeOf(array);
  const bits = checkedBits(place, index, expected, milliseconds);
  if (bits === undefined) return Result$Error(outOfBounds);
  mayBlock ??= probeBlocking(place);
  if (!mayBlock) return Result$Error(cannotBlock);
  const { wasm, base, size, signed } = place;
  return Result$Ok(outcomes[wasm.wait(base, size, signed, index, bits, milliseconds)]);
}

/**
 * @param {AtomicArray} array
 * @param {number} index
 * @param {number | bigint} expected
 * @param {number} milliseconds
 * @param {(outcome: unknown) => unknown} callback
 * @param {unknown[]} outcomes
 * @param {unknown} outOfBounds
 * @param {(reason: string) => unknown} unavailable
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
  const place = placeOf(array);
  const bits = checkedBits(place, index, expected, milliseconds);
  if (bits === undefined) return Result$Error(outOfBounds);
  if (typeof callback !== "function") throw new TypeError("atomic_array: expected a function");
  if (typeof Atomics.waitAsync !== "function")
    return Result$Error(unavailable("this runtime lacks Atomics.waitAsync; use wait in a worker"));
  try {
    // The engine knows a waiter by its address, which must not change.
    settle(place);
  } catch (error) {
    if (!(error instanceof NoMemory)) throw error;
    return Result$Error(unavailable("there is not enough memory; drop some shared arrays"));
  }
  const cells = new BigInt64Array(place.arena.memory.buffer, place.base, place.size);
  // Engines add the timeout to a clock, so one of centuries counts as none.
  const timeout = milliseconds > 2 ** 42 ? Number.POSITIVE_INFINITY : milliseconds;
  const { value } = Atomics.waitAsync(cells, index, bits, timeout);
  const finish = keepAlive(array);
  Promise.resolve(value).then((name) => {
    finish();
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
  if (!wasm.has_cell(base, size, signed, cellIndex(index))) return FAILED;
  return Number.isInteger(count)
    ? Result$Ok(wasm.notify(base, size, signed, index, count))
    : FAILED;
}
