// Runs a bulk export over a list or a range of cells, a scratch page at a time.

import { List$Empty, Result$Ok } from "gleam";
import { SCRATCH_ITEMS } from "../memory/arena.mjs";
import { locate } from "../memory/handle.mjs";
import { DONE, FAILED, hasItems, ListReader, prependNumbers } from "./values.mjs";

/** @import { List, Result } from "gleam" */
/** @import { AtomicArray } from "../memory/handle.mjs" */
/** @import { Exports } from "../wasm.mjs" */

/**
 * Applies every item of a list, or none if one is bad.
 * @param {AtomicArray} array
 * @param {List<any>} list
 * @param {"numbers" | "pairs"} items
 * @param {Exports["add_many"]} change
 * @returns {Result<undefined, undefined>}
 */
export function changeAll(array, list, items, change) {
  const { base, size, signed, arena } = locate(array);
  return arena.withScratch(({ address, numbers }) => {
    const reader = new ListReader(list);
    let count = reader[items](numbers);
    /** @type {(isTrial: number) => number} */
    const run = (isTrial) => change(base, size, signed, address, count, isTrial);
    if (hasItems(reader.rest)) {
      // The core checks one page before it acts; a longer list needs a trial.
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
 * Gives an answer for every index of a list, or none if one is bad.
 * @template T
 * @param {AtomicArray} array
 * @param {List<number>} indexes
 * @param {Exports["get_many"]} ask
 * @param {(page: Float64Array, count: number, tail?: List<T>) => List<T>} prepend
 * @returns {Result<List<T>, undefined>}
 */
export function queryAll(array, indexes, ask, prepend) {
  const { base, size, signed, arena } = locate(array);
  return arena.withScratch(({ address, numbers }) => {
    const reader = new ListReader(indexes);
    /** @type {Float64Array[]} */
    const earlier = [];
    for (;;) {
      const count = reader.numbers(numbers);
      if (!ask(base, size, signed, address, count)) return FAILED;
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
 * Lists the cells from `start` up to `end`, last page first.
 * @param {AtomicArray} array
 * @param {number} start
 * @param {number} end
 * @param {Exports["read"]} take
 * @returns {List<number>}
 */
export function collect(array, start, end, take) {
  const { base, size, signed, arena } = locate(array);
  return arena.withScratch(({ address, numbers }) => {
    /** @type {List<number>} */
    let values = List$Empty();
    for (let unread = end; unread > start; unread -= SCRATCH_ITEMS) {
      const count = Math.min(unread - start, SCRATCH_ITEMS);
      take(base, size, signed, address, count, unread - count);
      values = prependNumbers(numbers, count, values);
    }
    return values;
  });
}
