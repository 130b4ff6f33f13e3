// The JavaScript value of an `AtomicArray`.
//
// The wasm trusts the address and size that it is given, so they are behind a
// private field. Reading it from anything but a real handle throws a `TypeError`.

import { admit, bringIn, withRoom } from "./cache.mjs";
import { digest, summary } from "./display.mjs";
import { Place } from "./place.mjs";

/** @type {(array: AtomicArray) => Place} */
let privatePlace;

/**
 * An array's place, wherever its cells are.
 * @type {(array: AtomicArray) => Place}
 */
export const peek = (array) => privatePlace(array);

/**
 * An array's place, with its cells in a memory. Doing this for another array
 * may move them again, so nothing may keep the address.
 * @param {AtomicArray} array
 * @returns {Place}
 */
export const placeOf = (array) => {
  const place = privatePlace(array);
  if (place.base === 0) bringIn(place, array);
  return place;
};

/**
 * As `placeOf`, for two arrays at once.
 * @param {AtomicArray} first
 * @param {AtomicArray} second
 * @returns {[Place, Place]}
 */
export function placesOf(first, second) {
  const [one, other] = [peek(first), peek(second)];
  if (one.base === 0 || other.base === 0) {
    const arena = withRoom();
    if (one.base === 0) admit(arena, one, first);
    if (other.base === 0) admit(arena, other, second);
  }
  return [one, other];
}

/** `echo`, browsers' consoles and deep comparisons read only an object's own properties. */
const CELLS = {
  enumerable: true,
  /** @this {AtomicArray} */
  get() {
    return digest(placeOf(this));
  },
};

export class AtomicArray {
  #place;

  /** @param {Place} place */
  constructor(place) {
    if (!(place instanceof Place)) throw new TypeError("atomic_array: use new to make an array");
    this.#place = place;
    Object.defineProperty(this, "cells", CELLS);
  }

  /**
   * Gleam's `==`: whether both are the same cells.
   * @param {AtomicArray} array
   * @returns {boolean}
   */
  equals(array) {
    const [one, other] = [this.#place, array.#place];
    if (one === other) return true;
    // Only `attach` makes a second place for the same cells.
    const identity = one.arena?.identity;
    return identity > 0 && identity === other.arena?.identity && one.entry === other.entry;
  }

  /**
   * Lets `gleam/dict` and `gleam/set` use arrays as keys.
   * @returns {number}
   */
  hashCode() {
    return this.#place.serial | 0;
  }

  /**
   * What `console.log` prints on Node, Deno and Bun.
   * @returns {string}
   */
  [Symbol.for("nodejs.util.inspect.custom")]() {
    return `AtomicArray(${summary(placeOf(this))})`;
  }

  /** @returns {{ cells: string }} */
  toJSON() {
    return { cells: summary(placeOf(this)) };
  }

  static {
    privatePlace = (array) => array.#place;
  }
}
