// The JavaScript value of an `AtomicArray`.
//
// The wasm trusts the address and size that it is given, so they are behind a
// private field. Reading it from anything but a real handle throws a `TypeError`.

/** @import { Pool } from "./pool.mjs" */
/** @import { Exports } from "../wasm.mjs" */

/**
 * Where an array's cells are.
 * @typedef {object} Place
 * @property {Exports} wasm
 * @property {number} base their address
 * @property {number} size
 * @property {number} signed 1 or 0
 * @property {Pool} pool
 * @property {number} entry the array's number in the pool's directory
 */

export class AtomicArray {
  #place;

  /** @param {Place} place */
  constructor(place) {
    this.#place = place;
  }

  /**
   * Gleam's `==`: whether both are the same cells.
   * @param {AtomicArray} other
   * @returns {boolean}
   */
  equals(other) {
    return this.#place.pool === other.#place.pool && this.#place.entry === other.#place.entry;
  }

  /**
   * Lets `gleam/dict` and `gleam/set` use arrays as keys.
   * @returns {number}
   */
  hashCode() {
    return this.#place.entry;
  }

  /** @type {(array: AtomicArray) => Place} */
  static placeOf = (array) => array.#place;
}

export const placeOf = AtomicArray.placeOf;
// From here on only this package can reach it.
Reflect.deleteProperty(AtomicArray, "placeOf");
