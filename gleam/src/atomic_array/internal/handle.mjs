// The JavaScript value of an `AtomicArray`.
//
// The wasm trusts the address and size that it is given, so they are private
// fields. Reading them from anything but a real handle throws a `TypeError`.

/** @import { Entry, Pool } from "./pool.mjs" */
/** @import { Exports } from "./wasm.mjs" */

export class AtomicArray {
  #wasm;
  #base;
  #size;
  #signed;
  #pool;
  #number;

  /**
   * @param {Pool} pool
   * @param {number} number of the array's entry in the pool's directory
   * @param {Entry} entry
   */
  constructor(pool, number, entry) {
    this.#wasm = pool.wasm;
    this.#base = entry.base;
    this.#size = entry.size;
    this.#signed = entry.signed;
    this.#pool = pool;
    this.#number = number;
  }

  /**
   * Gleam's `==`: whether both are the same cells.
   * @param {AtomicArray} other
   * @returns {boolean}
   */
  equals(other) {
    return this.#pool === other.#pool && this.#number === other.#number;
  }

  /**
   * Lets `gleam/dict` and `gleam/set` use arrays as keys.
   * @returns {number}
   */
  hashCode() {
    return this.#number;
  }

  static fields = {
    /** @type {(array: AtomicArray) => Exports} */
    wasmOf: (array) => array.#wasm,
    /** @type {(array: AtomicArray) => number} */
    baseOf: (array) => array.#base,
    /** @type {(array: AtomicArray) => number} */
    sizeOf: (array) => array.#size,
    /** @type {(array: AtomicArray) => number} */
    signedOf: (array) => array.#signed,
    /** @type {(array: AtomicArray) => Pool} */
    poolOf: (array) => array.#pool,
    /** @type {(array: AtomicArray) => number} */
    numberOf: (array) => array.#number,
  };
}

export const { wasmOf, baseOf, sizeOf, signedOf, poolOf, numberOf } = AtomicArray.fields;
// From here on only this package can reach them.
Reflect.deleteProperty(AtomicArray, "fields");
