// The rate limiter.

import { Pool, peek, placeOf } from "engine";
import { Result$Ok } from "gleam";
import { DONE, strict } from "../operations/values.mjs";
import { takeAnswers, wall_clock } from "./host.mjs";
import { page, wasmOf } from "./instances.mjs";
import { putKey } from "./keys.mjs";
import { failure, make, randomSeed, sizeFor, view } from "./constructors.mjs";

/** @import { Result } from "gleam" */
/** @import { AtomicArray } from "../memory/handle.mjs" */
/** @import { Key } from "./keys.mjs" */
/** @import { Check, Fail, Measure } from "./constructors.mjs" */

/**
 * The variants `Allowed`, `Denied` and `Impossible`.
 * @typedef {[(remaining: number) => unknown, (wait: number) => unknown, unknown]} Decisions
 */

/**
 * The `read` of limiter.rs. Where other threads may take too, the core must read its cells
 * before the clock. Anywhere else the clock is read first, since a fake one could move the array.
 * @param {AtomicArray} limiter
 * @param {number} time negative for the wall clock
 * @returns {number}
 */
const reading = (limiter, time) =>
  time >= 0 || peek(limiter).arena instanceof Pool ? Number.NaN : wall_clock() || 0;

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

/** @type {(limiter: AtomicArray, bits: number) => number[]} */
export function limiter_parameters(limiter, bits) {
  const { arena, base, size } = placeOf(limiter);
  wasmOf(arena).limiter_parameters(base, size, strict(bits));
  return takeAnswers();
}

/** @type {(limiter: AtomicArray, limit: number, period: number, burst: number, fail: Fail) => Result<undefined, unknown>} */
export function limiter_set_rate(limiter, limit, period, burst, fail) {
  const { arena, base, size } = placeOf(limiter);
  const wasm = wasmOf(arena);
  const outcome = wasm.limiter_set_rate(base, size, strict(limit), strict(period), strict(burst));
  return outcome < 0 ? failure(outcome, fail) : DONE;
}

/** @type {(limiter: AtomicArray, limit: number, period: number, burst: number, fail: Fail) => Result<number, unknown>} */
export function limiter_with_rate(limiter, limit, period, burst, fail) {
  const { arena, base, size } = placeOf(limiter);
  const wasm = wasmOf(arena);
  const bits = wasm.limiter_with_rate(base, size, strict(limit), strict(period), strict(burst));
  return bits < 0 ? failure(bits, fail) : Result$Ok(bits);
}

/** @type {(limiter: AtomicArray, key: Key, cost: number, time: number, bits: number, takes: boolean, decisions: Decisions) => unknown} */
export function limiter_decide(limiter, key, cost, time, bits, takes, decisions) {
  const read = reading(limiter, time);
  const length = putKey(key);
  const { 0: a, 1: b, 2: c, 3: d } = page.words;
  const { arena, base, size } = placeOf(limiter);
  const number = wasmOf(arena).limiter_decide(
    base,
    size,
    length,
    a,
    b,
    c,
    d,
    strict(cost),
    strict(time),
    read,
    strict(bits),
    takes ? 1 : 0,
  );
  if (number >= 0) return decisions[0](number);
  return number < 0 ? decisions[1](-number) : decisions[2];
}

/** @type {<T>(limiter: AtomicArray, key: Key, cost: number, time: number, bits: number, patience: number, report: (...numbers: number[]) => T) => T} */
export function limiter_reserve(limiter, key, cost, time, bits, patience, report) {
  const read = reading(limiter, time);
  const length = putKey(key);
  const { 0: a, 1: b, 2: c, 3: d } = page.words;
  const { arena, base, size } = placeOf(limiter);
  const verdict = wasmOf(arena).limiter_reserve(
    base,
    size,
    length,
    a,
    b,
    c,
    d,
    strict(cost),
    strict(time),
    read,
    strict(bits),
    strict(patience),
  );
  return report(verdict, ...takeAnswers());
}

/** @type {(limiter: AtomicArray, key: Key, cost: number, time: number, bits: number) => undefined} */
export function limiter_refund(limiter, key, cost, time, bits) {
  const read = reading(limiter, time);
  const length = putKey(key);
  const { 0: a, 1: b, 2: c, 3: d } = page.words;
  const { arena, base, size } = placeOf(limiter);
  wasmOf(arena).limiter_refund(
    base,
    size,
    length,
    a,
    b,
    c,
    d,
    strict(cost),
    strict(time),
    read,
    strict(bits),
  );
}

/** @type {(limiter: AtomicArray, key: Key) => undefined} */
export function limiter_reset(limiter, key) {
  const length = putKey(key);
  const { 0: a, 1: b, 2: c, 3: d } = page.words;
  const { arena, base, size } = placeOf(limiter);
  wasmOf(arena).limiter_reset(base, size, length, a, b, c, d);
}

/** @type {(limiter: AtomicArray) => undefined} */
export function limiter_clear(limiter) {
  const { arena, base, size } = placeOf(limiter);
  wasmOf(arena).limiter_clear(base, size);
}

/** @type {(limiter: AtomicArray, time: number) => number} */
export function limiter_active_keys(limiter, time) {
  const read = reading(limiter, time);
  const { arena, base, size } = placeOf(limiter);
  return wasmOf(arena).limiter_active_keys(base, size, strict(time), read);
}
