// Operations on many cells.

import { MergeError$SignednessMismatch, MergeError$SizeMismatch } from "atomic_array";
import {
  List$NonEmpty$first,
  List$NonEmpty$rest,
  Result$Error,
  Result$isOk,
  Result$Ok$0,
} from "gleam";
import { SCRATCH_ITEMS } from "../memory/arena.mjs";
import { locate, locateBoth } from "../memory/handle.mjs";
import { create } from "./array.mjs";
import { changeAll, collect, queryAll } from "./paging.mjs";
import { DONE, hasItems, ListReader, MAX_SIZE, prependNumbers, whole } from "./values.mjs";

/** @import { List, Result } from "gleam" */
/** @import { MergeError$, NewError$, Signedness$ } from "atomic_array" */
/** @import { ArrayLocation } from "../memory/location.mjs" */
/** @import { AtomicArray } from "../memory/handle.mjs" */

/** What `check_merge` gives for arrays of different sizes. It gives 0 for arrays that match. */
const SIZE_MISMATCH = 1;

/**
 * Makes an array with a list's values. The list is read twice: first to check and count the values,
 * and then to copy them.
 * @param {List<number>} values
 * @param {Signedness$} signedness
 * @returns {Result<AtomicArray, NewError$>}
 */
export function from_list(values, signedness) {
  let length = 0;
  for (
    let list = /** @type {any} */ (values);
    length <= MAX_SIZE && hasItems(list);
    list = List$NonEmpty$rest(list)
  ) {
    whole(/** @type {number} */ (List$NonEmpty$first(list)));
    length++;
  }
  const created = create(length, signedness);
  if (!Result$isOk(created)) return created;
  const array = /** @type {AtomicArray} */ (Result$Ok$0(created));
  const { adapter, base, size, signed, arena } = locate(array);
  arena.withScratch(({ address, numbers }) => {
    const reader = new ListReader(values);
    for (let start = 0; start < size; start += SCRATCH_ITEMS) {
      adapter.write(base, size, signed, address, reader.numbers(numbers), start);
    }
  });
  return created;
}

/**
 * Reads up to `count` cells, starting at `start`.
 * @param {AtomicArray} array
 * @param {number} start
 * @param {number} count
 * @returns {List<number>}
 */
export function window(array, start, count) {
  const { adapter, size } = locate(array);
  return collect(array, start, Math.min(start + count, size), adapter.read);
}

/**
 * Swaps every cell with zero, and gives the old values.
 * @param {AtomicArray} array
 * @returns {List<number>}
 */
export function drain(array) {
  const { adapter, size } = locate(array);
  return collect(array, 0, size, adapter.drain);
}

/**
 * Writes a value to every cell.
 * @param {AtomicArray} array
 * @param {number} value
 * @returns {undefined}
 */
export function fill(array, value) {
  const { adapter, base, size, signed } = locate(array);
  adapter.fill(base, size, signed, adapter.word_from_number(whole(value)));
}

/**
 * The sum of all cells, modulo 2^64.
 * @param {AtomicArray} array
 * @returns {number}
 */
export function sum(array) {
  const { adapter, base, size, signed } = locate(array);
  return adapter.sum(base, size, signed);
}

/**
 * Reads the cell at each index.
 * @param {AtomicArray} array
 * @param {List<number>} indexes
 * @returns {Result<List<number>, undefined>}
 */
export function get_many(array, indexes) {
  const { adapter } = locate(array);
  return queryAll(array, indexes, adapter.get_many, prependNumbers);
}

/**
 * Adds each amount to the cell at its index, or none if any pair is invalid.
 * @param {AtomicArray} array
 * @param {List<[number, number]>} amounts
 * @returns {Result<undefined, undefined>}
 */
export function add_many(array, amounts) {
  const { adapter } = locate(array);
  return changeAll(array, amounts, "pairs", adapter.add_many);
}

/**
 * Combines each cell of `array` with the cell at the same index of `source`.
 * @param {AtomicArray} array
 * @param {AtomicArray} source
 * @param {number} operation the core's code for the operation
 * @returns {Result<undefined, MergeError$>}
 */
export function merge(array, source, operation) {
  const [to, from] = locateBoth(array, source);
  const { adapter, base, size, signed, arena } = to;
  const mismatch = adapter.check_merge(size, signed, from.size, from.signed);
  if (mismatch === SIZE_MISMATCH) return Result$Error(MergeError$SizeMismatch());
  if (mismatch !== 0) return Result$Error(MergeError$SignednessMismatch());
  if (arena === from.arena) {
    adapter.merge(base, size, signed, 0, from.base, from.size, operation);
  } else {
    mergeAcrossArenas(to, from, operation);
  }
  return DONE;
}

/**
 * Merges two arrays that are in different arenas. An adapter sees only its own arena, so the source
 * is copied into the target's scratch page, a page at a time.
 * @param {ArrayLocation} to
 * @param {ArrayLocation} from
 * @param {number} operation the core's code for the operation
 * @returns {void}
 */
function mergeAcrossArenas(to, from, operation) {
  const { adapter, base, size, signed, arena } = to;
  arena.withScratch((toScratch) =>
    from.arena.withScratch((fromScratch) => {
      for (let start = 0; start < from.size; start += SCRATCH_ITEMS) {
        const count = Math.min(from.size - start, SCRATCH_ITEMS);
        const bytes = toScratch.bytes.subarray(0, count * 8);
        from.adapter.export_bytes(
          from.base,
          from.size,
          from.signed,
          fromScratch.address,
          start,
          bytes,
          0,
        );
        adapter.merge(base, size, signed, start, toScratch.address, count, operation);
      }
    }),
  );
}
