// The JavaScript value of an `AtomicArray`.
//
// The wasm trusts the address and the size that it is given, so the handle keeps them in a private
// field that no caller can forge. Reading that field of anything but a real handle throws a
// `TypeError`.

import { admit, bringIn, cacheWithRoom } from "./cache.mjs";
import { digest, summary } from "./display.mjs";
import { ArrayLocation } from "./location.mjs";

/** @type {(array: AtomicArray) => ArrayLocation} reads the private field; the class sets it */
let privateLocation;

/**
 * An array's location as it is now. The cells may be evicted, so use this for the size and the
 * signedness, and `locate` to work on the cells.
 * @param {AtomicArray} array
 * @returns {ArrayLocation}
 */
export const locationOf = (array) => privateLocation(array);

/**
 * An array's location, after bringing its cells into the cache if they were evicted. Locating
 * another array may evict them again, so do not keep the address across any code that could.
 * @param {AtomicArray} array
 * @returns {ArrayLocation}
 */
export const locate = (array) => {
  const location = privateLocation(array);
  if (location.base === 0) bringIn(location, array);
  return location;
};

/**
 * The locations of two arrays, after bringing both into memory without either evicting the other.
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

/**
 * The `cells` property of every handle. It is an own property, because Gleam's `echo`, browsers'
 * consoles and deep comparisons read no others.
 */
const CELLS = {
  enumerable: true,
  /** @this {AtomicArray} */
  get() {
    return digest(locate(this));
  },
};

export class AtomicArray {
  #location;

  /**
   * Makes the handle for a location. Only the engine can, since only it has locations.
   * @param {ArrayLocation} location
   */
  constructor(location) {
    if (!(location instanceof ArrayLocation))
      throw new TypeError("atomic_array: use new to make an array");
    this.#location = location;
    Object.defineProperty(this, "cells", CELLS);
  }

  /**
   * Implements Gleam's `==`, which asks whether two handles refer to the same cells.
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

  /**
   * What `JSON.stringify` writes for an array.
   * @returns {{ cells: string }}
   */
  toJSON() {
    return { cells: summary(locate(this)) };
  }

  static {
    privateLocation = (array) => array.#location;
  }
}
