// Runs one of the adapter's bulk functions over a list or a range of cells. The items pass through
// a scratch page, which holds 8,190 numbers, so a longer list takes several calls.

import { List$Empty, Result$Ok } from "gleam";
import { SCRATCH_ITEMS } from "../memory/arena.mjs";
import { locate } from "../memory/handle.mjs";
import { DONE, FAILED, hasItems, ListReader, prependNumbers } from "./values.mjs";

/** @import { List, Result } from "gleam" */
/** @import { AtomicArray } from "../memory/handle.mjs" */
/** @import { Exports } from "../wasm.mjs" */

/**
 * Applies every item of a list to the array, or none if any item is invalid.
 * @param {AtomicArray} array
 * @param {List<any>} list
 * @param {"numbers" | "pairs"} items the method of `ListReader` that reads them
 * @param {Exports["add_many"]} change
 * @returns {Result<undefined, undefined>}
 */
export function changeAll(array, list, items, change) {
  const { base, size, signed, arena } = locate(array);
  return arena.withScratch(({ address, numbers }) => {
    const reader = new ListReader(list);
    let count = reader[items](numbers);
    const run = (/** @type {number} */ isDryRun) =>
      change(base, size, signed, address, count, isDryRun);
    if (hasItems(reader.rest)) {
      // The core checks a page's items before it applies any of them. A list of several pages
      // needs a dry run first, or a bad item on a later page would leave the earlier ones applied.
      for (; count > 0; count = reader[items](numbers)) {
        if (!run(1)) return FAILED;
      }
      reader.rest = list;
      count = reader[items](numbers);
    }
    for (; count > 0; count = reader[items](numbers)) {
      if (!run(0)) return FAILED;
    }
    return DONE;
  });
}

/**
 * Gives the adapter's answer for every index of a list, or an error if any index is out of bounds.
 * @template T
 * @param {AtomicArray} array
 * @param {List<number>} indexes
 * @param {Exports["get_many"]} query
 * @param {(page: Float64Array, count: number, tail?: List<T>) => List<T>} prepend
 * @returns {Result<List<T>, undefined>}
 */
export function queryAll(array, indexes, query, prepend) {
  const { base, size, signed, arena } = locate(array);
  return arena.withScratch(({ address, numbers }) => {
    const reader = new ListReader(indexes);
    /** @type {Float64Array[]} */
    const earlier = [];
    for (;;) {
      const count = reader.numbers(numbers);
      if (!query(base, size, signed, address, count)) return FAILED;
      if (!hasItems(reader.rest)) {
        let answers = prepend(numbers, count);
        for (const page of earlier.reverse()) answers = prepend(page, page.length, answers);
        return Result$Ok(answers);
      }
      earlier.push(numbers.slice());
    }
  });
}

/**
 * Lists the cells from `start` up to, but not including, `end`. A Gleam list is built from its
 * tail, so the last page is read first.
 * @param {AtomicArray} array
 * @param {number} start
 * @param {number} end
 * @param {Exports["read"]} readPage
 * @returns {List<number>}
 */
export function collect(array, start, end, readPage) {
  const { base, size, signed, arena } = locate(array);
  return arena.withScratch(({ address, numbers }) => {
    /** @type {List<number>} */
    let values = List$Empty();
    for (let unread = end; unread > start; unread -= SCRATCH_ITEMS) {
      const count = Math.min(unread - start, SCRATCH_ITEMS);
      readPage(base, size, signed, address, count, unread - count);
      values = prependNumbers(numbers, count, values);
    }
    return values;
  });
}
