// Makes a registry, and finds, creates and changes its records. A lookup returns a record's
// offset, or the code of a refusal. internal/table.gleam declares the functions on records.

import { locate } from "engine";
import { List$NonEmpty$first, List$NonEmpty$rest } from "gleam";
import { cellIndex, hasItems, strict } from "../operations/values.mjs";
import { make, randomSeed, sizeFor, view } from "./constructors.mjs";
import { adapterOf, openPage, page } from "./instances.mjs";
import { encode } from "./utf8.mjs";

/** @import { StructureError$ } from "atomic_array/structure" */
/** @import { List, Result } from "gleam" */
/** @import { AtomicArray } from "../memory/handle.mjs" */
/** @import { Check, Measure } from "./constructors.mjs" */

/** The byte that follows each text in the page. It never occurs in UTF-8. */
const END_OF_TEXT = 0xff;
/** One text more than any record has. A longer list is not read further. */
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
 * Packs texts into this thread's page, as the cells of a key. Call it before `locate`, because
 * reading a forged list could run code that moves the array. Bytes that do not fit the page are
 * counted but lost, which is harmless because the core refuses so many.
 * @param {List<string>} texts
 * @returns {{ count: number, bytes: number, length: number }} how many texts, bytes and cells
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

/**
 * Converts the double that a lookup gives to an index, unless it is the code of a refusal. Handles
 * keep these offsets and pass them in every update, so they are converted once, here.
 * @param {number} found
 * @returns {number}
 */
const offsetOrRefusal = (found) => (found > 0 ? cellIndex(found) : found);

/**
 * Finds or creates the record that has this tag and these texts.
 * @param {AtomicArray} registry
 * @param {number} tag
 * @param {List<string>} texts
 * @param {number} values how many value cells the record has
 * @param {boolean} creates
 * @returns {number}
 */
export function metrics_record(registry, tag, texts, values, creates) {
  const { count, bytes, length } = pack(texts);
  const { arena, base, size } = locate(registry);
  const found = adapterOf(arena).metrics_record(
    base,
    size,
    strict(tag),
    count,
    bytes,
    length,
    strict(values),
    creates ? 1 : 0,
  );
  return offsetOrRefusal(found);
}

/**
 * Finds or creates the family's series that has these label values.
 * @param {AtomicArray} registry
 * @param {number} family
 * @param {List<string>} values
 * @param {boolean} creates
 * @returns {number}
 */
export function metrics_series(registry, family, values, creates) {
  const { count, bytes, length } = pack(values);
  const { arena, base, size } = locate(registry);
  const found = adapterOf(arena).metrics_series(
    base,
    size,
    strict(family),
    count,
    bytes,
    length,
    creates ? 1 : 0,
  );
  return offsetOrRefusal(found);
}

/**
 * Finds or creates the family's series that has these label values, and updates it.
 * @param {AtomicArray} registry
 * @param {number} family
 * @param {List<string>} values
 * @param {number} update the code of one of the core's `Update` variants
 * @param {number} amount
 * @returns {number}
 */
export function metrics_update(registry, family, values, update, amount) {
  const { count, bytes, length } = pack(values);
  const { arena, base, size } = locate(registry);
  return adapterOf(arena).metrics_update(
    base,
    size,
    strict(family),
    count,
    bytes,
    length,
    strict(update),
    strict(amount),
  );
}

/**
 * Updates the series at a known offset.
 * @param {AtomicArray} registry
 * @param {number} family
 * @param {number} series
 * @param {number} update the code of one of the core's `Update` variants
 * @param {number} amount
 * @returns {boolean} false if the amount is not a whole number
 */
export function metrics_update_bound(registry, family, series, update, amount) {
  const { arena, base, size } = locate(registry);
  return Boolean(
    adapterOf(arena).metrics_update_bound(
      base,
      size,
      strict(family),
      strict(series),
      strict(update),
      strict(amount),
    ),
  );
}

/**
 * Zeroes the series at this offset, and hides it from exports.
 * @param {AtomicArray} registry
 * @param {number} series
 * @returns {boolean} false if the series had been removed already
 */
export function metrics_remove_series(registry, series) {
  const { arena, base, size } = locate(registry);
  return Boolean(adapterOf(arena).metrics_remove_series(base, size, strict(series)));
}

/**
 * Moves the registry to layout 2, which allows removed series and decimals in any family.
 * @param {AtomicArray} registry
 * @returns {void}
 */
export function metrics_upgrade(registry) {
  const { arena, base, size } = locate(registry);
  adapterOf(arena).metrics_upgrade(base, size);
}

/**
 * Adds one to the count of dropped updates.
 * @param {AtomicArray} registry
 * @returns {void}
 */
export function metrics_count_dropped(registry) {
  const { arena, base, size } = locate(registry);
  adapterOf(arena).metrics_count_dropped(base, size);
}

/**
 * Gives the share of the room for series that is in use, from 0 to 1.
 * @param {AtomicArray} registry
 * @returns {number}
 */
export function metrics_share_in_use(registry) {
  const { arena, base, size } = locate(registry);
  return adapterOf(arena).metrics_share_in_use(base, size);
}
