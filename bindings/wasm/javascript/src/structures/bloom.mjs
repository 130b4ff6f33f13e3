// The Bloom filter. keys.mjs explains the length and the four words by which a key is passed.

import { locate, locateBoth } from "engine";
import { BitArray$BitArray, Result$isOk, Result$Ok$0 } from "gleam";
import { bitSizeOf, bytesOf } from "../bit_array.mjs";
import { DONE, strict } from "../operations/values.mjs";
import { make, sizeFor, view } from "./constructors.mjs";
import { structureFailure } from "./errors.mjs";
import { adapterOf, page } from "./instances.mjs";
import { checkedKey, putKey } from "./keys.mjs";
import { itemsOf, listOf } from "./lists.mjs";

/** @import { StructureError$ } from "atomic_array/structure" */
/** @import { BitArray, List, Result } from "gleam" */
/** @import { AtomicArray } from "../memory/handle.mjs" */
/** @import { Key } from "./keys.mjs" */
/** @import { Check, Measure } from "./constructors.mjs" */

const CELL_BYTES = 8;

/**
 * How to compute the size of a filter with these parameters.
 * @param {number} capacity
 * @param {number} errorRate
 * @returns {Measure}
 */
const measure = (capacity, errorRate) => (adapter) =>
  adapter.bloom_size_for(strict(capacity), strict(errorRate));

/**
 * How to lay a filter with these parameters over an array.
 * @param {number} capacity
 * @param {number} errorRate
 * @returns {Check}
 */
const layOver = (capacity, errorRate) => (adapter, base, size) =>
  adapter.bloom_lay_over(base, size, strict(capacity), strict(errorRate));

/**
 * The size of the array that a filter needs.
 * @param {number} capacity
 * @param {number} errorRate
 * @returns {Result<number, StructureError$>}
 */
export function bloom_size_for(capacity, errorRate) {
  return sizeFor(measure(capacity, errorRate));
}

/**
 * A capacity of at least `capacity` whose bitset has a length that is a power of two.
 * @param {number} capacity
 * @param {number} errorRate
 * @returns {Result<number, StructureError$>}
 */
export function bloom_power_of_two_capacity(capacity, errorRate) {
  return sizeFor((adapter) =>
    adapter.bloom_power_of_two_capacity(strict(capacity), strict(errorRate)),
  );
}

/**
 * Makes an empty filter in memory.
 * @param {number} capacity
 * @param {number} errorRate
 * @returns {Result<AtomicArray, StructureError$>}
 */
export function bloom_new(capacity, errorRate) {
  return make(measure(capacity, errorRate), layOver(capacity, errorRate));
}

/**
 * Lays a filter over an array of zeros, or checks the filter that is there.
 * @param {AtomicArray} array
 * @param {number} capacity
 * @param {number} errorRate
 * @returns {Result<AtomicArray, StructureError$>}
 */
export function bloom_lay_over(array, capacity, errorRate) {
  return view(array, layOver(capacity, errorRate));
}

/**
 * Checks that an array holds a filter.
 * @param {AtomicArray} array
 * @returns {Result<AtomicArray, StructureError$>}
 */
export function bloom_open(array) {
  return view(array, (adapter, base, size) => adapter.bloom_open(base, size));
}

/**
 * Adds a key.
 * @param {AtomicArray} bloom
 * @param {Key} key
 * @returns {undefined}
 */
export function bloom_insert(bloom, key) {
  const length = putKey(key);
  const { 0: a, 1: b, 2: c, 3: d } = page.words;
  const { arena, base, size } = locate(bloom);
  adapterOf(arena).bloom_insert(base, size, length, a, b, c, d);
}

/**
 * Adds a key, and says whether it was new.
 * @param {AtomicArray} bloom
 * @param {Key} key
 * @returns {boolean}
 */
export function bloom_insert_new(bloom, key) {
  const length = putKey(key);
  const { 0: a, 1: b, 2: c, 3: d } = page.words;
  const { arena, base, size } = locate(bloom);
  return adapterOf(arena).bloom_insert_new(base, size, length, a, b, c, d) !== 0;
}

/**
 * Whether a key may have been added.
 * @param {AtomicArray} bloom
 * @param {Key} key
 * @returns {boolean}
 */
