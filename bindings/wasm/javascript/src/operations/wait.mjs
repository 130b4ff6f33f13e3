// wait and notify. `expected` is an `Int` or the bits of a `Word`.

import {
  WaitError$CannotBlock,
  WaitError$WaitOutOfBounds,
  WaitError$WaitUnavailable,
  WaitOutcome$NotEqual,
  WaitOutcome$TimedOut,
  WaitOutcome$Woken,
} from "atomic_array";
import { Result$Error, Result$Ok } from "gleam";
import { locate } from "../memory/handle.mjs";
import { pin } from "../memory/pinning.mjs";
import { NoMemory } from "../program.mjs";
import { cellIndex, DONE, FAILED } from "./values.mjs";

/** @import { WaitError$, WaitOutcome$ } from "atomic_array" */
/** @import { Result } from "gleam" */
/** @import { AtomicArray } from "../memory/handle.mjs" */
/** @import { ArrayLocation } from "../memory/location.mjs" */

/** The results of `Atomics.waitAsync`, in the order of the wait instruction's. */
const OUTCOME_NAMES = ["ok", "not-equal", "timed-out"];

/**
 * The variant for a result of wasm's wait instruction.
 * @param {number} code
 * @returns {WaitOutcome$}
 */
function outcomeOf(code) {
  if (code === 0) return WaitOutcome$Woken();
  return code === 1 ? WaitOutcome$NotEqual() : WaitOutcome$TimedOut();
}

/**
 * The error for a wait that cannot begin now.
 * @param {string} reason
 * @returns {Result<any, WaitError$>}
 */
const unavailable = (reason) => Result$Error(WaitError$WaitUnavailable(reason));

/** @type {boolean | undefined} */
let mayBlock;

/**
 * Asks `Atomics.wait`, since Firefox lets wasm block a page that it would not.
 * @param {ArrayLocation} location
 * @returns {boolean}
 */
function mayThreadBlock({ arena }) {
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
let keepAliveChannel;

/**
 * Node, Deno and Bun do not stay alive for a pending wait, but do for a port that
 * has a listener. A timer would serve, were it not for tests that fake them.
 * @param {AtomicArray} array
 * @returns {() => void} what to call when the wait is over
 */
function keepAlive(array) {
  const wait = { array };
  pending.add(wait);
  if (keepAliveChannel === undefined && globalThis.MessageChannel) {
    keepAliveChannel = new MessageChannel();
    keepAliveChannel.port1.onmessage = () => {};
  }
  return () => {
    pending.delete(wait);
    if (pending.size > 0) return;
    keepAliveChannel?.port1.close();
    keepAliveChannel = undefined;
  };
}

/**
 * The bits of `expected`, if every argument is valid.
 * @param {ArrayLocation} location
 * @param {number} index
 * @param {number | bigint} expected
 * @param {number} milliseconds
 * @returns {bigint | undefined}
 */
function expectedBits({ adapter, base, size, signed }, index, expected, milliseconds) {
  if (!adapter.has_cell(base, size, signed, cellIndex(index))) return undefined;
  if (!Number.isInteger(milliseconds)) return undefined;
  if (typeof expected === "bigint") return expected;
  return Number.isInteger(expected) ? adapter.word_from_number(expected) : undefined;
}

/**
 * @param {AtomicArray} array
 * @param {number} index
 * @param {number | bigint} expected
 * @param {number} milliseconds
 * @returns {Result<WaitOutcome$, WaitError$>}
 */
export function wait(array, index, expected, milliseconds) {
  const location = locate(array);
  const bits = expectedBits(location, index, expected, milliseconds);
  if (bits === undefined) return Result$Error(WaitError$WaitOutOfBounds());
  mayBlock ??= mayThreadBlock(location);
  if (!mayBlock) return Result$Error(WaitError$CannotBlock());
  const { adapter, base, size, signed } = location;
  return Result$Ok(outcomeOf(adapter.wait(base, size, signed, index, bits, milliseconds)));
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
  const location = locate(array);
  const bits = expectedBits(location, index, expected, milliseconds);
  if (bits === undefined) return Result$Error(WaitError$WaitOutOfBounds());
  if (typeof callback !== "function") throw new TypeError("atomic_array: expected a function");
  if (typeof Atomics.waitAsync !== "function")
    return unavailable("this runtime lacks Atomics.waitAsync; use wait in a worker");
  try {
    // The engine knows a waiter by its address, which must not change.
    pin(location);
  } catch (error) {
    if (!(error instanceof NoMemory)) throw error;
    return unavailable("there is not enough memory; drop some shared arrays");
  }
  const cells = new BigInt64Array(location.arena.memory.buffer, location.base, location.size);
  // Engines add the timeout to a clock, so one of centuries counts as none.
  const timeout = milliseconds > 2 ** 42 ? Number.POSITIVE_INFINITY : milliseconds;
  const { value } = Atomics.waitAsync(cells, index, bits, timeout);
  const finish = keepAlive(array);
  Promise.resolve(value).then((name) => {
    finish();
    callback(outcomeOf(OUTCOME_NAMES.indexOf(name)));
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
  const { adapter, base, size, signed } = locate(array);
  if (!adapter.has_cell(base, size, signed, cellIndex(index))) return FAILED;
  return Number.isInteger(count)
    ? Result$Ok(adapter.notify(base, size, signed, index, count))
    : FAILED;
}
