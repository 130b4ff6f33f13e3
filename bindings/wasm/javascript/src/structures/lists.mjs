// Converts between Gleam lists and JavaScript arrays.

import { List$Empty, List$NonEmpty, List$NonEmpty$first, List$NonEmpty$rest } from "gleam";
import { hasItems } from "../operations/values.mjs";

/** @import { List } from "gleam" */

/**
 * Whether `test` holds for every item of a list. The first item that fails ends the loop.
 * @template T
 * @param {List<T>} list
 * @param {(item: T) => unknown} test
 * @returns {boolean}
 */
export function every(list, test) {
  for (let rest = /** @type {any} */ (list); hasItems(rest); rest = List$NonEmpty$rest(rest))
    if (!test(/** @type {T} */ (List$NonEmpty$first(rest)))) return false;
  return true;
}

/**
 * A list's items as a JavaScript array, each passed through `convert`.
 * @template T, U
 * @param {List<T>} list
 * @param {(item: T) => U} convert
 * @returns {U[]}
 */
export function itemsOf(list, convert) {
  const items = [];
  for (let rest = /** @type {any} */ (list); hasItems(rest); rest = List$NonEmpty$rest(rest))
    items.push(convert(/** @type {T} */ (List$NonEmpty$first(rest))));
  return items;
}

/**
 * Builds a Gleam list of `length` items.
 * @template T
 * @param {number} length
 * @param {(index: number) => T} item gives the item at an index, and is called from the last down
 * @returns {List<T>}
 */
export function listOf(length, item) {
  /** @type {List<T>} */
  let list = List$Empty();
  for (let index = length - 1; index >= 0; index--) list = List$NonEmpty(item(index), list);
  return list;
}