export function bloom_contains(bloom, key) {
  const length = putKey(key);
  const { 0: a, 1: b, 2: c, 3: d } = page.words;
  const { arena, base, size } = locate(bloom);
  return adapterOf(arena).bloom_contains(base, size, length, a, b, c, d) !== 0;
}

/**
 * Adds each key, after checking that all of them are keys.
 * @param {AtomicArray} bloom
 * @param {List<Key>} list
 * @returns {undefined}
 */
export function bloom_insert_all(bloom, list) {
  for (const key of itemsOf(list, checkedKey)) bloom_insert(bloom, key);
}

/**
 * Whether each key may have been added.
 * @param {AtomicArray} bloom
 * @param {List<Key>} list
 * @returns {List<boolean>}
 */
export function bloom_contains_each(bloom, list) {
  const found = itemsOf(list, (key) => bloom_contains(bloom, key));
  return listOf(found.length, (index) => found[index]);
}

/**
 * Forgets every key.
 * @param {AtomicArray} bloom
 * @returns {undefined}
 */
export function bloom_clear(bloom) {
  const { arena, base, size } = locate(bloom);
  adapterOf(arena).bloom_clear(base, size);
}

/**
 * About how many different keys were added.
 * @param {AtomicArray} bloom
 * @returns {number}
 */
export function bloom_estimate_count(bloom) {
  const { arena, base, size } = locate(bloom);
  return adapterOf(arena).bloom_estimate_count(base, size);
}

/**
 * Adds the keys of `source` to `target`. If the two are in different arenas, the source's
 * parameters and then its cells travel through the key page.
 * @param {AtomicArray} target
 * @param {AtomicArray} source
 * @returns {number} 0, or a negative number for an error
 */
function mergeInto(target, source) {
  const [to, from] = locateBoth(target, source);
  const [toAdapter, fromAdapter] = [adapterOf(to.arena), adapterOf(from.arena)];
  if (toAdapter === fromAdapter)
    return toAdapter.bloom_merge(to.base, to.size, from.base, from.size);
  fromAdapter.bloom_send_parameters(from.base, from.size);
  const outcome = toAdapter.bloom_check_merge(to.base, to.size);
  for (let start = 0, count = 1; outcome === 0 && count > 0; start += count) {
    count = fromAdapter.bloom_send(from.base, from.size, start);
    toAdapter.bloom_receive(to.base, to.size, start, count);
  }
  return outcome;
}

/**
 * Adds the keys of `source`, which must have the same parameters.
 * @param {AtomicArray} bloom
 * @param {AtomicArray} source
 * @returns {Result<undefined, StructureError$>}
 */
export function bloom_merge(bloom, source) {
  const outcome = mergeInto(bloom, source);
  return outcome < 0 ? structureFailure(outcome) : DONE;
}

/**
 * The filter's bitset, copied out through the key page.
 * @param {AtomicArray} bloom
 * @returns {BitArray}
 */
export function bloom_to_bit_array(bloom) {
  const { arena, base, size } = locate(bloom);
  const [adapter, { bytes }] = [adapterOf(arena), page];
  const bitset = new Uint8Array(adapter.bloom_byte_length(base, size));
  for (let at = 0; at < bitset.length; at += bytes.length) {
    const count = adapter.bloom_send(base, size, at / CELL_BYTES);
    bitset.set(bytes.subarray(0, count * CELL_BYTES), at);
  }
  return BitArray$BitArray(bitset, bitset.length * 8, 0);
}

/**
 * Makes a filter from a bitset, which is copied in through the key page.
 * @param {BitArray} bits
 * @returns {Result<AtomicArray, StructureError$>}
 */
export function bloom_from_bit_array(bits) {
  const bitset = bytesOf(bits);
  const length = bitSizeOf(bits) / 8;
  const made = make(
    (adapter) => adapter.bloom_size_for_bitset(length),
    (adapter, base, size) => adapter.bloom_lay_over_for_bitset(base, size, length),
  );
  if (!Result$isOk(made)) return made;
  const { bytes } = page;
  for (let at = 0; at < length; at += bytes.length) {
    bytes.set(bitset.subarray(at, at + bytes.length));
    const count = Math.min(length - at, bytes.length) / CELL_BYTES;
    const { arena, base, size } = locate(/** @type {AtomicArray} */ (Result$Ok$0(made)));
    adapterOf(arena).bloom_receive(base, size, at / CELL_BYTES, count);
  }
  return made;
}
