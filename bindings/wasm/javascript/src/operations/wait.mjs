// Waiting for a cell, and waking its waiters. In every function here, `expected` is either an
// `Int`, which is a number, or the exact bits of a `Word`, which are a BigInt.

import {
  WaitError$CannotBlock,
  WaitError$WaitOutOfBounds,
  WaitError$WaitUnavailable,
  WaitOutcome$NotEqual,
  WaitOutcome$TimedOut,
  WaitOutcome$Woken,
} from "atomic_array";
import { Result$Error, Result$Ok } from "gleam";
import { WasmArena } from "../memory/arena.mjs";
import { locate } from "../memory/handle.mjs";
import { pin } from "../memory/pinning.mjs";
import { NoMemory } from "../program.mjs";
import { cellIndex, DONE, FAILED } from "./values.mjs";

/** @import { WaitError$, WaitOutcome$ } from "atomic_array" */
/** @import { Result } from "gleam" */
/** @import { Waiting } from "../memory/arena.mjs" */
/** @import { AtomicArray } from "../memory/handle.mjs" */
/** @import { ArrayLocation } from "../memory/location.mjs" */

// The outcomes of a wait, numbered as wasm's wait instruction numbers them.
export const WOKEN = 0;
export const NOT_EQUAL = 1;
export const TIMED_OUT = 2;

/** The names that `Atomics.waitAsync` gives those outcomes, in the same order. */
const OUTCOME_NAMES = ["ok", "not-equal", "timed-out"];

/** Engines add a timeout to their clock, which could overflow. This is about 139 years. */
const MAX_TIMEOUT_MILLISECONDS = 2 ** 42;

/** @type {boolean | undefined} whether this thread may block, once a wait has needed to know */
let mayBlock;

/**
 * Finds out whether this thread may block. The question goes to `Atomics.wait`, because Firefox
 * lets wasm's wait instruction block a page's main thread, where `Atomics.wait` throws.
 * @param {WasmArena} arena
 * @returns {boolean}
 */
function probeBlocking({ memory }) {
  // In an AudioWorklet, Firefox would let even `Atomics.wait` stall the sound.
  if ("AudioWorkletGlobalScope" in globalThis) return false;
  try {
    Atomics.wait(new Int32Array(memory.buffer), 0, -1, 0);
    return true;
  } catch {
    return false;
  }
}

/** @type {Set<object>} the pending waits, each of which keeps its pool from being collected */
const pending = new Set();
/** @type {MessageChannel | undefined} open while any wait is pending */
let keepAliveChannel;

/**
 * Keeps the program running until a wait is over. Node, Deno and Bun do not stay alive for
 * `Atomics.waitAsync`, but they do for a message port that has a listener. A timer would have the
 * same effect, but test runners replace timers with fakes.
 * @param {ArrayLocation} location
 * @returns {() => void} the function to call when the wait is over
 */
function keepAlive(location) {
  const wait = { location };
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

/** @type {Waiting} */
const WASM_WAITING = {
  block: ({ adapter, base, size, signed }, index, bits, milliseconds) =>
    adapter.wait(base, size, signed, index, bits, milliseconds),

  enqueue(location, index, bits, milliseconds, finish) {
    if (typeof Atomics.waitAsync !== "function")
      return "this runtime lacks Atomics.waitAsync; use wait in a worker";
    let pool;
    try {
      // The host knows a waiter by the cell's address, so the array must stop moving.
      pool = pin(location);
    } catch (error) {
      if (!(error instanceof NoMemory)) throw error;
      return "there is not enough memory; drop some shared arrays";
    }
    const cells = new BigInt64Array(pool.memory.buffer, location.base, location.size);
    const timeout = milliseconds > MAX_TIMEOUT_MILLISECONDS ? Infinity : milliseconds;
    const { value } = Atomics.waitAsync(cells, index, bits, timeout);
    const release = keepAlive(location);
    Promise.resolve(value).then((name) => {
      release();
      finish(OUTCOME_NAMES.indexOf(name));
    });
    return undefined;
  },
};

/**
 * The variant for an outcome's number.
 * @param {number} outcome
 * @returns {WaitOutcome$}
 */
function variantOf(outcome) {
  if (outcome === WOKEN) return WaitOutcome$Woken();
  return outcome === NOT_EQUAL ? WaitOutcome$NotEqual() : WaitOutcome$TimedOut();
}

/**
 * The bits of `expected`, or nothing if any argument of the wait is invalid.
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
 * Blocks this thread until a notify or the timeout, if the cell holds `expected`.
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
  const { arena } = location;
  if (arena instanceof WasmArena) {
    mayBlock ??= probeBlocking(arena);
    if (!mayBlock) return Result$Error(WaitError$CannotBlock());
  }
  const outcome = (arena.waiting ?? WASM_WAITING).block(location, index, bits, milliseconds);
  if (typeof outcome === "string") return Result$Error(WaitError$WaitUnavailable(outcome));
  return Result$Ok(variantOf(outcome));
}

/**
 * Joins the cell's waiters and returns at once. The callback gets the outcome later.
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
  const waiting = location.arena.waiting ?? WASM_WAITING;
  const reason = waiting.enqueue(location, index, bits, milliseconds, (outcome) => {
    // The callback never runs before this function has returned, even if the outcome is known.
    Promise.resolve().then(() => callback(variantOf(outcome)));
  });
  return reason === undefined ? DONE : Result$Error(WaitError$WaitUnavailable(reason));
}

/**
 * Wakes up to `count` of the cell's waiters, and gives how many it woke.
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
