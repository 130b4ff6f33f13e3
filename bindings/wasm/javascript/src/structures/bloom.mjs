// The Bloom filter.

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

/** @type {(capacity: number, errorRate: number) => Measure} */
const measure = (capacity, errorRate) => (adapter) =>
  adapter.bloom_size_for(strict(capacity), strict(errorRate));

/** @type {(capacity: number, errorRate: number) => Check} */
const layOver = (capacity, errorRate) => (adapter, base, size) =>
  adapter.bloom_lay_over(base, size, strict(capacity), strict(errorRate));

/** @type {(capacity: number, errorRate: number) => Result<number, StructureError$>} */
export function bloom_size_for(capacity, errorRate) {
  return sizeFor(measure(capacity, errorRate));
}

/** @type {(capacity: number, errorRate: number) => Result<number, StructureError$>} */
export function bloom_power_of_two_capacity(capacity, errorRate) {
  return sizeFor((adapter) =>
    adapter.bloom_power_of_two_capacity(strict(capacity), strict(errorRate)),
  );
}

/** @type {(capacity: number, errorRate: number) => Result<AtomicArray, StructureError$>} */
export function bloom_new(capacity, errorRate) {
  return make(measure(capacity, errorRate), layOver(capacity, errorRate));
}

/** @type {(array: AtomicArray, capacity: number, errorRate: number) => Result<AtomicArray, StructureError$>} */
export function bloom_lay_over(array, capacity, errorRate) {
  return view(array, layOver(capacity, errorRate));
}

/** @type {(array: AtomicArray) => Result<AtomicArray, StructureError$>} */
export function bloom_open(array) {
  return view(array, (adapter, base, size) => adapter.bloom_open(base, size));
}

/** @type {(bloom: AtomicArray, key: Key) => undefined} */
export function bloom_insert(bloom, key) {
  const length = putKey(key);
  const { 0: a, 1: b, 2: c, 3: d } = page.words;
  const { arena, base, size } = locate(bloom);
  adapterOf(arena).bloom_insert(base, size, length, a, b, c, d);
}

/** @type {(bloom: AtomicArray, key: Key) => boolean} */
export function bloom_insert_new(bloom, key) {
  const length = putKey(key);
  const { 0: a, 1: b, 2: c, 3: d } = page.words;
  const { arena, base, size } = locate(bloom);
  return adapterOf(arena).bloom_insert_new(base, size, length, a, b, c, d) !== 0;
}

/** @type {(bloom: AtomicArray, key: Key) => boolean} */
export function bloom_contains(bloom, key) {
  const length = putKey(key);
  const { 0: a, 1: b, 2: c, 3: d } = page.words;
  const { arena, base, size } = locate(bloom);
  return adapterOf(arena).bloom_contains(base, size, length, a, b, c, d) !== 0;
}

/** @type {(bloom: AtomicArray, list: List<Key>) => undefined} */
export function bloom_insert_all(bloom, list) {
  for (const key of itemsOf(list, checkedKey)) bloom_insert(bloom, key);
}

/** @type {(bloom: AtomicArray, list: List<Key>) => List<boolean>} */
export function bloom_contains_each(bloom, list) {
  const found = itemsOf(list, (key) => bloom_contains(bloom, key));
  return listOf(found.length, (index) => found[index]);
}

/** @type {(bloom: AtomicArray) => undefined} */
export function bloom_clear(bloom) {
  const { arena, base, size } = locate(bloom);
  adapterOf(arena).bloom_clear(base, size);
}

/** @type {(bloom: AtomicArray) => number} */
export function bloom_estimate_count(bloom) {
  const { arena, base, size } = locate(bloom);
  return adapterOf(arena).bloom_estimate_count(base, size);
}

/**
 * @param {AtomicArray} target
 * @param {AtomicArray} source
 * @returns {number} 0 or an error
 */
function mergeInto(target, source) {
  const [to, from] = locateBoth(target, source);
  const [here, there] = [adapterOf(to.arena), adapterOf(from.arena)];
  if (here === there) return here.bloom_merge(to.base, to.size, from.base, from.size);
  there.bloom_send_parameters(from.base, from.size);
  const outcome = here.bloom_check_merge(to.base, to.size);
  for (let start = 0, count = 1; outcome === 0 && count > 0; start += count) {
    count = there.bloom_send(from.base, from.size, start);
    here.bloom_receive(to.base, to.size, start, count);
  }
  return outcome;
}

/** @type {(bloom: AtomicArray, source: AtomicArray) => Result<undefined, StructureError$>} */
export function bloom_merge(bloom, source) {
  const outcome = mergeInto(bloom, source);
  return outcome < 0 ? structureFailure(outcome) : DONE;
}

/** @type {(bloom: AtomicArray) => BitArray} */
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

/** @type {(bits: BitArray) => Result<AtomicArray, StructureError$>} */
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
