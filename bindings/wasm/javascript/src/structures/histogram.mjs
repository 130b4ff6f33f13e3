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

/** @type {(digits: number) => Measure} */
const measure = (digits) => (adapter) => adapter.histogram_size_for(strict(digits));

/** @type {(digits: number) => Check} */
const layOver = (digits) => (adapter, base, size) =>
  adapter.histogram_lay_over(base, size, strict(digits));

/** @type {(digits: number) => Result<number, StructureError$>} */
export function histogram_size_for(digits) {
  return sizeFor(measure(digits));
}

/** @type {(digits: number) => Result<AtomicArray, StructureError$>} */
export function histogram_new(digits) {
  return make(measure(digits), layOver(digits));
}

/** @type {(array: AtomicArray, digits: number) => Result<AtomicArray, StructureError$>} */
export function histogram_lay_over(array, digits) {
  return view(array, layOver(digits));
}

/** @type {(array: AtomicArray) => Result<AtomicArray, StructureError$>} */
export function histogram_open(array) {
  return view(array, (adapter, base, size) => adapter.histogram_open(base, size));
}

/** @type {(histogram: AtomicArray, value: number) => Result<undefined, undefined>} */
export function histogram_record(histogram, value) {
  const { arena, base, size } = locate(histogram);
  return adapterOf(arena).histogram_record(base, size, strict(value)) ? DONE : FAILED;
}

/** @type {(histogram: AtomicArray, value: number, times: number) => Result<undefined, undefined>} */
export function histogram_record_times(histogram, value, times) {
  const { arena, base, size } = locate(histogram);
  const adapter = adapterOf(arena);
  return adapter.histogram_record_times(base, size, strict(value), strict(times)) ? DONE : FAILED;
}

/** @type {(histogram: AtomicArray, list: List<number>) => Result<undefined, undefined>} */
export function histogram_record_all(histogram, list) {
  const adapter = adapterOf(locate(histogram).arena);
  if (!every(list, (value) => adapter.histogram_accepts(strict(value)))) return FAILED;
  every(list, (value) => histogram_record(histogram, value));
  return DONE;
}

/** @type {(histogram: AtomicArray) => undefined} */
export function histogram_clear(histogram) {
  const { arena, base, size } = locate(histogram);
  adapterOf(arena).histogram_clear(base, size);
}

/**
 * @param {AtomicArray} histogram
 * @param {"digits" | "count" | "minimum" | "maximum" | "mean"} figure
 * @returns {number}
 */
function read(histogram, figure) {
  const { arena, base, size } = locate(histogram);
  return adapterOf(arena)[`histogram_${figure}`](base, size);
}

/** @type {(histogram: AtomicArray) => number} */
export const histogram_digits = (histogram) => read(histogram, "digits");

/** @type {(histogram: AtomicArray) => number} */
export const histogram_count = (histogram) => read(histogram, "count");

/** @type {(histogram: AtomicArray) => Result<number, undefined>} */
export const histogram_minimum = (histogram) => numberResult(read(histogram, "minimum"));

/** @type {(histogram: AtomicArray) => Result<number, undefined>} */
export const histogram_maximum = (histogram) => numberResult(read(histogram, "maximum"));

/** @type {(histogram: AtomicArray) => Result<number, undefined>} */
export const histogram_mean = (histogram) => numberResult(read(histogram, "mean"));

/** @type {(histogram: AtomicArray, percent: number) => Result<number, undefined>} */
export function histogram_percentile(histogram, percent) {
  const { arena, base, size } = locate(histogram);
  return numberResult(adapterOf(arena).histogram_percentile(base, size, strict(percent)));
}

/** @type {(histogram: AtomicArray, list: List<number>) => Result<List<number>, undefined>} */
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

/** @type {(histogram: AtomicArray) => List<Bucket$>} */
export function histogram_buckets(histogram) {
  const { arena, base, size } = locate(histogram);
  adapterOf(arena).histogram_buckets(base, size);
  const all = takeAnswers();
  return listOf(all.length / 3, (at) =>
    Bucket$Bucket(all[3 * at], all[3 * at + 1], all[3 * at + 2]),
  );
}

/**
 * Adds the counts of `source` to `target`.
 * @param {AtomicArray} target
 * @param {AtomicArray} source
 * @param {number} drain 1 to take them from `source`
 * @returns {number} 0 or an error
 */
function mergeInto(target, source, drain) {
  const [to, from] = locateBoth(target, source);
  const [here, there] = [adapterOf(to.arena), adapterOf(from.arena)];
  if (here === there) return here.histogram_absorb(to.base, to.size, from.base, from.size, drain);
  const digits = there.histogram_digits(from.base, from.size);
  const outcome = here.histogram_check_merge(to.base, to.size, digits);
  for (let start = 0, count = 1; outcome === 0 && count > 0; start += count) {
    count = there.histogram_send(from.base, from.size, start, drain);
    here.histogram_receive(to.base, to.size, start, count);
  }
  return outcome;
}

/** @type {(histogram: AtomicArray, source: AtomicArray) => Result<undefined, StructureError$>} */
export function histogram_merge(histogram, source) {
  const outcome = mergeInto(histogram, source, 0);
  return outcome < 0 ? structureFailure(outcome) : DONE;
}

/** @type {(histogram: AtomicArray) => Result<AtomicArray, StructureError$>} */
export function histogram_drain(histogram) {
  const made = histogram_new(histogram_digits(histogram));
  if (!Result$isOk(made)) return made;
  const outcome = mergeInto(/** @type {AtomicArray} */ (Result$Ok$0(made)), histogram, 1);
  return outcome < 0 ? structureFailure(outcome) : made;
}
