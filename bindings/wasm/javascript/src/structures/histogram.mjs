// The histogram.

import { Bucket$Bucket } from "atomic_array/histogram";
import { locate, locateBoth } from "engine";
import { Result$isOk, Result$Ok, Result$Ok$0 } from "gleam";
import { DONE, FAILED, numberResult, strict } from "../operations/values.mjs";
import { make, sizeFor, view } from "./constructors.mjs";
import { structureFailure } from "./errors.mjs";
import { supply, takeAnswers } from "./host.mjs";
import { adapterOf } from "./instances.mjs";
import { every, itemsOf, listOf } from "./lists.mjs";

/** @import { Bucket$ } from "atomic_array/histogram" */
/** @import { StructureError$ } from "atomic_array/structure" */
/** @import { List, Result } from "gleam" */
/** @import { AtomicArray } from "../memory/handle.mjs" */
/** @import { Check, Measure } from "./constructors.mjs" */

/**
 * How to compute the size of a histogram with these digits.
 * @param {number} digits
 * @returns {Measure}
 */
const measure = (digits) => (adapter) => adapter.histogram_size_for(strict(digits));

/**
 * How to lay a histogram with these digits over an array.
 * @param {number} digits
 * @returns {Check}
 */
const layOver = (digits) => (adapter, base, size) =>
  adapter.histogram_lay_over(base, size, strict(digits));

/**
 * The size of the array that a histogram needs.
 * @param {number} digits
 * @returns {Result<number, StructureError$>}
 */
export function histogram_size_for(digits) {
  return sizeFor(measure(digits));
}

/**
 * Makes an empty histogram in memory.
 * @param {number} digits
 * @returns {Result<AtomicArray, StructureError$>}
 */
export function histogram_new(digits) {
  return make(measure(digits), layOver(digits));
}

/**
 * Lays a histogram over an array of zeros, or checks the histogram that is there.
 * @param {AtomicArray} array
 * @param {number} digits
 * @returns {Result<AtomicArray, StructureError$>}
 */
export function histogram_lay_over(array, digits) {
  return view(array, layOver(digits));
}

/**
 * Checks that an array holds a histogram.
 * @param {AtomicArray} array
 * @returns {Result<AtomicArray, StructureError$>}
 */
export function histogram_open(array) {
  return view(array, (adapter, base, size) => adapter.histogram_open(base, size));
}

/**
 * Counts a value.
 * @param {AtomicArray} histogram
 * @param {number} value
 * @returns {Result<undefined, undefined>}
 */
export function histogram_record(histogram, value) {
  const { arena, base, size } = locate(histogram);
  return adapterOf(arena).histogram_record(base, size, strict(value)) ? DONE : FAILED;
}

/**
 * Counts a value several times.
 * @param {AtomicArray} histogram
 * @param {number} value
 * @param {number} times
 * @returns {Result<undefined, undefined>}
 */
export function histogram_record_times(histogram, value, times) {
  const { arena, base, size } = locate(histogram);
  const adapter = adapterOf(arena);
  return adapter.histogram_record_times(base, size, strict(value), strict(times)) ? DONE : FAILED;
}

/**
 * Counts each value, or none if any is out of range.
 * @param {AtomicArray} histogram
 * @param {List<number>} list
 * @returns {Result<undefined, undefined>}
 */
export function histogram_record_all(histogram, list) {
  const adapter = adapterOf(locate(histogram).arena);
  if (!every(list, (value) => adapter.histogram_accepts(strict(value)))) return FAILED;
  every(list, (value) => histogram_record(histogram, value));
  return DONE;
}

/**
 * Forgets every value.
 * @param {AtomicArray} histogram
 * @returns {undefined}
 */
export function histogram_clear(histogram) {
  const { arena, base, size } = locate(histogram);
  adapterOf(arena).histogram_clear(base, size);
}

/**
 * Reads one figure of a histogram. NaN means that an empty histogram has no such figure.
 * @param {AtomicArray} histogram
 * @param {"digits" | "count" | "minimum" | "maximum" | "mean"} figure
 * @returns {number}
 */
function read(histogram, figure) {
  const { arena, base, size } = locate(histogram);
  return adapterOf(arena)[`histogram_${figure}`](base, size);
}

/**
 * The significant digits that a histogram keeps.
 * @param {AtomicArray} histogram
 * @returns {number}
 */
export const histogram_digits = (histogram) => read(histogram, "digits");

