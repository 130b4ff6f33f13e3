// The rate limiter's functions, which limiter.gleam calls. Each passes its arguments to the
// adapter's function of the same name. A key goes as its length and its first 16 bytes, and the
// adapter reads the rest of a longer key from the page to which `putKey` wrote it.

import {
  Decision$Allowed,
  Decision$Denied,
  Decision$Impossible,
  Report$Report,
  Verdict$Granted,
  Verdict$NoRoom,
  Verdict$OverLimit,
  Verdict$TooCostly,
} from "atomic_array/limiter";
import { isShared, locate } from "engine";
import { Result$Ok } from "gleam";
import { DONE, strict } from "../operations/values.mjs";
import { make, randomSeed, sizeFor, view } from "./constructors.mjs";
import { rateFailure } from "./errors.mjs";
import { takeAnswers, wall_clock } from "./host.mjs";
import { adapterOf, page } from "./instances.mjs";
import { putKey } from "./keys.mjs";

/** @import { Decision$, Report$, Verdict$ } from "atomic_array/limiter" */
/** @import { RateError$, StructureError$ } from "atomic_array/structure" */
/** @import { Result } from "gleam" */
/** @import { AtomicArray } from "../memory/handle.mjs" */
/** @import { Check, Measure } from "./constructors.mjs" */
/** @import { Key } from "./keys.mjs" */

/**
 * Reads the wall clock before a call, or returns NaN to let the adapter read it during the call.
 *
 * For a shared limiter the adapter reads the clock, because the core must read the header's times
 * first, or it could take another thread's later time for a step back of the clock. An array that
 * is not shared can move in memory, and a user's fake `Date.now` could make it move during the
 * call. For such an array the clock is read here, before the array is located.
 * @param {AtomicArray} limiter
 * @param {number} time in microseconds since 1970, or negative for the wall clock
 * @returns {number}
 */
const readClockEarly = (limiter, time) =>
  time >= 0 || isShared(limiter) ? Number.NaN : wall_clock() || 0;

/**
 * Returns a function that asks an adapter for the size of a limiter with these parameters.
 * @param {number} keys
 * @param {number} limit
 * @param {number} period in milliseconds
 * @param {number} burst
 * @returns {Measure}
 */
const measure = (keys, limit, period, burst) => (adapter) =>
  adapter.limiter_size_for(strict(keys), strict(limit), strict(period), strict(burst));

/**
 * Returns a function that has an adapter lay a limiter with these parameters over an array.
 * @param {number} keys
 * @param {number} limit
 * @param {number} period in milliseconds
 * @param {number} burst
 * @returns {Check}
 */
function layOver(keys, limit, period, burst) {
  const seed = BigInt(randomSeed());
  const rate = /** @type {const} */ ([strict(limit), strict(period), strict(burst)]);
  return (adapter, base, size) => adapter.limiter_lay_over(base, size, strict(keys), ...rate, seed);
}

/**
 * The number of cells that a limiter needs.
 * @param {number} keys
 * @param {number} limit
 * @param {number} period in milliseconds
 * @param {number} burst
 * @returns {Result<number, StructureError$>}
 */
export function limiter_size_for(keys, limit, period, burst) {
  return sizeFor(measure(keys, limit, period, burst));
}

/**
 * Makes a limiter in a new array.
 * @param {number} keys
 * @param {number} limit
 * @param {number} period in milliseconds
 * @param {number} burst
 * @returns {Result<AtomicArray, StructureError$>}
 */
export function limiter_new(keys, limit, period, burst) {
  return make(measure(keys, limit, period, burst), layOver(keys, limit, period, burst));
}

/**
 * Lays a limiter over an array of zeros, or checks the one that is there.
 * @param {AtomicArray} array
 * @param {number} keys
 * @param {number} limit
 * @param {number} period in milliseconds
 * @param {number} burst
 * @returns {Result<AtomicArray, StructureError$>}
 */
export function limiter_lay_over(array, keys, limit, period, burst) {
  return view(array, layOver(keys, limit, period, burst));
}

/**
 * Checks that an array holds a limiter.
 * @param {AtomicArray} array
 * @returns {Result<AtomicArray, StructureError$>}
 */
export function limiter_open(array) {
  return view(array, (adapter, base, size) => adapter.limiter_open(base, size));
}

/**
 * The number of keys, the limit, the period and the burst.
 * @param {AtomicArray} limiter
 * @param {number} bits the handle's own rate, or 0 if it follows the table's
 * @returns {number[]}
 */
export function limiter_parameters(limiter, bits) {
  const { arena, base, size } = locate(limiter);
  adapterOf(arena).limiter_parameters(base, size, strict(bits));
  return takeAnswers();
}

/**
 * Changes the table's rate. Each key keeps the tokens that it has spent.
 * @param {AtomicArray} limiter
 * @param {number} limit
 * @param {number} period in milliseconds
 * @param {number} burst
 * @param {number} time in microseconds since 1970, or negative for the wall clock
 * @returns {Result<undefined, RateError$>}
 */
