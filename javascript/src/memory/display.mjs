// What an array looks like to Gleam's `echo`, to a console and to a test's assertions.

import { bringIn } from "./cache.mjs";

/** @import { Place } from "./place.mjs" */

const SHOWN = 10;

/**
 * The one public property of an array.
 *
 * `echo` and deep comparisons read only an object's own properties, and an own
 * getter would make creating an array four times as slow. But `echo` prints
 * anything that inherits from `Error` by its `toString`, and the comparisons
 * first compare `Symbol.toStringTag`. Both of those can be inherited.
 */
export class Contents {
  #place;

  /** @param {Place} place */
  constructor(place) {
    this.#place = place;
  }

  /** @returns {Place} */
  #resident() {
    if (this.#place.base === 0) bringIn(this.#place, this);
    return this.#place;
  }

  /** @returns {string} the size, the signedness and the first cells */
  get message() {
    const { wasm, base, size, signed } = this.#resident();
    /** @type {unknown[]} */
    const first = Array.from({ length: Math.min(size, SHOWN) }, (_, index) => {
      const bits = wasm.exact_get(base, size, signed, index);
      return signed ? bits : BigInt.asUintN(64, bits);
    });
    if (size > SHOWN) first.push(`... ${size - SHOWN} more`);
    return `size ${size}, ${signed ? "Signed" : "Unsigned"}: [${first.join(", ")}]`;
  }

  /** @returns {string} that, and a checksum of every cell */
  get [Symbol.toStringTag]() {
    const { wasm, base, size, signed } = this.#resident();
    let sum = 0n;
    for (let index = 0; index < size; index++) {
      // Each step is one to one, so a difference in a single cell always shows.
      const mixed = (sum ^ wasm.exact_get(base, size, signed, index)) * 0x9e3779b97f4a7c15n;
      sum = BigInt.asUintN(64, mixed);
      sum ^= sum >> 32n;
    }
    return `${this.message} #${sum.toString(16)}`;
  }

  /** @returns {string} */
  toString() {
    return this.message;
  }

  /** @returns {string} */
  toJSON() {
    return this.message;
  }
}
Object.setPrototypeOf(Contents.prototype, Error.prototype);
