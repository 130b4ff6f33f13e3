// Gleam lists as arrays, and back.

import { List$Empty, List$NonEmpty, List$NonEmpty$first, List$NonEmpty$rest } from "gleam";
import { hasItems } from "../operations/values.mjs";

/** @import { List } from "gleam" */

/**
 * Whether `test` holds for every item. It stops at the first for which it does not.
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
 * @template T
 * @param {number} length
 * @param {(index: number) => T} item called from the last index down
 * @returns {List<T>}
 */
export function listOf(length, item) {
  /** @type {List<T>} */
  let list = List$Empty();
  for (let index = length - 1; index >= 0; index--) list = List$NonEmpty(item(index), list);
  return list;
}