/**
 * How many values were recorded.
 * @param {AtomicArray} histogram
 * @returns {number}
 */
export const histogram_count = (histogram) => read(histogram, "count");

/**
 * The bottom of the first bucket in use.
 * @param {AtomicArray} histogram
 * @returns {Result<number, undefined>}
 */
export const histogram_minimum = (histogram) => numberResult(read(histogram, "minimum"));

/**
 * The top of the last bucket in use.
 * @param {AtomicArray} histogram
 * @returns {Result<number, undefined>}
 */
export const histogram_maximum = (histogram) => numberResult(read(histogram, "maximum"));

/**
 * The mean of the values.
 * @param {AtomicArray} histogram
 * @returns {Result<number, undefined>}
 */
export const histogram_mean = (histogram) => numberResult(read(histogram, "mean"));

/**
 * The value that `percent` of the recorded values do not exceed.
 * @param {AtomicArray} histogram
 * @param {number} percent
 * @returns {Result<number, undefined>}
 */
export function histogram_percentile(histogram, percent) {
  const { arena, base, size } = locate(histogram);
  return numberResult(adapterOf(arena).histogram_percentile(base, size, strict(percent)));
}

/**
 * Several percentiles, in the order asked for. The core finds them in one pass over the buckets, so
 * it is given the percents in rising order.
 * @param {AtomicArray} histogram
 * @param {List<number>} list
 * @returns {Result<List<number>, undefined>}
 */
export function histogram_percentiles(histogram, list) {
  const percents = itemsOf(list, strict);
  const rising = Float64Array.from(percents).sort();
  const { arena, base, size } = locate(histogram);
  supply(rising.values());
  if (!adapterOf(arena).histogram_percentiles(base, size, rising.length)) return FAILED;
  const answers = takeAnswers();
  if (answers.some(Number.isNaN)) return FAILED;
  const found = new Map(answers.map((answer, index) => [rising[index], answer]));
  return Result$Ok(listOf(percents.length, (index) => Number(found.get(percents[index]))));
}

/**
 * The buckets in use, from the lowest up.
 * @param {AtomicArray} histogram
 * @returns {List<Bucket$>}
 */
export function histogram_buckets(histogram) {
  const { arena, base, size } = locate(histogram);
  adapterOf(arena).histogram_buckets(base, size);
  // Each bucket is three answers: its lowest value, its highest value and its count.
  const all = takeAnswers();
  return listOf(all.length / 3, (at) =>
    Bucket$Bucket(all[3 * at], all[3 * at + 1], all[3 * at + 2]),
  );
}

/**
 * Adds the counts of `source` to `target`. If the two are in different arenas, the counts travel
 * through the key page.
 * @param {AtomicArray} target
 * @param {AtomicArray} source
 * @param {number} drain 1 to leave zeros in `source`, or 0 to leave its counts
 * @returns {number} 0, or a negative number for an error
 */
function mergeInto(target, source, drain) {
  const [to, from] = locateBoth(target, source);
  const [toAdapter, fromAdapter] = [adapterOf(to.arena), adapterOf(from.arena)];
  if (toAdapter === fromAdapter)
    return toAdapter.histogram_absorb(to.base, to.size, from.base, from.size, drain);
  const digits = fromAdapter.histogram_digits(from.base, from.size);
  const outcome = toAdapter.histogram_check_merge(to.base, to.size, digits);
  for (let start = 0, count = 1; outcome === 0 && count > 0; start += count) {
    count = fromAdapter.histogram_send(from.base, from.size, start, drain);
    toAdapter.histogram_receive(to.base, to.size, start, count);
  }
  return outcome;
}

/**
 * Adds the counts of `source`, which must have the same digits.
 * @param {AtomicArray} histogram
 * @param {AtomicArray} source
 * @returns {Result<undefined, StructureError$>}
 */
export function histogram_merge(histogram, source) {
  const outcome = mergeInto(histogram, source, 0);
  return outcome < 0 ? structureFailure(outcome) : DONE;
}

/**
 * Moves the counts into a new histogram in memory.
 * @param {AtomicArray} histogram
 * @returns {Result<AtomicArray, StructureError$>}
 */
export function histogram_drain(histogram) {
  const made = histogram_new(histogram_digits(histogram));
  if (!Result$isOk(made)) return made;
  const outcome = mergeInto(/** @type {AtomicArray} */ (Result$Ok$0(made)), histogram, 1);
  return outcome < 0 ? structureFailure(outcome) : made;
}
