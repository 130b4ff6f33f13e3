// Checks and converts Gleam values on their way to an adapter and back.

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

/** The most cells that an array in wasm memory can have, which is 1 GiB of them. */
export const MAX_SIZE = 2 ** 27;

// Building a `Result` costs many times what an operation does, so `Ok(Nil)` and `Error(Nil)` are
// built once.
/** @type {Result<undefined, any>} */
export const DONE = Result$Ok(undefined);
/** @type {Result<any, undefined>} */
export const FAILED = Result$Error(undefined);

/**
 * Gives a number as it is, and NaN for any other value. Wasm would convert "1" or `true` to a
 * number, whereas every adapter function refuses NaN.
 * @param {unknown} value
 * @returns {number}
 */
export const strict = (value) => (typeof value === "number" ? value : Number.NaN);

/**
 * Gives an index that fits in 32 bits, and -1 for any other value. Wasm reads -1 as 2^32 - 1,
 * which is beyond any array in its memory, and the addon refuses it too. The test is made here
 * because JavaScript engines optimise it away for small integers, while in wasm it would cost more
 * than the read itself.
 *
 * The result is the converted number, because an engine may hold a whole number as a double, as it
 * does one that was read from a cell. Bun calls wasm ten times more slowly if it must convert one.
 * @param {unknown} index
 * @returns {number}
 */
export const cellIndex = (index) =>
  typeof index === "number" && index >>> 0 === index ? index >>> 0 : -1;

/**
 * Gives a word's bits, and throws for anything but a BigInt. Given an object, wasm would call its
 * `valueOf`, and that code could move the array.
 * @param {unknown} value
 * @returns {bigint}
 */
export function bitsOf(value) {
  if (typeof value === "bigint") return value;
  throw new TypeError("atomic_array: expected a word");
}

/**
 * Gives a whole number as it is, and throws for any other value. This check is for the functions
 * that have no error to return.
 * @param {number} value
 * @returns {number}
 */
export function whole(value) {
  if (Number.isInteger(value)) return value;
  throw new RangeError("atomic_array: a value is not a whole number");
}

/**
 * The `Result` for a number from an adapter, where NaN means that an argument was invalid.
 * @param {number} value
 * @returns {Result<number, undefined>}
 */
export const numberResult = (value) => (Number.isNaN(value) ? FAILED : Result$Ok(value));

/**
 * Whether a Gleam list has a first item. Throws for a value that is not a list.
 * @param {List<any>} list
 * @returns {boolean}
 */
export function hasItems(list) {
  if (List$isNonEmpty(list)) return true;
  if (List$isEmpty(list)) return false;
  throw new TypeError("atomic_array: expected a Gleam list");
}

/** Copies a list into a scratch page, as many items at a time as fit. */
export class ListReader {
  /**
   * Starts at the head of a list.
   * @param {List<any>} list
   */
  constructor(list) {
    /** The items that have not been copied yet. */
    this.rest = list;
  }

  /**
   * Copies the next numbers of the list into `page`.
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
   * Copies the next pairs of the list into `page`, as two numbers each, and gives how many numbers
   * it wrote.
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
 * Puts the first `count` numbers of a page in front of a list, with 0 as false and 1 as true.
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
