// What an array looks like to Gleam's `echo`, to a console and to a test's assertions.

/** @import { Place } from "./place.mjs" */

const SHOWN = 10;

/**
 * The size, the signedness and the first cells.
 * @param {Place} place in a memory
 * @returns {string}
 */
export function summary({ wasm, base, size, signed }) {
  /** @type {unknown[]} */
  const first = Array.from({ length: Math.min(size, SHOWN) }, (_, index) => {
    const bits = wasm.exact_get(base, size, signed, index);
    return signed ? bits : BigInt.asUintN(64, bits);
  });
  if (size > SHOWN) first.push(`... ${size - SHOWN} more`);
  return `size ${size}, ${signed ? "Signed" : "Unsigned"}: [${first.join(", ")}]`;
}

/**
 * The summary, and a checksum of the cells that it leaves out.
 * @param {Place} place in a memory
 * @returns {string}
 */
export function digest(place) {
  const { wasm, base, size, signed } = place;
  let sum = 0n;
  for (let index = SHOWN; index < size; index++) {
    // Each step is one to one, so a difference in a single cell always shows.
    const mixed = (sum ^ wasm.exact_get(base, size, signed, index)) * 0x9e3779b97f4a7c15n;
    sum = BigInt.asUintN(64, mixed);
    sum ^= sum >> 32n;
  }
  return size > SHOWN ? `${summary(place)} #${sum.toString(16)}` : summary(place);
}
