// The JavaScript value of an `AtomicArray`.
//
// The wasm trusts the address and size that it is given, so they are behind a
// private field. Reading it from anything but a real handle throws a `TypeError`.

import { admit, bringIn, cacheWithRoom } from "./cache.mjs";
import { digest, summary } from "./display.mjs";
import { ArrayLocation } from "./location.mjs";

/** @type {(array: AtomicArray) => ArrayLocation} */
let privateLocation;

/**
 * An array's place, wherever its cells are.
 * @type {(array: AtomicArray) => ArrayLocation}
 */
export const locationOf = (array) => privateLocation(array);

/**
 * An array's place, with its cells in a memory. Doing this for another array
 * may move them again, so nothing may keep the address.
 * @param {AtomicArray} array
 * @returns {ArrayLocation}
 */
export const locate = (array) => {
  const location = privateLocation(array);
  if (location.base === 0) bringIn(location, array);
  return location;
};

/**
 * As `locate`, for two arrays at once.
 * @param {AtomicArray} first
 * @param {AtomicArray} second
 * @returns {[ArrayLocation, ArrayLocation]}
 */
export function locateBoth(first, second) {
  const [one, other] = [locationOf(first), locationOf(second)];
  if (one.base === 0 || other.base === 0) {
    const arena = cacheWithRoom();
    if (one.base === 0) admit(arena, one, first);
    if (other.base === 0) admit(arena, other, second);
  }
  return [one, other];
}

/**
 * Whether other threads or processes may be using an array's cells. Such an array never moves.
 * @param {AtomicArray} array
 * @returns {boolean}
 */
export const isShared = (array) => privateLocation(array).arena?.isShared === true;

/** `echo`, browsers' consoles and deep comparisons read only an object's own properties. */
const CELLS = {
  enumerable: true,
  /** @this {AtomicArray} */
  get() {
    return digest(locate(this));
  },
};

export class AtomicArray {
  #location;

  /** @param {ArrayLocation} location */
  constructor(location) {
    if (!(location instanceof ArrayLocation))
      throw new TypeError("atomic_array: use new to make an array");
    this.#location = location;
    Object.defineProperty(this, "cells", CELLS);
  }

  /**
   * Gleam's `==`: whether both are the same cells.
   * @param {AtomicArray} array
   * @returns {boolean}
   */
  equals(array) {
    const [one, other] = [this.#location, array.#location];
    if (one === other) return true;
    // Two locations are the same cells if a file was opened twice, or an array was attached.
    if (one.base === 0 || one.base !== other.base) return false;
    const { identity } = one.arena;
    return one.arena === other.arena || (identity > 0 && identity === other.arena.identity);
  }

  /**
   * Lets `gleam/dict` and `gleam/set` use arrays as keys.
   * @returns {number}
   */
  hashCode() {
    return this.#location.serial | 0;
  }

  /**
   * What `console.log` prints on Node, Deno and Bun.
   * @returns {string}
   */
  [Symbol.for("nodejs.util.inspect.custom")]() {
    return `AtomicArray(${summary(locate(this))})`;
  }

  /** @returns {{ cells: string }} */
  toJSON() {
    return { cells: summary(locate(this)) };
  }

  static {
    privateLocation = (array) => array.#location;
  }
}
