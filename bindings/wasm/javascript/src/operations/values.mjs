// Gleam values on their way to and from wasm.

import {
  List$Empty,
  List$isEmpty,
  List$isNonEmpty,
  List$NonEmpty,
  List$NonEmpty$first,
  List$NonEmpty$rest,
  Result$Error,
  Result$Ok,
} from "gleam";

/** @import { List, Result } from "gleam" */

/** The core's limit where addresses have 32 bits. */
export const MAX_SIZE = 2 ** 27;

// Building a result costs many times what an operation does, so the constant
// ones are built once.
/** @type {Result<undefined, any>} */
export const DONE = Result$Ok(undefined);
/** @type {Result<any, undefined>} */
export const FAILED = Result$Error(undefined);

/**
 * Wasm would turn "1" or `true` into a number. NaN is refused everywhere.
 * @param {unknown} value
 * @returns {number}
 */
export const strict = (value) => (typeof value === "number" ? value : Number.NaN);

/**
 * An index as wasm's 32 bits. What is not one becomes 2^32 - 1, which no array
 * has. Engines drop this test for small integers; in wasm it would cost more
 * than a read does.
 * @param {unknown} index
 * @returns {number}
 */
export const cellIndex = (index) =>
  typeof index === "number" && index >>> 0 === index ? index : -1;

/**
 * A word's bits. Wasm would call an object's `valueOf`, which could move the array.
 * @param {unknown} value
 * @returns {bigint}
 */
export function bitsOf(value) {
  if (typeof value === "bigint") return value;
  throw new TypeError("atomic_array: expected a word");
}

/**
 * For the functions that have no error to give.
 * @param {number} value
 * @returns {number}
 */
export function whole(value) {
  if (Number.isInteger(value)) return value;
  throw new RangeError("atomic_array: a value is not a whole number");
}

/**
 * @param {number} value NaN for a bad argument
 * @returns {Result<number, undefined>}
 */
export const numberResult = (value) => (Number.isNaN(value) ? FAILED : Result$Ok(value));

/**
 * @param {List<any>} list
 * @returns {boolean}
 */
export function hasItems(list) {
  if (List$isNonEmpty(list)) return true;
  if (List$isEmpty(list)) return false;
  throw new TypeError("atomic_array: expected a Gleam list");
}

/** Copies a list into a scratch page, a pageful at a time. */
export class ListReader {
  /** @param {List<any>} list */
  constructor(list) {
    this.rest = list;
  }

  /**
   * @param {Float64Array} page
   * @returns {number} how many numbers were written
   */
  numbers(page) {
    let list = /** @type {any} */ (this.rest);
    let count = 0;
    for (; count < page.length && hasItems(list); list = List$NonEmpty$rest(list)) {
      page[count++] = strict(List$NonEmpty$first(list));
    }
    this.rest = list;
    return count;
  }

  /**
   * As `numbers`, for a list of pairs.
   * @param {Float64Array} page
   * @returns {number}
   */
  pairs(page) {
    let list = /** @type {any} */ (this.rest);
    let count = 0;
    for (; count < page.length && hasItems(list); list = List$NonEmpty$rest(list)) {
      const pair = /** @type {unknown[]} */ (List$NonEmpty$first(list));
      page[count++] = strict(pair[0]);
      page[count++] = strict(pair[1]);
    }
    this.rest = list;
    return count;
  }
}

/**
 * Puts the first `count` numbers of a page in front of a list.
 * @param {Float64Array} page
 * @param {number} count
 * @param {List<number>} tail
 * @returns {List<number>}
 */
export function prependNumbers(page, count, tail = List$Empty()) {
  let list = tail;
  for (let i = count - 1; i >= 0; i--) list = List$NonEmpty(page[i], list);
  return list;
}

/**
 * As `prependNumbers`, for a page of zeros and ones.
 * @param {Float64Array} page
 * @param {number} count
 * @param {List<boolean>} tail
 * @returns {List<boolean>}
 */
export function prependBooleans(page, count, tail = List$Empty()) {
  let list = tail;
  for (let i = count - 1; i >= 0; i--) list = List$NonEmpty(page[i] !== 0, list);
  return list;
}
