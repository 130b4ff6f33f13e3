// The registry's table. Each lookup gives a record's offset, or the code of a refusal.

import { locate } from "engine";
import { List$NonEmpty$first, List$NonEmpty$rest } from "gleam";
import { hasItems, strict } from "../operations/values.mjs";
import { make, randomSeed, sizeFor, view } from "./constructors.mjs";
import { adapterOf, openPage, page } from "./instances.mjs";
import { encode } from "./utf8.mjs";

/** @import { StructureError$ } from "atomic_array/structure" */
/** @import { List, Result } from "gleam" */
/** @import { AtomicArray } from "../memory/handle.mjs" */
/** @import { Check, Measure } from "./constructors.mjs" */

/** UTF-8 has no such byte. */
const END_OF_TEXT = 0xff;
/** One more than any record has. */
const TOO_MANY = 33;

/**
 * Gives the call that sizes a registry with this capacity.
 * @param {number} series
 * @returns {Measure}
 */
const measure = (series) => (adapter) => adapter.metrics_size_for(strict(series));

/**
 * Gives the call that lays a registry with this capacity over an array, with a random seed.
 * @param {number} series
 * @returns {Check}
 */
function layOver(series) {
  const seed = BigInt(randomSeed());
  return (adapter, base, size) => adapter.metrics_lay_over(base, size, strict(series), seed);
}

/**
 * Gives the number of cells that a registry with this capacity needs.
 * @param {number} series
 * @returns {Result<number, StructureError$>}
 */
export function metrics_size_for(series) {
  return sizeFor(measure(series));
}

/**
 * Makes an empty registry.
 * @param {number} series
 * @returns {Result<AtomicArray, StructureError$>}
 */
export function metrics_new(series) {
  return make(measure(series), layOver(series));
}

/**
 * Turns an array of zeros into a registry, or checks the registry that the array holds.
 * @param {AtomicArray} array
 * @param {number} series
 * @returns {Result<AtomicArray, StructureError$>}
 */
export function metrics_lay_over(array, series) {
  return view(array, layOver(series));
}

/**
 * Checks that an array holds a registry.
 * @param {AtomicArray} array
 * @returns {Result<AtomicArray, StructureError$>}
 */
export function metrics_open(array) {
  return view(array, (adapter, base, size) => adapter.metrics_open(base, size));
}

/**
 * Puts texts in this thread's page. Call it before `locate`, since reading a forged list
 * could move the array. What does not fit is lost, but is past the core's limit too.
 * @param {List<string>} texts
 * @returns {{ count: number, bytes: number, length: number }}
 */
function pack(texts) {
  openPage();
  const room = page.bytes;
  let count = 0;
  let end = 0;
  for (let rest = /** @type {any} */ (texts); count < TOO_MANY && hasItems(rest); count++) {
    const text = List$NonEmpty$first(rest);
    if (typeof text !== "string") throw new TypeError("atomic_array: expected a string");
    end = text.length > room.length ? end + room.length : encode(text, room, end);
    room[end++] = END_OF_TEXT;
    rest = List$NonEmpty$rest(rest);
  }
  return { count, bytes: end - count, length: page.adapter.page_pack(end) };
}

/** @type {(registry: AtomicArray, tag: number, texts: List<string>, values: number, creates: boolean) => number} */
export function metrics_record(registry, tag, texts, values, creates) {
  const { count, bytes, length } = pack(texts);
  const { arena, base, size } = locate(registry);
  return adapterOf(arena).metrics_record(
    base,
    size,
    strict(tag),
    count,
    bytes,
    length,
    strict(values),
    creates ? 1 : 0,
  );
}

/** @type {(registry: AtomicArray, family: number, values: List<string>, creates: boolean) => number} */
export function metrics_series(registry, family, values, creates) {
  const { count, bytes, length } = pack(values);
  const { arena, base, size } = locate(registry);
  return adapterOf(arena).metrics_series(
    base,
    size,
    strict(family),
    count,
    bytes,
    length,
    creates ? 1 : 0,
  );
}

/** @type {(registry: AtomicArray, family: number, series: number, values: List<string>, update: number, amount: number) => number} */
export function metrics_update(registry, family, series, values, update, amount) {
  const { count, bytes, length } = pack(values);
  const { arena, base, size } = locate(registry);
  return adapterOf(arena).metrics_update(
    base,
    size,
    strict(family),
    strict(series),
    count,
    bytes,
    length,
    strict(update),
    strict(amount),
  );
}
