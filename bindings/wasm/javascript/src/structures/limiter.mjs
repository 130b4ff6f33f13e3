// The rate limiter.

import { placeOf } from "engine";
import { strict } from "../operations/values.mjs";
import { page, wasmOf } from "./instances.mjs";
import { putKey } from "./keys.mjs";
import { make, sizeFor, view } from "./making.mjs";

/** @import { Result } from "gleam" */
/** @import { AtomicArray } from "../memory/handle.mjs" */
/** @import { Key } from "./keys.mjs" */
/** @import { Check, Fail, Measure } from "./making.mjs" */

/**
 * The variants `Allowed`, `Denied` and `Impossible`.
 * @typedef {[(remaining: number) => unknown, (wait: number) => unknown, unknown]} Decisions
 */

/**
 * The wall clock, in microseconds. It moves by whole milliseconds, but
 * `performance.now` stops while the machine sleeps, and an AudioWorklet has none.
 * @returns {number}
 */
const wallClock = () => strict(Date.now()) * 1000;

/** @returns {bigint} */
function randomSeed() {
  try {
    return crypto.getRandomValues(new BigUint64Array(1))[0];
  } catch {
    // An AudioWorklet has no `crypto`, and workerd refuses it while modules load.
    return BigInt(Math.floor(Math.random() * 2 ** 53));
  }
}

/** @type {(keys: number, limit: number, period: number, burst: number) => Measure} */
const measure = (keys, limit, period, burst) => (wasm) =>
  wasm.limiter_size_for(strict(keys), strict(limit), strict(period), strict(burst));

/** @type {(keys: number, limit: number, period: number, burst: number) => Check} */
function layOver(keys, limit, period, burst) {
  const seed = BigInt(randomSeed());
  const rate = /** @type {const} */ ([strict(limit), strict(period), strict(burst)]);
  return (wasm, base, size) => wasm.limiter_lay_over(base, size, strict(keys), ...rate, seed);
}

/** @type {(keys: number, limit: number, period: number, burst: number, fail: Fail) => Result<number, unknown>} */
export function limiter_size_for(keys, limit, period, burst, fail) {
  return sizeFor(measure(keys, limit, period, burst), fail);
}

/** @type {(keys: number, limit: number, period: number, burst: number, fail: Fail) => Result<AtomicArray, unknown>} */
export function limiter_new(keys, limit, period, burst, fail) {
  return make(measure(keys, limit, period, burst), layOver(keys, limit, period, burst), fail);
}

/** @type {(array: AtomicArray, keys: number, limit: number, period: number, burst: number, fail: Fail) => Result<AtomicArray, unknown>} */
export function limiter_lay_over(array, keys, limit, period, burst, fail) {
  return view(array, layOver(keys, limit, period, burst), fail);
}

/** @type {(array: AtomicArray, fail: Fail) => Result<AtomicArray, unknown>} */
export function limiter_open(array, fail) {
  return view(array, (wasm, base, size) => wasm.limiter_open(base, size), fail);
}

/**
 * @param {number} number as limiter.rs writes a decision
 * @param {Decisions} decisions
 * @returns {unknown}
 */
const decision = (number, decisions) => {
  if (number >= 0) return decisions[0](number);
  return number < 0 ? decisions[1](-number) : decisions[2];
};

/** @type {(limiter: AtomicArray, key: Key, cost: number, decisions: Decisions) => unknown} */
export function limiter_take(limiter, key, cost, decisions) {
  const now = wallClock();
  const length = putKey(key);
  const { 0: a, 1: b, 2: c, 3: d } = page.words;
  const { arena, base, size } = placeOf(limiter);
  const number = wasmOf(arena).limiter_take(base, size, length, a, b, c, d, strict(cost), now);
  if (number !== Number.POSITIVE_INFINITY) return decision(number, decisions);
  return limiter_take_at(limiter, key, cost, wallClock(), decisions);
}

/** @type {(limiter: AtomicArray, key: Key, cost: number, now: number, decisions: Decisions) => unknown} */
export function limiter_take_at(limiter, key, cost, now, decisions) {
  const length = putKey(key);
  const { 0: a, 1: b, 2: c, 3: d } = page.words;
  const { arena, base, size } = placeOf(limiter);
  const wasm = wasmOf(arena);
  const number = wasm.limiter_take_at(base, size, length, a, b, c, d, strict(cost), strict(now));
  return decision(number, decisions);
}

/** @type {(limiter: AtomicArray, key: Key, cost: number, decisions: Decisions) => unknown} */
export function limiter_peek(limiter, key, cost, decisions) {
  return limiter_peek_at(limiter, key, cost, wallClock(), decisions);
}

/** @type {(limiter: AtomicArray, key: Key, cost: number, now: number, decisions: Decisions) => unknown} */
export function limiter_peek_at(limiter, key, cost, now, decisions) {
  const length = putKey(key);
  const { 0: a, 1: b, 2: c, 3: d } = page.words;
  const { arena, base, size } = placeOf(limiter);
  const wasm = wasmOf(arena);
  const number = wasm.limiter_peek_at(base, size, length, a, b, c, d, strict(cost), strict(now));
  return decision(number, decisions);
}

/** @type {(limiter: AtomicArray, key: Key) => undefined} */
export function limiter_reset(limiter, key) {
  const length = putKey(key);
  const { 0: a, 1: b, 2: c, 3: d } = page.words;
  const { arena, base, size } = placeOf(limiter);
  wasmOf(arena).limiter_reset(base, size, length, a, b, c, d);
}

/** @type {(limiter: AtomicArray) => number} */
export function limiter_active_keys(limiter) {
  return limiter_active_keys_at(limiter, wallClock());
}

/** @type {(limiter: AtomicArray, now: number) => number} */
export function limiter_active_keys_at(limiter, now) {
  const { arena, base, size } = placeOf(limiter);
  return wasmOf(arena).limiter_active_keys_at(base, size, strict(now));
}