export function limiter_set_rate(limiter, limit, period, burst, time) {
  const read = readClockEarly(limiter, time);
  const rate = /** @type {const} */ ([strict(limit), strict(period), strict(burst)]);
  const { arena, base, size } = locate(limiter);
  const outcome = adapterOf(arena).limiter_set_rate(base, size, ...rate, strict(time), read);
  return outcome < 0 ? rateFailure(outcome) : DONE;
}

/**
 * Packs a rate into the number that the other functions take as `bits`.
 * @param {AtomicArray} limiter
 * @param {number} limit
 * @param {number} period in milliseconds
 * @param {number} burst
 * @returns {Result<number, RateError$>}
 */
export function limiter_with_rate(limiter, limit, period, burst) {
  const { arena, base, size } = locate(limiter);
  const adapter = adapterOf(arena);
  const rate = /** @type {const} */ ([strict(limit), strict(period), strict(burst)]);
  const outcome = adapter.limiter_with_rate(base, size, ...rate);
  return outcome < 0 ? rateFailure(outcome) : Result$Ok(takeAnswers()[0]);
}

/**
 * Takes tokens from a key if it has them. The adapter answers with one number: the tokens that
 * remain if allowed, minus the wait if denied, and NaN if the cost is impossible.
 * @param {AtomicArray} limiter
 * @param {Key} key
 * @param {number} cost
 * @param {number} time in microseconds since 1970, or negative for the wall clock
 * @param {number} bits the handle's own rate, or 0 if it follows the table's
 * @param {boolean} takes false to only say what a take would answer
 * @returns {Decision$}
 */
export function limiter_decide(limiter, key, cost, time, bits, takes) {
  const read = readClockEarly(limiter, time);
  const length = putKey(key);
  const { 0: a, 1: b, 2: c, 3: d } = page.words;
  const { arena, base, size } = locate(limiter);
  const number = adapterOf(arena).limiter_decide(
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
  if (number >= 0) return Decision$Allowed(number);
  return number < 0 ? Decision$Denied(-number) : Decision$Impossible();
}

/**
 * Takes tokens from a key if it will have them within `maxWait`. Gleam's `attempt` is this function
 * with a `maxWait` of 0.
 * @param {AtomicArray} limiter
 * @param {Key} key
 * @param {number} cost
 * @param {number} time in microseconds since 1970, or negative for the wall clock
 * @param {number} bits the handle's own rate, or 0 if it follows the table's
 * @param {number} maxWait in microseconds
 * @param {boolean} takes false to only say what a call that does not wait would report
 * @returns {Report$}
 */
export function limiter_reserve(limiter, key, cost, time, bits, maxWait, takes) {
  const read = readClockEarly(limiter, time);
  const length = putKey(key);
  const { 0: a, 1: b, 2: c, 3: d } = page.words;
  const { arena, base, size } = locate(limiter);
  const verdict = adapterOf(arena).limiter_reserve(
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
    strict(maxWait),
    takes ? 1 : 0,
  );
  const [remaining, retryAfter, resetAfter] = takeAnswers();
  return Report$Report(verdictOf(verdict), remaining, retryAfter, resetAfter);
}

/**
 * Converts the number of the core's `Verdict` to Gleam's variant.
 * @param {number} number
 * @returns {Verdict$}
 */
function verdictOf(number) {
  switch (number) {
    case 0:
      return Verdict$Granted();
    case 1:
      return Verdict$OverLimit();
    case 2:
      return Verdict$NoRoom();
    default:
      return Verdict$TooCostly();
  }
}

/**
 * Gives tokens back to a key. A refund does not cancel a reservation.
 * @param {AtomicArray} limiter
 * @param {Key} key
 * @param {number} cost
 * @param {number} time in microseconds since 1970, or negative for the wall clock
 * @param {number} bits the handle's own rate, or 0 if it follows the table's
 * @returns {undefined}
 */
export function limiter_refund(limiter, key, cost, time, bits) {
  const read = readClockEarly(limiter, time);
  const length = putKey(key);
  const { 0: a, 1: b, 2: c, 3: d } = page.words;
  const { arena, base, size } = locate(limiter);
  adapterOf(arena).limiter_refund(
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

/**
 * Gives a key its whole burst back.
 * @param {AtomicArray} limiter
 * @param {Key} key
 * @returns {undefined}
 */
export function limiter_reset(limiter, key) {
  const length = putKey(key);
  const { 0: a, 1: b, 2: c, 3: d } = page.words;
  const { arena, base, size } = locate(limiter);
  adapterOf(arena).limiter_reset(base, size, length, a, b, c, d);
}

/**
 * Forgets every key and every time that the table has seen.
 * @param {AtomicArray} limiter
 * @returns {undefined}
 */
export function limiter_clear(limiter) {
  const { arena, base, size } = locate(limiter);
  adapterOf(arena).limiter_clear(base, size);
}

/**
 * Counts the keys that are short of their whole burst.
 * @param {AtomicArray} limiter
 * @param {number} time in microseconds since 1970, or negative for the wall clock
 * @returns {number}
 */
export function limiter_active_keys(limiter, time) {
  const read = readClockEarly(limiter, time);
  const { arena, base, size } = locate(limiter);
  return adapterOf(arena).limiter_active_keys(base, size, strict(time), read);
}
